import { relative } from "node:path";
import { field, types } from "../../../plan/data-type.ts";
import { KindlingError } from "../../../plan/errors.ts";
import { quotePath } from "../../../plan/names.ts";
import type { LocalRelation } from "../../../plan/relation.ts";
import type { Inspection, Name, PartitionSpec } from "../../../sql/statements/statement.ts";
import { matchesPattern } from "../../name-pattern.ts";
import { functionNames } from "../catalog/catalog-facts.ts";
import type { Entry, Stored } from "../catalog/entries.ts";
import { CATALOG, fullName, isLasting, isTemporary } from "../catalog/entries.ts";
import { partitionFolders } from "../catalog/table-storage.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";
import { createStatement } from "./create-statement.ts";
import {
  describeColumn,
  describeDatabase,
  describeFields,
  describeFunction,
  describeTable,
  information,
} from "./descriptions.ts";
import { noSuchPartition } from "./partition-changes.ts";
import { lines, result } from "./results.ts";

const IS_TEMPORARY = field("isTemporary", types.boolean, false);

export function runInspection(statement: Inspection, backend: EmbeddedBackend): LocalRelation {
  const { catalog } = backend;
  const matches = (name: string): boolean =>
    matchesPattern(name, "pattern" in statement ? statement.pattern : undefined);
  switch (statement.kind) {
    case "showTables":
    case "showViews": {
      const isViews = statement.kind === "showViews";
      const entries = catalog
        .entries(statement.database)
        .filter(({ name, content }) => matches(name) && !(isViews && content.kind === "table"));
      return result(
        ["namespace", isViews ? "viewName" : "tableName", IS_TEMPORARY],
        entries.map((entry) => [entry.database, entry.name, isTemporary(entry)]),
      );
    }
    case "showTablesExtended":
      return result(
        ["namespace", "tableName", IS_TEMPORARY, "information"],
        catalog
          .entries(statement.database)
          .filter(({ name }) => matches(name))
          .map((entry) => [entry.database, entry.name, isTemporary(entry), information(entry, backend)]),
      );
    case "showDatabases":
      return lines("namespace", catalog.warehouse.databases().filter(matches));
    case "showCatalogs":
      return lines("catalog", [CATALOG].filter(matches));
    case "showCurrentDatabase":
      return result(["catalog", "namespace"], [[CATALOG, catalog.currentDatabase]]);
    case "showFunctions":
      return lines("function", functionNames(backend, statement.of).filter(matches));
    case "showColumns":
      return lines(
        "col_name",
        backend.schemaOf({ kind: "namedTable", name: statement.name }).fields.map(({ name }) => name),
      );
    case "showCreateTable":
      return lines("createtab_stmt", [createStatement(lasting(statement.name, backend))]);
    case "showPartitions":
      return showPartitions(statement.name, statement.partition, backend);
    case "showProperties":
      return showProperties(catalog.get(statement.name), statement.key);
    case "describeTable":
      if (statement.partition.length > 0) checkPartition(statement.name, statement.partition, backend);
      return describeTable(catalog.get(statement.name), statement.isExtended, backend);
    case "describeColumn":
      return describeColumn(statement.name, statement.column, backend);
    case "describeQuery":
      return describeFields(backend.schemaOf(statement.query).fields);
    case "describeDatabase":
      return describeDatabase(catalog.existingDatabase(statement.name), statement.isExtended, backend);
    case "describeFunction":
      return describeFunction(statement.name, statement.isExtended, backend);
    case "explain":
      return lines(field("plan", types.string), explained(statement, backend));
  }
}

function lasting(name: Name, { catalog }: EmbeddedBackend): Entry<Stored> {
  const entry = catalog.get(name);
  if (isLasting(entry)) return entry;
  throw new KindlingError(
    "EXPECT_PERMANENT_VIEW_NOT_TEMP",
    `${quotePath(name)} is a temporary view. Use DESCRIBE.`,
  );
}

/** A command is not run. It is shown as written, with the plan of any rows that it would take. */
function explained(
  { statement, text }: Extract<Inspection, { kind: "explain" }>,
  backend: EmbeddedBackend,
): string[] {
  try {
    if (statement.kind === "query") return [backend.explain(statement.query)];
    const definition = statement.kind === "definition" ? statement.definition : undefined;
    const query = definition && "query" in definition ? definition.query : undefined;
    return [`== Command ==\n${text}\n${query ? `\n${backend.explain(query)}` : ""}`];
  } catch (error) {
    if (!(error instanceof KindlingError) || error.errorClass === "NOT_IMPLEMENTED") throw error;
    return ["Error occurred during query planning: ", `[${error.errorClass}] ${error.message}`];
  }
}

function checkPartition(name: Name, spec: PartitionSpec, backend: EmbeddedBackend): void {
  const table = backend.catalog.getTable(name, "partitioned");
  if (partitionFolders(table, spec, backend).length === 0) throw noSuchPartition(table);
}

function showPartitions(name: Name, spec: PartitionSpec, backend: EmbeddedBackend): LocalRelation {
  const table = backend.catalog.getTable(name, "partitioned");
  if (table.content.partitionBy.length === 0) {
    throw new KindlingError(
      "INVALID_PARTITION_OPERATION.PARTITION_SCHEMA_IS_EMPTY",
      `${quotePath(name)} is not partitioned.`,
    );
  }
  const location = backend.catalog.locationOf(table);
  return lines(
    "partition",
    partitionFolders(table, spec, backend).map((folder) => relative(location, folder)),
  );
}

function showProperties(entry: Entry, key: string | undefined): LocalRelation {
  const properties = new Map(Object.entries(entry.content.kind === "frame" ? {} : entry.content.properties));
  const absent = `Table ${fullName(entry).join(".")} does not have property: ${key}`;
  const keys = key === undefined ? [...properties.keys()].sort() : [key];
  return result(
    ["key", "value"],
    keys.map((each) => [each, properties.get(each) ?? absent]),
  );
}
