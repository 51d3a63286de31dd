import type { Relation } from "./relation.ts";

export type SaveMode = "errorifexists" | "append" | "overwrite" | "ignore";

/** A command to save a query's rows, as a `DataFrameWriter` describes it. */
export interface Write {
  readonly input: Relation;
  /** Without one, the table's format or the session's default. */
  readonly format?: string;
  readonly mode: SaveMode;
  /** Keys are in lower case. */
  readonly options: ReadonlyMap<string, string>;
  readonly partitionBy: readonly string[];
  readonly bucketBy?: Bucketing;
  readonly path?: string;
  readonly table?: { readonly name: readonly string[]; readonly method: "saveAsTable" | "insertInto" };
}

export interface Bucketing {
  readonly count: number;
  readonly columns: readonly string[];
  readonly sortBy: readonly string[];
}
