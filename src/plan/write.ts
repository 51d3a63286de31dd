import type { Expression } from "./expression.ts";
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
  readonly clusterBy?: readonly string[];
  readonly bucketBy?: Bucketing;
  readonly path?: string;
  readonly table?: { readonly name: readonly string[]; readonly method: "saveAsTable" | "insertInto" };
}

export interface Bucketing {
  readonly count: number;
  readonly columns: readonly string[];
  readonly sortBy: readonly string[];
}

/** A command for a table whose catalog decides what it can take. */
export type TableCommand = WriteTo | Merge;

/** What `writeTo` describes. */
export interface WriteTo {
  readonly kind: "writeTo";
  readonly input: Relation;
  readonly table: readonly string[];
  readonly mode: "create" | "replace" | "createOrReplace" | "append" | "overwrite" | "overwritePartitions";
  /** The rows that `overwrite` removes. */
  readonly condition?: Expression;
  readonly format?: string;
  /** Keys are in lower case. */
  readonly options: ReadonlyMap<string, string>;
  readonly properties: Readonly<Record<string, string>>;
  /** Columns, or transforms of them such as `years(at)`. */
  readonly partitionBy: readonly Expression[];
  readonly clusterBy: readonly string[];
  readonly evolvesSchema: boolean;
}

/** What `mergeInto` describes. */
export interface Merge {
  readonly kind: "merge";
  readonly input: Relation;
  readonly table: readonly string[];
  readonly condition: Expression;
  /** For each row, the first that applies is taken. */
  readonly actions: readonly MergeAction[];
  readonly evolvesSchema: boolean;
}

export interface MergeAction {
  readonly when: "matched" | "notMatched" | "notMatchedBySource";
  readonly condition?: Expression;
  readonly change: "insert" | "update" | "delete";
  /** Without these, each column takes the input's column of its name. */
  readonly assignments?: readonly (readonly [target: Expression, value: Expression])[];
}
