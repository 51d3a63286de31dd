import { KindlingError } from "../plan/errors.ts";
import { quoteName, quotePath, sameName } from "../plan/names.ts";
import { toDdl } from "../plan/type-text.ts";
import type { Value } from "../plan/value.ts";
import { parseMultipartName, sqlString } from "../sql/index.ts";
import { collectValues } from "./actions.ts";
import type {
  CatalogColumn,
  CatalogDatabase,
  CatalogFacts,
  CatalogFunction,
  CatalogTable,
} from "./catalog-facts.ts";
import type { DataFrame } from "./dataset.ts";
import { matchesPattern } from "./name-pattern.ts";
import type { SparkSession } from "./session.ts";
import type { StorageLevel } from "./storage-level.ts";
import { StructType, toPlanSchema } from "./types.ts";

type Properties = Readonly<Record<string, string | number | boolean>>;

/** What `createTable` may be told besides the name. */
export interface TableSettings {
  /** The format. */
  readonly source?: string;
  /** Where the files are. It makes the table external. */
  readonly path?: string;
  readonly schema?: StructType | string;
  readonly description?: string;
  readonly options?: Properties;
}

type TableDetails =
  [] | [schemaOrDescription: StructType | string] | [schema: StructType, description: string];

/** `spark.catalog`: databases, tables, views and functions. In a pattern, `*` is any text and `|` parts choices. */
export class Catalog {
  readonly #session: SparkSession;
  readonly #facts: CatalogFacts;

  /** @internal */
  constructor(session: SparkSession) {
    this.#session = session;
    this.#facts = session.backend.catalogFacts;
  }

  /** The name of the one catalog, `spark_catalog`. */
  currentCatalog(): string {
    return this.#facts.currentCatalog();
  }

  /** Accepts only `spark_catalog`. */
  setCurrentCatalog(name: string): void {
    this.#run(`SET CATALOG ${quoteName(name)}`);
  }

