import { KindlingError, notImplemented } from "../../../plan/errors.ts";
import { quoteName, quotePath } from "../../../plan/names.ts";
import type {
  CreateDatabase,
  Definition,
  Drop,
  DropDatabase,
  Insert,
  Name,
} from "../../../sql/statements/statement.ts";
import { mayWrite } from "../../write-guard.ts";
import type { Entry, Table } from "../catalog/entries.ts";
import { DEFAULT_DATABASE, fullName, GLOBAL_TEMP, isLasting, isTemporary } from "../catalog/entries.ts";
import { createTable } from "../catalog/table-creation.ts";
import { insertInto } from "../catalog/table-inserts.ts";
import { partitionFolders } from "../catalog/table-storage.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";
import { alter, alterDatabase } from "./alterations.ts";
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
      return insert(statement, backend);
    case "inserts":
      // A fault in a later query must show before anything is written.
      for (const { query } of statement.inserts) backend.check(query);
      return statement.inserts.forEach((each) => runDefinition(each, backend));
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
    case "alterDatabase":
      return alterDatabase(statement, backend);
    case "dropDatabase":
      return dropDatabase(statement, backend);
  }
}

/** What the statement would change on disk, as a user would call it. */
function lastingTarget(statement: Definition, { catalog }: EmbeddedBackend): string | undefined {
  if (statement.kind === "createSourceView" || statement.kind === "inserts") return undefined;
  if (statement.kind === "insertDirectory") return statement.options.path ?? statement.format;
  const name = statement.name.join(".");
  if (statement.kind.endsWith("Database")) return `database ${name}`;
  if (statement.kind === "createTable") return `table ${name}`;
  if (statement.kind === "createView" && statement.ifExists !== "alter") {
    return statement.scope === "lasting" ? `view ${name}` : undefined;
  }
  const entry = catalog.find(statement.name);
  return entry && !isTemporary(entry) ? `${entry.content.kind} ${name}` : undefined;
}

function insert(statement: Insert, backend: EmbeddedBackend): void {
  const table = insertable(statement.name, backend);
  if (statement.ifNotExists && partitionFolders(table, statement.partition, backend).length > 0) return;
  insertInto(table, statement, backend);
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

function dropEntry(entry: Entry, { catalog, cachedTables }: EmbeddedBackend): void {
  if (isLasting(entry)) catalog.warehouse.drop(entry);
  else catalog.dropTemporary(entry);
  catalog.refresh(entry);
  cachedTables.remove(fullName(entry));
}

function createDatabase(
  { name, ifNotExists, comment, properties }: CreateDatabase,
  { catalog }: EmbeddedBackend,
): void {
  const database = catalog.databaseName(name);
  if (database !== GLOBAL_TEMP && !catalog.warehouse.findDatabase(database)) {
    return catalog.warehouse.saveDatabase(database, { comment, properties });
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
