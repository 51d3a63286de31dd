export interface CatalogDatabase {
  readonly name: string;
  readonly catalog: string;
  readonly description: string;
  readonly locationUri: string;
}

export interface CatalogTable {
  readonly name: string;
  readonly catalog: string | null;
  readonly namespace: readonly string[];
  readonly database: string | null;
  readonly description: string | null;
  readonly tableType: "MANAGED" | "EXTERNAL" | "VIEW" | "TEMPORARY";
  readonly isTemporary: boolean;
}

export interface CatalogColumn {
  readonly name: string;
  readonly description: string | null;
  readonly dataType: string;
  readonly nullable: boolean;
  readonly isPartition: boolean;
  readonly isBucket: boolean;
  readonly isCluster: boolean;
}

export interface CatalogFunction {
  readonly name: string;
  readonly catalog: string | null;
  readonly namespace: readonly string[] | null;
  readonly description: string | null;
  readonly className: string | null;
  readonly isTemporary: boolean;
}

/** What `spark.catalog` asks of a backend. Whatever it changes, it changes through SQL. */
export interface CatalogFacts {
  currentCatalog(): string;
  catalogs(): { name: string; description: string | null }[];
  currentDatabase(): string;
  databases(): CatalogDatabase[];
  /** With the temporary views. */
  tables(database?: readonly string[]): CatalogTable[];
  /** The session's own, each with an object that is replaced whenever the view is. A cluster does not tell. */
  temporaryViews?(): ReadonlyMap<string, object>;
  findTable(name: readonly string[]): CatalogTable | undefined;
  columns(table: readonly string[]): CatalogColumn[];
  functions(): CatalogFunction[];
  isCached(table: readonly string[]): boolean;
}
