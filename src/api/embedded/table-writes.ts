import { sep } from "node:path";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import { sameName } from "../../plan/names.ts";
import type { Write } from "../../plan/write.ts";
import type { Insert } from "../../sql/statements/statement.ts";
import type { Entry, Table } from "./catalog/entries.ts";
import { fullName } from "./catalog/entries.ts";
import { alreadyExists, fillNewTable, lastingPlace, tableFrom } from "./catalog/table-creation.ts";
import { insertInto } from "./catalog/table-inserts.ts";
import { ownsFiles } from "./catalog/warehouse.ts";
import type { EmbeddedBackend } from "./embedded-backend.ts";

/** `saveAsTable` and `insertInto`. */
export function writeTable(write: Write, backend: EmbeddedBackend): void {
  const { input: query, mode, partitionBy } = write;
  const { name, method } = write.table!;
  if (write.bucketBy) throw notImplemented("A bucketed table", "Leave out bucketBy and sortBy.");
  if (method === "insertInto") {
    if (partitionBy.length > 0)
      throw partitioningMismatch("insertInto uses the table's own partitioning. Leave out partitionBy.");
    const insert: Insert = { kind: "insert", name, query, partition: [], isOverwrite: mode === "overwrite" };
    return insertInto(backend.catalog.getTable(name, "written to"), insert, backend, write.options);
  }
  const place = lastingPlace(name, backend);
  const existing = backend.catalog.warehouse.find(place);
  if (existing && mode === "ignore") return;
  if (existing && mode === "errorifexists") throw alreadyExists(place);
  const table = existing && backend.catalog.getTable(fullName(place), "written to");
  if (table && mode === "append") return appendByName(table, write, backend);
  const options = {
    ...Object.fromEntries(write.options),
    ...(write.path !== undefined && { path: write.path }),
  };
  const content = tableFrom(
    { columns: [], properties: {}, format: write.format, options, partitionBy, query },
    backend,
  );
  const created = { ...place, content };
  fillNewTable(created, query, mode, existing !== undefined, backend);
  const { warehouse } = backend.catalog;
  const hasMovedOut = !`${backend.catalog.locationOf(created)}${sep}`.startsWith(
    warehouse.folderOf(place) + sep,
  );
  if (!table || !ownsFiles(table.content) || !hasMovedOut) return;
  warehouse.drop(table);
  warehouse.save(created);
}

function appendByName(table: Entry<Table>, write: Write, backend: EmbeddedBackend): void {
  const { format, partitionBy, schema } = table.content;
  if (write.format !== undefined && backend.sources.find(write.format).name !== format) {
    throw new KindlingError(
      "TABLE_FORMAT_MISMATCH",
      `The table is in ${format}, not ${write.format}. Leave out format().`,
    );
  }
  if (write.partitionBy.length > 0 && !sameName(write.partitionBy.join(), partitionBy.join())) {
    throw partitioningMismatch(
      `The table is partitioned by (${partitionBy.join(", ")}). Leave out partitionBy.`,
    );
  }
  if (backend.schemaOf(write.input).fields.length < schema.fields.length) {
    throw new KindlingError(
      "INSERT_COLUMN_ARITY_MISMATCH.NOT_ENOUGH_DATA_COLUMNS",
      `The rows must have all ${schema.fields.length} columns of the table.`,
    );
  }
  const insert = { query: write.input, columns: "byName", partition: [], isOverwrite: false } as const;
  insertInto(table, insert, backend, write.options);
}

function partitioningMismatch(message: string): KindlingError {
  return new KindlingError("TABLE_PARTITIONING_MISMATCH", message);
}
