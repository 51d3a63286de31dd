import { unresolvedColumn } from "../../../analyzer/expressions/columns.ts";
import { DEFAULT_KEY, metadataText } from "../../../plan/column-metadata.ts";
import type { Field } from "../../../plan/data-type.ts";
import { asNullable, types } from "../../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../../plan/errors.ts";
import { quoteName, quotePath, sameName } from "../../../plan/names.ts";
import { sameType, simpleString } from "../../../plan/type-text.ts";
import type {
  Alter,
  AlterDatabase,
  Annotation,
  ChangeColumn,
  Name,
  SchemaMode,
} from "../../../sql/statements/statement.ts";
import type { Described, Entry, Stored, Table } from "../catalog/entries.ts";
import { DEFAULT_DATABASE, fullName, isLasting, isTemporary } from "../catalog/entries.ts";
import { alreadyExists, checkColumns } from "../catalog/table-creation.ts";
import { touch } from "../catalog/table-storage.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";
import { addPartitions, dropPartitions, renamePartition, truncate } from "./partition-changes.ts";

export function alter({ name, object, change }: Alter, backend: EmbeddedBackend): void {
  const { catalog } = backend;
  const entry = catalog.get(name);
  if (object) checkObject(entry, object);
  const partitioned = (): Entry<Table> => catalog.getTable(name, "partitioned");
  switch (change.kind) {
    case "rename":
      return rename(entry, change.to, backend);
    case "truncate":
      return truncate(catalog.getTable(name, "truncated"), change.partition, backend);
    case "addPartitions":
      return addPartitions(partitioned(), change.partitions, change.ifNotExists, backend);
    case "dropPartitions":
      return dropPartitions(partitioned(), change.partitions, change.ifExists, backend);
    case "renamePartition":
      return renamePartition(partitioned(), change.from, change.to, backend);
    case "addColumns":
      return addColumns(catalog.getTable(name, "given columns"), change.columns, backend);
    case "changeColumn":
      return changeColumn(catalog.getTable(name, "given other columns"), change, backend);
    case "setSchemaMode":
      return setSchemaMode(lasting(entry), change.mode, backend);
    case "setProperties":
    case "unsetProperties":
    case "setComment":
      return catalog.warehouse.save({ ...entry, content: annotated(lasting(entry).content, change) });
  }
}

export function alterDatabase({ name, change }: AlterDatabase, { catalog }: EmbeddedBackend): void {
  const database = catalog.existingDatabase(name);
  if (database === DEFAULT_DATABASE)
    throw notImplemented("Changing the default database", "Create one of your own.");
  catalog.warehouse.saveDatabase(database, annotated(catalog.warehouse.findDatabase(database)!, change));
}

/** Either word may stand for a temporary view. */
function checkObject(entry: Entry, object: "TABLE" | "VIEW"): void {
  const actual = entry.content.kind === "table" ? "TABLE" : "VIEW";
  if (actual === object || isTemporary(entry)) return;
  throw new KindlingError(
    `EXPECT_${object}_NOT_${actual}.USE_ALTER_${actual}`,
    `${quotePath(fullName(entry))} is a ${actual.toLowerCase()}. Use ALTER ${actual}.`,
  );
}

function lasting(entry: Entry): Entry<Stored> {
  if (isLasting(entry)) return entry;
  throw new KindlingError(
    "EXPECT_PERMANENT_VIEW_NOT_TEMP",
    "A temporary view has no properties, comment or schema mode.",
  );
}

function annotated<Content extends Described>(content: Content, change: Annotation): Content {
  switch (change.kind) {
    case "setComment":
      return { ...content, comment: change.comment };
    case "setProperties":
      return { ...content, properties: { ...content.properties, ...change.properties } };
    case "unsetProperties": {
      const kept = Object.entries(content.properties).filter(([key]) => !change.keys.includes(key));
      return { ...content, properties: Object.fromEntries(kept) };
    }
  }
}

function setSchemaMode(
  { content, ...place }: Entry<Stored>,
  schemaMode: SchemaMode,
  { catalog }: EmbeddedBackend,
): void {
  if (content.kind === "view")
    return catalog.warehouse.save({ ...place, content: { ...content, schemaMode } });
  throw new KindlingError("EXPECT_VIEW_NOT_TABLE.NO_ALTERNATIVE", "Only a view takes WITH SCHEMA.");
}

function rename(entry: Entry, to: Name, backend: EmbeddedBackend): void {
  const { catalog } = backend;
  const { content, database } = entry;
  const target = catalog.placeOf(to, database);
  if (target.database !== database) {
    throw new KindlingError(
      "RENAME_TABLE_SOURCE_DESTINATION_DATABASE_MISMATCH",
      "RENAME cannot move a table to another database.",
    );
  }
  if (catalog.findAt(target)) throw alreadyExists(target);
  if (content.kind === "frame" || (content.kind === "view" && isTemporary(entry))) {
    catalog.putTemporary({ ...target, content: { ...content } }, false);
    catalog.dropTemporary(entry);
  } else catalog.warehouse.rename({ ...entry, content }, target);
  catalog.refresh(entry);
  backend.cachedTables.remove(fullName(entry));
}

function addColumns(table: Entry<Table>, added: readonly Field[], backend: EmbeddedBackend): void {
  const { schema, partitionBy } = table.content;
  if (added.some((column) => metadataText(column, DEFAULT_KEY) !== undefined))
    throw notImplemented("Adding a column with a DEFAULT", "Add it, and SET DEFAULT for later rows.");
  setColumns(table, schema.fields.toSpliced(schema.fields.length - partitionBy.length, 0, ...added), backend);
}

function changeColumn(table: Entry<Table>, change: ChangeColumn, backend: EmbeddedBackend): void {
  const { schema, partitionBy } = table.content;
  const column = schema.fields.find(({ name }) => sameName(name, change.column));
  if (!column) throw unresolvedColumn([change.column], schema.fields);
  if (partitionBy.includes(column.name))
    throw new KindlingError(
      "CANNOT_ALTER_PARTITION_COLUMN",
      `${quoteName(column.name)} is a partition column, and cannot change.`,
    );
  if (change.type && !sameType(change.type, column.type)) {
    throw new KindlingError(
      "NOT_SUPPORTED_CHANGE_COLUMN",
      `The files hold ${quoteName(column.name)} as ${simpleString(column.type)}. Write a new table with CREATE TABLE AS.`,
    );
  }
  const entries = Object.entries({ ...column.metadata, ...change.metadata });
  const metadata = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  setColumns(table, schema.fields.with(schema.fields.indexOf(column), { ...column, metadata }), backend);
}

function setColumns(table: Entry<Table>, fields: readonly Field[], backend: EmbeddedBackend): void {
  checkColumns(fields, backend);
  touch({ ...table, content: { ...table.content, schema: asNullable(types.struct(fields)) } }, backend);
}
