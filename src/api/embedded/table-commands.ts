import { KindlingError, notImplemented } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import { quotePath } from "../../plan/names.ts";
import type { Merge, TableCommand, WriteTo } from "../../plan/write.ts";
import { expressionText } from "../../values/plan-text.ts";
import { createTable } from "./catalog/table-creation.ts";
import type { EmbeddedBackend } from "./embedded-backend.ts";

/** Spark's catalog keeps these for itself, and drops them from what `tableProperty` sets. */
const RESERVED_PROPERTIES = new Set(["comment", "external", "location", "owner", "provider"]);

/** Every table here is of files. Spark's own catalog creates such a table, and refuses the other commands. */
export function changeTable(command: TableCommand, backend: EmbeddedBackend): void {
  if (command.kind === "merge") throw refusedMerge(command, backend);
  switch (command.mode) {
    case "create":
      return create(command, backend);
    case "replace":
    case "createOrReplace":
      throw new KindlingError(
        "UNSUPPORTED_FEATURE.TABLE_OPERATION",
        `A table of files cannot take ${command.mode}. Use write.mode("overwrite").saveAsTable.`,
      );
    case "append":
    case "overwrite":
    case "overwritePartitions":
      throw refusedWrite(command, backend);
  }
}

function create(write: WriteTo, backend: EmbeddedBackend): void {
  if (write.clusterBy.length > 0) throw notImplemented("clusterBy", "Use partitionedBy.");
  const properties = Object.entries(write.properties).filter(([key]) => !RESERVED_PROPERTIES.has(key));
  const statement = {
    kind: "createTable",
    name: write.table,
    ifNotExists: false,
    columns: [],
    partitionBy: write.partitionBy.map(partitionName),
    format: write.format,
    options: Object.fromEntries(write.options),
    properties: Object.fromEntries(properties),
    query: write.input,
  } as const;
  createTable(statement, backend);
}

function partitionName(key: Expression): string {
  if (key.kind === "unresolvedAttribute") return key.parts.join(".");
  if (key.kind === "unresolvedFunction" && key.name === "bucket") throw notImplemented("A bucketed table");
  throw new KindlingError(
    "UNSUPPORTED_PARTITION_TRANSFORM",
    `A table of files cannot be partitioned by ${expressionText(key)}. Add it as a column, and partition by that.`,
  );
}

function refusedWrite({ table, mode }: WriteTo, { catalog }: EmbeddedBackend): KindlingError {
  if (catalog.get(table).content.kind !== "table")
    return new KindlingError("VIEW_WRITE_NOT_ALLOWED", `${quotePath(table)} is a view. Write to a table.`);
  return new KindlingError(
    "_LEGACY_ERROR_TEMP_1012",
    `A table of files cannot take writeTo's ${mode}. Use write.insertInto or write.saveAsTable.`,
  );
}

function refusedMerge({ table }: Merge, { catalog }: EmbeddedBackend): KindlingError {
  const { name } = catalog.get(table);
  return new KindlingError(
    "UNSUPPORTED_FEATURE.TABLE_OPERATION",
    `Rows cannot be merged into ${quotePath([name])}, since files are only written whole. Join the two, and overwrite it.`,
  );
}