  /** The catalogs whose names fit the pattern. */
  listCatalogs(pattern?: string): { name: string; description: string | null }[] {
    return matching(this.#facts.catalogs(), pattern);
  }

  /** The database of tables that are named without one. */
  currentDatabase(): string {
    return this.#facts.currentDatabase();
  }

  /** Like USE in SQL. */
  setCurrentDatabase(name: string): void {
    this.#run(`USE DATABASE ${quoted(name)}`);
  }

  /** The databases whose names fit the pattern. */
  listDatabases(pattern?: string): CatalogDatabase[] {
    return matching(this.#facts.databases(), pattern);
  }

  /** Throws if there is no such database. */
  getDatabase(name: string): CatalogDatabase {
    const database = this.#findDatabase(name);
    if (database) return database;
    throw new KindlingError("SCHEMA_NOT_FOUND", `There is no database ${quoted(name)}. See listDatabases().`);
  }

  /** Whether there is a database of this name. */
  databaseExists(name: string): boolean {
    return this.#findDatabase(name) !== undefined;
  }

  /** Like CREATE DATABASE. */
  createDatabase(name: string, ifNotExists = false, properties: Properties = {}): void {
    const guard = ifNotExists ? "IF NOT EXISTS" : "";
    this.#run(`CREATE DATABASE ${guard} ${quoted(name)} ${propertyClause("WITH DBPROPERTIES", properties)}`);
  }

  /** Like DROP DATABASE. With `cascade`, its tables and their files go too. */
  dropDatabase(name: string, ifExists = false, cascade = false): void {
    this.#run(`DROP DATABASE ${ifExists ? "IF EXISTS" : ""} ${quoted(name)} ${cascade ? "CASCADE" : ""}`);
  }

  /** A database's tables and views, and the temporary views. */
  listTables(database?: string, pattern?: string): CatalogTable[] {
    return matching(
      this.#facts.tables(database === undefined ? undefined : parseMultipartName(database)),
      pattern,
    );
  }

  /** A database's views, and the temporary views. */
  listViews(database?: string, pattern?: string): CatalogTable[] {
    return this.listTables(database, pattern).filter(({ tableType }) =>
      ["VIEW", "TEMPORARY"].includes(tableType),
    );
  }

  /** Throws if there is no such table or view. */
  getTable(...name: [table: string] | [database: string, table: string]): CatalogTable {
    const table = this.#facts.findTable(partsOf(name));
    if (table) return table;
    throw new KindlingError(
      "TABLE_OR_VIEW_NOT_FOUND",
      `There is no table or view ${quotePath(partsOf(name))}.`,
    );
  }

  /** Whether there is a table or view of this name. */
  tableExists(...name: [table: string] | [database: string, table: string]): boolean {
    return this.#facts.findTable(partsOf(name)) !== undefined;
  }

  /** The columns of a table or view. */
  listColumns(...name: [table: string] | [database: string, table: string]): CatalogColumn[] {
    return this.#facts.columns(partsOf(name));
  }

  /** A table's partitions, such as `year=2026/month=1`. */
  listPartitions(table: string): { partition: string }[] {
    return this.#rows(`SHOW PARTITIONS ${quoted(table)}`).map(([partition]) => ({
      partition: partition as string,
    }));
  }

  /** A table's TBLPROPERTIES. */
  getTableProperties(table: string): Record<string, string> {
    return Object.fromEntries(this.#rows(`SHOW TBLPROPERTIES ${quoted(table)}`) as [string, string][]);
  }

  /** The statement that would create the table again. */
  getCreateTableString(table: string, asSerde = false): string {
    return this.#rows(`SHOW CREATE TABLE ${quoted(table)} ${asSerde ? "AS SERDE" : ""}`)[0]![0] as string;
  }

  /** Creates a table, over the files at a path or empty with a schema, and gives it. */
  createTable(name: string, path: string, source?: string): DataFrame;
  createTable(name: string, settings: TableSettings): DataFrame;
  createTable(name: string, source: string, ...more: [...TableDetails, options: Properties]): DataFrame;
  createTable(name: string, ...args: unknown[]): DataFrame {
    const { source, path, schema, description, options = {} } = tableSettingsOf(args);
    const clauses = [
      schema !== undefined && `(${toDdl(toPlanSchema(schema))})`,
      source !== undefined && `USING ${quoteName(source)}`,
      propertyClause("OPTIONS", options),
      path !== undefined && `LOCATION ${sqlString(path)}`,
      description !== undefined && `COMMENT ${sqlString(description)}`,
    ];
    this.#run(`CREATE TABLE ${quoted(name)} ${clauses.filter(Boolean).join(" ")}`);
    return this.#session.table(name);
  }

  /** Spark 2's name for `createTable`. */
  get createExternalTable(): Catalog["createTable"] {
    return this.createTable.bind(this);
  }

  /** Like DROP TABLE. The files of an external table stay. */
  dropTable(name: string, ifExists = false, purge = false): void {
    this.#run(`DROP TABLE ${ifExists ? "IF EXISTS" : ""} ${quoted(name)} ${purge ? "PURGE" : ""}`);
  }

  /** Like DROP VIEW. */
  dropView(name: string, ifExists = false): void {
    this.#run(`DROP VIEW ${ifExists ? "IF EXISTS" : ""} ${quoted(name)}`);
  }

  /** Drops a temporary view, and tells whether there was one. */
  dropTempView(name: string): boolean {
    return this.#dropIfTemporary([name]);
  }

  /** Drops a view of `global_temp`, and tells whether there was one. */
  dropGlobalTempView(name: string): boolean {
    return this.#dropIfTemporary(["global_temp", name]);
  }

  /** Removes all of a table's rows. */
  truncateTable(name: string): void {
    this.#run(`TRUNCATE TABLE ${quoted(name)}`);
  }

  /** Only checks that the table exists, since the engine keeps its own statistics. */
  analyzeTable(name: string, noScan = false): void {
    this.#run(`ANALYZE TABLE ${quoted(name)} COMPUTE STATISTICS ${noScan ? "NOSCAN" : ""}`);
  }

  /** The built-in and registered functions whose names fit the pattern. */
  listFunctions(database?: string, pattern?: string): CatalogFunction[] {
    if (database !== undefined) this.getDatabase(database);
    return matching(this.#facts.functions(), pattern);
  }

  /** Throws if there is no such function. */
  getFunction(...name: [name: string] | [database: string, name: string]): CatalogFunction {
    const found = this.#findFunction(name);
    if (found) return found;
    throw new KindlingError(
      "UNRESOLVED_ROUTINE",
      `There is no function ${quotePath(name)}. See listFunctions().`,
    );
  }

  /** Whether SQL can call a function of this name. */
  functionExists(...name: [name: string] | [database: string, name: string]): boolean {
    return this.#findFunction(name) !== undefined;
  }

  /** PySpark's old name for `spark.udf.register`. */
  get registerFunction(): SparkSession["udf"]["register"] {
    const { udf } = this.#session;
    return udf.register.bind(udf);
  }

  /** Whether the table or view is marked for caching. */
  isCached(name: string): boolean {
    return this.#facts.isCached(parseMultipartName(name));
  }

  /** Keeps the rows of a table or view once they have been computed. */
  cacheTable(name: string, level: StorageLevel = "MEMORY_AND_DISK"): void {
    this.#run(`CACHE LAZY TABLE ${quoted(name)} ${propertyClause("OPTIONS", { storageLevel: level })}`);
  }

  /** Frees the cached rows of a table or view. */
  uncacheTable(name: string): void {
    this.#run(`UNCACHE TABLE ${quoted(name)}`);
  }

  /** Frees every cached table and Dataset. */
  clearCache(): void {
    this.#run("CLEAR CACHE");
  }

  /** Lists a table's files again, after another program has changed them. */
  refreshTable(name: string): void {
    this.#run(`REFRESH TABLE ${quoted(name)}`);
  }

  /** Lists the files of the tables at a path again. */
  refreshByPath(path: string): void {
    this.#run(`REFRESH ${sqlString(path)}`);
  }

  /** Finds the partitions that another program has added to a table's folder. */
  recoverPartitions(name: string): void {
    this.#run(`REPAIR TABLE ${quoted(name)}`);
  }

  #run(statement: string): void {
    this.#session.sql(statement);
  }

  #rows(statement: string): Value[][] {
    return collectValues(this.#session.backend, this.#session.sql(statement).relation);
  }

  #findDatabase(name: string): CatalogDatabase | undefined {
    const written = parseMultipartName(name).join(".");
    return this.#facts
      .databases()
      .find((each) => sameName(each.name, written) || sameName(`${each.catalog}.${each.name}`, written));
  }

  /** Built-in and registered functions belong to no database. */
  #findFunction(parts: readonly string[]): CatalogFunction | undefined {
    const isNamed = ({ name, namespace }: CatalogFunction): boolean =>
      sameName(name, parts.at(-1)!) &&
      (parts.length === 1 || sameName(namespace?.join(".") ?? "", parts[0]!));
    return this.#facts.functions().find(isNamed);
  }

  #dropIfTemporary(name: readonly string[]): boolean {
    const isThere = this.#facts.findTable(name)?.isTemporary ?? false;
    if (isThere) this.#run(`DROP VIEW ${quotePath(name)}`);
    return isThere;
  }
}

/** Scala's forms that end in options name the source first. The others name a path first. */
function tableSettingsOf([first, ...rest]: readonly unknown[]): TableSettings {
  if (typeof first !== "string") return first as TableSettings;
  const last = rest.at(-1);
  if (typeof last !== "object") return { path: first, source: last as string | undefined };
  return {
    source: first,
    schema: rest.find((arg) => arg instanceof StructType),
    description: rest.find((arg) => typeof arg === "string"),
    options: last as Properties,
  };
}

function quoted(name: string): string {
  return quotePath(parseMultipartName(name));
}

function partsOf(names: readonly string[]): string[] {
  return names.flatMap(parseMultipartName);
}

function matching<Item extends { readonly name: string }>(items: readonly Item[], pattern?: string): Item[] {
  return items.filter(({ name }) => matchesPattern(name, pattern));
}

function propertyClause(keyword: string, properties: Properties): string {
  const pairs = Object.entries(properties).map(
    ([key, value]) => `${sqlString(key)} = ${sqlString(String(value))}`,
  );
  return pairs.length > 0 ? `${keyword} (${pairs.join(", ")})` : "";
}
