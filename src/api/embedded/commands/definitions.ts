import { DEFAULT_KEY, metadataText } from "../../../plan/column-metadata.ts";
import type { Field } from "../../../plan/data-type.ts";
import { asNullable, types } from "../../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../../plan/errors.ts";
import { quoteName, quotePath } from "../../../plan/names.ts";
import type { Relation } from "../../../plan/relation.ts";
import type {
  Alter,
  CreateDatabase,
  Definition,
  Drop,
  DropDatabase,
  Name,
  PartitionSpec,
} from "../../../sql/statements/statement.ts";
import { mayWrite } from "../../write-guard.ts";
import type { Entry, Table } from "../catalog/entries.ts";
import { DEFAULT_DATABASE, fullName, GLOBAL_TEMP, isTemporary } from "../catalog/entries.ts";
import { removeFolder } from "../catalog/warehouse.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";
import { createTable, checkColumns, alreadyExists } from "../catalog/table-creation.ts";
import { insertInto } from "../catalog/table-inserts.ts";
import { OVERWRITE_MODE, store, touch, partitionFolders } from "../catalog/table-storage.ts";
import { createView, placeOfView, temporaryPlace } from "./views.ts";

export function runDefinition(statement: Definition, backend: EmbeddedBackend): void {
  const target = lastingTarget(statement, backend);
  if (target !== undefined && !mayWrite(target)) return;
  switch (statement.kind) {
    case "createView":
      return createView(statement, placeOfView(statement, backend), backend);
    case "createSourceView":
      return backend.putFrame(
        temporaryPlace(statement.name, statement.isGlobal),
        statement.read,
        statement.replace,
      );
    case "createTable":
      return createTable(statement, backend);
    case "insert":
      return insertInto(insertable(statement.name, backend), statement, backend);
    case "insertDirectory": {
      const { query: input, format, options } = statement;
      return backend.write({
        input,
        format,
        mode: "overwrite",
        options: new Map(Object.entries(options)),
        partitionBy: [],
      });
    }
    case "alter":
      return alter(statement, backend);
    case "drop":
      return drop(statement, backend);
    case "createDatabase":
      return createDatabase(statement, backend);
    case "dropDatabase":
      return dropDatabase(statement, backend);
  }
}

/** What the statement would change on disk, as a user would call it. */
function lastingTarget(statement: Definition, { catalog }: EmbeddedBackend): string | undefined {
  if (statement.kind === "createSourceView") return undefined;
  if (statement.kind === "insertDirectory") return statement.options.path ?? statement.format;
  const name = statement.name.join(".");
  if (statement.kind === "createDatabase" || statement.kind === "dropDatabase") return `database ${name}`;
  if (statement.kind === "createTable") return `table ${name}`;
  if (statement.kind === "createView" && statement.ifExists !== "alter") {
    return statement.scope === "lasting" ? `view ${name}` : undefined;
  }
  const entry = catalog.find(statement.name);
  return entry && !isTemporary(entry) ? `${entry.content.kind} ${name}` : undefined;
}

function insertable(name: Name, { catalog }: EmbeddedBackend): Entry<Table> {
  const { content } = catalog.get(name);
  if (content.kind === "frame" && content.relation.kind === "read") {
    throw notImplemented(
      "INSERT into a view of a source",
      "Use DataFrame.write, or a table with a LOCATION.",
    );
  }
  return catalog.getTable(name, "written to");
}

function drop({ name, onlyView, ifExists }: Drop, backend: EmbeddedBackend): void {
  const entry = ifExists ? backend.catalog.find(name) : backend.catalog.get(name);
  if (onlyView && entry?.content.kind === "table") {
    throw new KindlingError(
      "WRONG_COMMAND_FOR_OBJECT_TYPE",
      `${quotePath(name)} is a table. Use DROP TABLE.`,
    );
  }
  if (entry) dropEntry(entry, backend);
}

function dropEntry({ content, ...place }: Entry, { catalog, cachedTables }: EmbeddedBackend): void {
  if (content.kind === "frame" || isTemporary(place)) catalog.dropTemporary(place);
  else catalog.warehouse.drop({ ...place, content });
  catalog.refresh(place);
  cachedTables.remove(fullName(place));
}

function alter({ name, change }: Alter, backend: EmbeddedBackend): void {
  const { catalog } = backend;
  switch (change.kind) {
    case "rename":
      return rename(catalog.get(name), change.to, backend);
    case "truncate":
      return truncate(catalog.getTable(name, "truncated"), change.partition, backend);
    case "dropPartitions":
      return dropPartitions(
        catalog.getTable(name, "partitioned"),
        change.partitions,
        change.ifExists,
        backend,
      );
    case "addColumns":
      return addColumns(catalog.getTable(name, "given columns"), change.columns, backend);
    case "setProperties":
    case "unsetProperties":
    case "setComment":
      return annotate(catalog.get(name), change, backend);
  }
}

type Annotation = Extract<Alter["change"], { kind: "setProperties" | "unsetProperties" | "setComment" }>;

