// The client's `spark.catalog`, whose calls arrive as relations.
import type { Catalog } from "../api/catalog.ts";
import { wrapSchema } from "../api/types.ts";
import type { DataType } from "../plan/data-type.ts";
import { field, types } from "../plan/data-type.ts";
import { notImplemented } from "../plan/errors.ts";
import type { Relation } from "../plan/relation.ts";
import type { Value } from "../plan/value.ts";
import type * as Wire from "../protocol/generated/catalog_pb.ts";
import { typeFrom } from "../protocol/incoming/expressions.ts";
import { structFrom } from "../protocol/incoming/sources.ts";
import { localRows, oneValue } from "./local-results.ts";
import type { Request } from "./request.ts";

const { string, boolean } = types;
const NAMED = { name: string, catalog: string, namespace: types.array(string), description: string };

// A client reads these columns by position.
const DATABASE = { name: string, catalog: string, description: string, locationUri: string };
const TABLE = { ...NAMED, tableType: string, isTemporary: boolean };
const FUNCTION = { ...NAMED, className: string, isTemporary: boolean };
const COLUMN = {
  name: string,
  description: string,
  dataType: string,
  nullable: boolean,
  isPartition: boolean,
  isBucket: boolean,
  isCluster: boolean,
};

export function catalogRelation({ catType: content }: Wire.Catalog, request: Request): Relation {
  const { case: kind, value } = content;
  const { catalog } = request.session;
  switch (kind) {
    case "currentCatalog":
    case "currentDatabase":
      return text(catalog[kind]());
    case "listCatalogs":
      return records({ name: string, description: string }, catalog.listCatalogs(value.pattern));
    case "listDatabases":
      return records(DATABASE, catalog.listDatabases(value.pattern));
    case "getDatabase":
      return records(DATABASE, [catalog.getDatabase(value.dbName)]);
    case "databaseExists":
      return truth(catalog.databaseExists(value.dbName));
    case "listTables":
    case "listViews":
      return records(TABLE, catalog[kind](value.dbName, value.pattern));
    case "getTable":
      return records(TABLE, [catalog.getTable(qualified(value))]);
    case "tableExists":
      return truth(catalog.tableExists(qualified(value)));
    case "listColumns":
      return records(COLUMN, catalog.listColumns(qualified(value)));
    case "listPartitions":
      return records({ partition: string }, catalog.listPartitions(value.tableName));
    case "getTableProperties":
      return localRows(
        [field("key", string), field("value", string)],
        Object.entries(catalog.getTableProperties(value.tableName)),
      );
    case "getCreateTableString":
      return text(catalog.getCreateTableString(value.tableName, value.asSerde));
    case "listFunctions":
      return records(FUNCTION, catalog.listFunctions(value.dbName, value.pattern));
    case "getFunction":
      return records(FUNCTION, [catalog.getFunction(functionName(value))]);
    case "functionExists":
      return truth(catalog.functionExists(functionName(value)));
    case "isCached":
      return truth(catalog.isCached(value.tableName));
    case "dropTempView":
    case "dropGlobalTempView":
      return truth(catalog[kind](value.viewName));
    case "createTable":
    case "createExternalTable":
      return createTable(value, request);
    default:
      change(content, catalog);
      return localRows([], []);
  }
}

function change({ case: kind, value }: Wire.Catalog["catType"], catalog: Catalog): void {
  switch (kind) {
    case "setCurrentCatalog":
      return catalog.setCurrentCatalog(value.catalogName);
    case "setCurrentDatabase":
      return catalog.setCurrentDatabase(value.dbName);
    case "createDatabase":
      return catalog.createDatabase(value.dbName, value.ifNotExists, value.properties);
    case "dropDatabase":
      return catalog.dropDatabase(value.dbName, value.ifExists, value.cascade);
    case "dropTable":
      return catalog.dropTable(value.tableName, value.ifExists, value.purge);
    case "dropView":
      return catalog.dropView(value.viewName, value.ifExists);
    case "analyzeTable":
      return catalog.analyzeTable(value.tableName, value.noScan);
    case "cacheTable":
    case "uncacheTable":
    case "refreshTable":
    case "recoverPartitions":
    case "truncateTable":
      return catalog[kind](value.tableName);
    case "refreshByPath":
      return catalog.refreshByPath(value.path);
    case "clearCache":
      return catalog.clearCache();
    default:
      throw notImplemented(`The catalog call ${kind ?? "that was sent"}`);
  }
}

/** The client sends this plan again whenever it uses the DataFrame, so the table is remembered by the plan's id. */
function createTable(message: Wire.CreateTable | Wire.CreateExternalTable, request: Request): Relation {
  const { decoder, client, session } = request;
  const schema = message.schema && wrapSchema(structFrom(typeFrom(message.schema, decoder)));
  const { relation } = session.catalog.createTable(message.tableName, { ...message, schema });
  const planId = decoder.admitted("catalog")[0]?.common?.planId;
  if (planId !== undefined) client.hold({ relation, frames: new Map([[planId, relation]]) });
  return relation;
}

function qualified({ dbName, tableName }: { readonly dbName?: string; readonly tableName: string }): string {
  return dbName === undefined ? tableName : `${dbName}.${tableName}`;
}

function functionName(message: Wire.GetFunction | Wire.FunctionExists): string {
  return qualified({ dbName: message.dbName, tableName: message.functionName });
}

function text(value: string): Relation {
  return oneValue(field("value", string), value);
}

function truth(value: boolean): Relation {
  return oneValue(field("value", boolean), value);
}

function records<Name extends string>(
  columns: Readonly<Record<Name, DataType>>,
  items: readonly Readonly<Record<NoInfer<Name>, Value>>[],
): Relation {
  const names = Object.keys(columns) as Name[];
  return localRows(
    names.map((name) => field(name, columns[name])),
    items.map((item) => names.map((name) => item[name])),
  );
}
