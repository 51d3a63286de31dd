import { findFunction } from "../../../analyzer/expressions/function-lookup.ts";
import type { FunctionDefinition } from "../../../functions/core/definition.ts";
import { builtinFunctions } from "../../../functions/table.ts";
import { metadataText } from "../../../plan/column-metadata.ts";
import { simpleString } from "../../../plan/type-text.ts";
import type { CatalogFacts, CatalogTable } from "../../catalog-facts.ts";
import { fileUri } from "../commands/create-statement.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";
import type { Entry } from "./entries.ts";
import { CATALOG, isTemporary, NO_DATABASE } from "./entries.ts";

/** None of these runs a query, so completion can ask at every key. */
export function catalogFacts(backend: EmbeddedBackend): CatalogFacts {
  const { catalog } = backend;
  const { warehouse } = catalog;
  return {
    currentCatalog: () => CATALOG,
    catalogs: () => [{ name: CATALOG, description: null }],
    currentDatabase: () => catalog.currentDatabase,
    databases: () =>
      warehouse.databases().map((name) => ({
        name,
        catalog: CATALOG,
        description: warehouse.findDatabase(name)?.comment ?? "",
        locationUri: fileUri(warehouse.databaseFolder(name)),
      })),
    tables: (database) => catalog.entries(database).map(tableOf),
    temporaryViews: () => catalog.temporaryViews(),
    findTable(name) {
      const entry = catalog.find(name);
      return entry && tableOf(entry);
    },
    columns(name) {
      const { content } = catalog.get(name);
      const { fields } = content.kind === "frame" ? backend.schemaOf(content.relation) : content.schema;
      return fields.map((column) => ({
        name: column.name,
        description: metadataText(column, "comment") ?? null,
        dataType: simpleString(column.type),
        nullable: column.nullable,
        isPartition: content.kind === "table" && content.partitionBy.includes(column.name),
        isBucket: false,
        isCluster: false,
      }));
    },
    functions: () =>
      functionNames(backend, "ALL").map((name) => ({
        name,
        catalog: null,
        namespace: null,
        description: usageOf(name, findFunction(name, backend.environment)),
        className: null,
        isTemporary: true,
      })),
    isCached: (name) => backend.isCached(backend.environment.findTable(name).relation),
  };
}

function tableOf(entry: Entry): CatalogTable {
  const { name, database, content } = entry;
  return {
    name,
    catalog: isTemporary(entry) ? null : CATALOG,
    namespace: database === NO_DATABASE ? [] : [database],
    database: database === NO_DATABASE ? null : database,
    description: (content.kind === "frame" ? undefined : content.comment) ?? null,
    tableType: tableTypeOf(entry),
    isTemporary: isTemporary(entry),
  };
}

export function tableTypeOf({ content, ...place }: Entry): CatalogTable["tableType"] {
  if (isTemporary(place)) return "TEMPORARY";
  if (content.kind !== "table") return "VIEW";
  return content.location === undefined ? "MANAGED" : "EXTERNAL";
}

export function functionNames({ functions }: EmbeddedBackend, of: "ALL" | "USER" | "SYSTEM"): string[] {
  const own = of === "SYSTEM" ? [] : functions.keys();
  return [...new Set([...own, ...(of === "USER" ? [] : builtinFunctions.keys())])].sort();
}

export function usageOf(name: string, { parameters, help }: FunctionDefinition): string {
  const shown = parameters.map((each) => `${each.name ?? each.description}${each.isRepeated ? ", ..." : ""}`);
  return `${name}(${shown.join(", ")}) - ${help}`;
}