function annotate({ content, ...place }: Entry, change: Annotation, { catalog }: EmbeddedBackend): void {
  if (content.kind === "frame" || isTemporary(place)) {
    throw new KindlingError(
      "EXPECT_PERMANENT_VIEW_NOT_TEMP",
      "A temporary view has no properties or comment.",
    );
  }
  const kept = Object.entries(content.properties).filter(
    ([key]) => change.kind !== "unsetProperties" || !change.keys.includes(key),
  );
  const properties = {
    ...Object.fromEntries(kept),
    ...(change.kind === "setProperties" && change.properties),
  };
  const { comment } = change.kind === "setComment" ? change : content;
  catalog.warehouse.save({ ...place, content: { ...content, properties, comment } });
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

function truncate(table: Entry<Table>, partition: PartitionSpec, backend: EmbeddedBackend): void {
  if (table.content.location !== undefined) {
    throw new KindlingError(
      "UNSUPPORTED_FEATURE.TABLE_OPERATION",
      "An external table cannot be truncated. Use INSERT OVERWRITE.",
    );
  }
  if (partition.length > 0) {
    const isWhole = partition.length === table.content.partitionBy.length;
    return removePartitions(table, [partition], !isWhole, backend);
  }
  const noRows: Relation = { kind: "localRelation", schema: table.content.schema, rows: [] };
  store(table, noRows, "overwrite", new Map([[OVERWRITE_MODE, "static"]]), backend);
}

/** Unlike TRUNCATE, this takes only whole partitions. */
function dropPartitions(
  table: Entry<Table>,
  specs: readonly PartitionSpec[],
  ifExists: boolean,
  backend: EmbeddedBackend,
): void {
  const { partitionBy } = table.content;
  const whole = specs.filter((spec) => spec.length >= partitionBy.length);
  if (whole.length < specs.length && !ifExists) {
    throw new KindlingError(
      "PARTITIONS_NOT_FOUND",
      `A partition is named by all of (${partitionBy.join(", ")}). To empty several, use TRUNCATE TABLE.`,
    );
  }
  removePartitions(table, whole, ifExists, backend);
}

function removePartitions(
  table: Entry<Table>,
  specs: readonly PartitionSpec[],
  ifExists: boolean,
  backend: EmbeddedBackend,
): void {
  if (table.content.location !== undefined) {
    throw notImplemented("Dropping a partition of an external table", "Move its folder, and REFRESH TABLE.");
  }
  if (specs.flat().some(({ value }) => !value)) {
    throw new KindlingError(
      "INVALID_SQL_SYNTAX.EMPTY_PARTITION_VALUE",
      "Give each partition column here a value.",
    );
  }
  const matches = specs.map((spec) => partitionFolders(table, spec, backend));
  if (!ifExists && matches.some((folders) => folders.length === 0)) {
    throw new KindlingError(
      "PARTITIONS_NOT_FOUND",
      `${quoteName(table.name)} has no such partition. See SHOW PARTITIONS.`,
    );
  }
  for (const folder of new Set(matches.flat())) removeFolder(folder);
  touch(table, backend);
}

function addColumns(table: Entry<Table>, added: readonly Field[], backend: EmbeddedBackend): void {
  const { schema, partitionBy } = table.content;
  if (added.some((column) => metadataText(column, DEFAULT_KEY) !== undefined)) {
    throw notImplemented("Adding a column with a DEFAULT");
  }
  const fields = schema.fields.toSpliced(schema.fields.length - partitionBy.length, 0, ...added);
  checkColumns(fields, backend);
  touch({ ...table, content: { ...table.content, schema: asNullable(types.struct(fields)) } }, backend);
}

function createDatabase(
  { name, ifNotExists, comment, properties }: CreateDatabase,
  { catalog }: EmbeddedBackend,
): void {
  const database = catalog.databaseName(name);
  if (database !== GLOBAL_TEMP && !catalog.warehouse.findDatabase(database)) {
    return catalog.warehouse.createDatabase(database, { comment, properties });
  }
  if (!ifNotExists)
    throw new KindlingError(
      "SCHEMA_ALREADY_EXISTS",
      `The database ${quoteName(database)} exists. Add IF NOT EXISTS.`,
    );
}

function dropDatabase({ name, ifExists, cascade }: DropDatabase, backend: EmbeddedBackend): void {
  const { catalog } = backend;
  if (ifExists && !catalog.warehouse.findDatabase(catalog.databaseName(name))) return;
  const database = catalog.existingDatabase(name);
  if (database === DEFAULT_DATABASE) {
    throw new KindlingError("UNSUPPORTED_FEATURE.DROP_DATABASE", "The default database cannot be dropped.");
  }
  const entries = catalog.warehouse.entries(database);
  if (entries.length > 0 && !cascade) {
    throw new KindlingError(
      "SCHEMA_NOT_EMPTY",
      `${quoteName(database)} holds tables or views. Add CASCADE to drop them too.`,
    );
  }
  for (const entry of entries) dropEntry(entry, backend);
  catalog.warehouse.dropDatabase(database);
}
