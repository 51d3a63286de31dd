import type { StructType } from "../../../plan/data-type.ts";
import type { Relation } from "../../../plan/relation.ts";
import type { Properties, SchemaMode } from "../../../sql/statements/statement.ts";

export const CATALOG = "spark_catalog";
export const DEFAULT_DATABASE = "default";
export const GLOBAL_TEMP = "global_temp";
/** The database of a temporary view. */
export const NO_DATABASE = "";

/** Where a table or view is. Both names are in lower case. */
export interface Place {
  readonly database: string;
  readonly name: string;
}

export interface Described {
  readonly comment?: string;
  readonly properties: Properties;
}

export type Database = Described;

export interface Table extends Described {
  readonly kind: "table";
  /** Changes with every write, which tells another process to list the files again. */
  readonly revision: string;
  /** The partition columns come last. */
  readonly schema: StructType;
  readonly partitionBy: readonly string[];
  readonly format: string;
  readonly options: Properties;
  /** Set for an external table, whose files outlive it. */
  readonly location?: string;
}

/** A view made in SQL. Its names are looked up again at each use, under the settings of its creation. */
export interface View extends Described {
  readonly kind: "view";
  readonly revision: string;
  readonly schema: StructType;
  /** The query's own name for each column. */
  readonly queryColumns: readonly string[];
  readonly text: string;
  readonly currentDatabase: string;
  readonly settings: Properties;
  /** COMPENSATION, unless it is given. */
  readonly schemaMode?: SchemaMode;
  /** A temporary view keeps its parsed query, which may hold the values of parameters. */
  readonly query?: Relation;
}

/** A temporary view of a DataFrame or of files. It keeps the views that it was made from. */
export interface Frame {
  readonly kind: "frame";
  readonly relation: Relation;
}

export type Stored = Table | View;
export type Entry<Content = Stored | Frame> = Place & { readonly content: Content };

export function isTemporary({ database }: Place): boolean {
  return database === NO_DATABASE || database === GLOBAL_TEMP;
}

/** Whether a name can be a temporary view's: it stands alone, or after `session` or `system.session`. */
export function mayBeTemporary(name: readonly string[]): boolean {
  return name.length === 1 || /^(system\.)?session$/i.test(name.slice(0, -1).join("."));
}

export function isLasting(entry: Entry): entry is Entry<Stored> {
  return entry.content.kind !== "frame" && !isTemporary(entry);
}

export function fullName({ database, name }: Place): string[] {
  if (database === NO_DATABASE) return [name];
  return database === GLOBAL_TEMP ? [database, name] : [CATALOG, database, name];
}

export function keyOf({ database, name }: Place): string {
  return `${database}.${name}`;
}
