import type { MessageInitShape } from "@bufbuild/protobuf";
import type { ConnectClient } from "../../engines/connect/client.ts";
import type { StructType } from "../../plan/data-type.ts";
import type { CatalogSchema } from "../../protocol/generated/catalog_pb.ts";
import { identifierOf } from "../../protocol/outgoing/expressions.ts";
import { toRows } from "../../values/to-javascript.ts";
import type {
  CatalogColumn,
  CatalogDatabase,
  CatalogFacts,
  CatalogFunction,
  CatalogTable,
} from "../catalog-facts.ts";

type Question = NonNullable<MessageInitShape<typeof CatalogSchema>["catType"]>;

/** The cluster's answers have the names that ours do. `ownFunctions` are those that it may not have been sent yet. */
export function remoteCatalog(client: ConnectClient, ownFunctions: () => readonly string[]): CatalogFacts {
  function ask<Answer>(catType: Question): Answer[] {
    let schema: StructType;
    const batches = client.batches(
      { relType: { case: "catalog", value: { catType } } },
      (found) => (schema = found),
    );
    return [...batches].flatMap((batch) => toRows(batch, schema)).map((row) => ({ ...row }) as Answer);
  }
  const only = <Value>(question: Question): Value =>
    Object.values(ask<Record<string, Value>>(question)[0]!)[0]!;
  const tableOf = (table: CatalogTable): CatalogTable => {
    const namespace = table.namespace ?? [];
    return { ...table, namespace, database: namespace.length === 1 ? namespace[0]! : null };
  };
  return {
    currentCatalog: () => only({ case: "currentCatalog", value: {} }),
    catalogs: () => ask({ case: "listCatalogs", value: {} }),
    currentDatabase: () => only({ case: "currentDatabase", value: {} }),
    databases: () => ask<CatalogDatabase>({ case: "listDatabases", value: {} }),
    tables: (database) =>
      ask<CatalogTable>({ case: "listTables", value: { dbName: database && identifierOf(database) } }).map(
        tableOf,
      ),
    findTable(name) {
      const value = { tableName: identifierOf(name) };
      return only({ case: "tableExists", value })
        ? tableOf(ask<CatalogTable>({ case: "getTable", value })[0]!)
        : undefined;
    },
    columns: (name) => ask<CatalogColumn>({ case: "listColumns", value: { tableName: identifierOf(name) } }),
    functions() {
      const own = ownFunctions();
      const others = ask<CatalogFunction>({ case: "listFunctions", value: {} }).filter(
        ({ name }) => !own.includes(name),
      );
      const blank = { catalog: null, namespace: null, description: null, className: null, isTemporary: true };
      return [...others, ...own.map((name) => ({ name, ...blank }))];
    },
    isCached: (name) => only({ case: "isCached", value: { tableName: identifierOf(name) } }),
  };
}
