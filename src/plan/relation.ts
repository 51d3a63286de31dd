import type { PartitionClosure } from "./closure.ts";
import type { Field, StructType } from "./data-type.ts";
import type { Alias, Expression, SortOrder, UnresolvedFunction } from "./expression.ts";
import type { PythonMap } from "./python.ts";
import type { ScanSource } from "./scan.ts";
import type { Value } from "./value.ts";

/** A query as the user wrote it. A Dataset keeps this form, which is also what a cluster takes. */
export type Relation =
  | OneRow
  | Range
  | LocalRelation
  | InlineTable
  | NamedTable
  | Read
  | SourceScan
  | RemoteRelation
  | TableFunction
  | Project
  | WithColumns
  | WithColumnsRenamed
  | Drop
  | ToDF
  | ToSchema
  | Filter
  | Qualify
  | Join
  | LateralView
  | Aggregate
  | Pivot
  | Unpivot
  | Sort
  | Limit
  | Offset
  | Tail
  | Deduplicate
  | SetOperation
  | SubqueryAlias
  | With
  | Sample
  | Repartition
  | MapPartitions
  | PythonMap
  | Hint
  | NAFill
  | NADrop
  | NAReplace
  | StatSummary;

/** What a SELECT without FROM reads: one row of no columns. */
export interface OneRow {
  readonly kind: "oneRow";
}

export interface Range {
  readonly kind: "range";
  readonly start: bigint;
  readonly end: bigint;
  readonly step: bigint;
  readonly partitions?: number;
}

export interface LocalRelation {
  readonly kind: "localRelation";
  readonly schema: StructType;
  readonly rows: readonly (readonly Value[])[];
}

/** `VALUES`. Its columns are `col1`, `col2` and so on until an alias names them. */
export interface InlineTable {
  readonly kind: "inlineTable";
  readonly rows: readonly (readonly Expression[])[];
}

/** A CTE, a view or a table. */
export interface NamedTable {
  readonly kind: "namedTable";
  readonly name: readonly string[];
  /** A reader's, such as `pathGlobFilter`, or on a cluster, `versionAsOf`. Keys are in lower case. */
  readonly options?: ReadonlyMap<string, string>;
}

export interface Read {
  readonly kind: "read";
  readonly format: string;
  readonly paths: readonly string[];
  /** Keys are in lower case. */
  readonly options: ReadonlyMap<string, string>;
  readonly schema?: StructType;
  /** For a database: conditions in its own SQL. The rows are those of each in turn. */
  readonly predicates?: readonly string[];
  /** In place of paths: one column of strings, each of which is a record. */
  readonly strings?: Relation;
}

/** What a `Read` becomes once its source has been looked at. It exists only on the embedded engine. */
export interface SourceScan {
  readonly kind: "sourceScan";
  readonly source: ScanSource;
  readonly schema: StructType;
  /** Columns after the schema's that `*` leaves out. */
  readonly hidden?: readonly Field[];
}

/** The result of SQL text that a cluster has read. It exists only there. */
export interface RemoteRelation {
  readonly kind: "remote";
  /** What the cluster said to send back for it. */
  readonly message: object;
  /** A plan with the same columns from the same sources, for our own analyzer. */
  readonly equivalent: () => Relation;
}

/** `range(...)`, or a generator in FROM. */
export interface TableFunction {
  readonly kind: "tableFunction";
  readonly call: UnresolvedFunction;
}

/** With an aggregate function among its expressions, it aggregates the whole input. */
export interface Project {
  readonly kind: "project";
  readonly input: Relation;
  readonly expressions: readonly Expression[];
}

export interface WithColumns {
  readonly kind: "withColumns";
  readonly input: Relation;
  readonly aliases: readonly Alias[];
  /** For `|> SET`: each name must be a column already. */
  readonly onlyReplaces?: boolean;
}

export interface WithColumnsRenamed {
  readonly kind: "withColumnsRenamed";
  readonly input: Relation;
  readonly renames: readonly (readonly [from: string, to: string])[];
}

export interface Drop {
  readonly kind: "drop";
  readonly input: Relation;
  readonly names: readonly string[];
  readonly columns: readonly Expression[];
}

export interface ToDF {
  readonly kind: "toDF";
  readonly input: Relation;
  readonly names: readonly string[];
}

export interface ToSchema {
  readonly kind: "toSchema";
  readonly input: Relation;
  readonly schema: StructType;
}

export interface Filter {
  readonly kind: "filter";
  readonly input: Relation;
  readonly condition: Expression;
  /** In a pipe, it cannot use the columns that an earlier select dropped. */
  readonly seesOnlyOutput?: boolean;
}

/** A filter over a select, whose condition may hold window functions. */
export interface Qualify {
  readonly kind: "qualify";
  readonly input: Relation;
  readonly condition: Expression;
}

export type JoinType = "inner" | "cross" | "leftOuter" | "rightOuter" | "fullOuter" | "leftSemi" | "leftAnti";

export function keepsOnlyLeft(joinType: JoinType): boolean {
  return joinType === "leftSemi" || joinType === "leftAnti";
}

export interface Join {
  readonly kind: "join";
  readonly left: Relation;
  readonly right: Relation;
  readonly joinType: JoinType;
  readonly condition?: Expression;
  readonly using?: readonly string[] | "natural";
  /** The right side may refer to the columns of the left. */
  readonly isLateral?: boolean;
  /** The `nearestByJoin` that this lateral join spells out. A cluster has an operator for it. */
  readonly nearest?: {
    readonly right: Relation;
    readonly ranking: Expression;
    readonly count: number;
    readonly mode: string;
    readonly direction: string;
  };
}

export interface LateralView {
  readonly kind: "lateralView";
  readonly input: Relation;
  readonly generator: UnresolvedFunction;
  readonly isOuter: boolean;
  readonly tableAlias?: string;
  readonly columnAliases: readonly string[];
}

/** One item of GROUP BY. Several items give the cross product of their sets. */
export type Grouping =
  | { readonly kind: "expression"; readonly expression: Expression }
  | { readonly kind: "rollup" | "cube" | "groupingSets"; readonly sets: readonly (readonly Expression[])[] };

export interface Aggregate {
  readonly kind: "aggregate";
  readonly input: Relation;
  readonly groupBy: readonly Grouping[] | "all";
  /** Keys that count as grouped even where no set holds them: `GROUP BY a, b GROUPING SETS (...)`. */
  readonly keys?: readonly Expression[];
  /** The whole output, keys included. */
  readonly expressions: readonly Expression[];
  readonly having?: Expression;
}

export interface Pivot {
  readonly kind: "pivot";
  readonly input: Relation;
  /** SQL names no keys: it groups by every column that the pivot does not use. */
  readonly groupBy?: readonly Expression[];
  /** A `struct` call where there are several. */
  readonly column: Expression;
  readonly values: readonly Expression[];
  readonly aggregates: readonly Expression[];
}

export interface Unpivot {
  readonly kind: "unpivot";
  readonly input: Relation;
  /** Without these, every column that is not among the values. */
  readonly ids?: readonly Expression[];
  /** Without these, every column that is not among the ids. */
  readonly values?: readonly { readonly columns: readonly Expression[]; readonly name?: string }[];
  readonly variableName: string;
  readonly valueNames: readonly string[];
  readonly includeNulls: boolean;
}

/** `ORDER BY ALL` is a sort by an attribute named `all`, since a column of that name comes first. */
export interface Sort {
  readonly kind: "sort";
  readonly input: Relation;
  readonly order: readonly SortOrder[];
  /** False for SORT BY and `sortWithinPartitions`. */
  readonly isGlobal: boolean;
  /** In a pipe, it cannot use the columns that an earlier select dropped. */
  readonly seesOnlyOutput?: boolean;
}

export interface Limit {
  readonly kind: "limit";
  readonly input: Relation;
  readonly count: Expression;
}

export interface Offset {
  readonly kind: "offset";
  readonly input: Relation;
  readonly count: Expression;
}

export interface Tail {
  readonly kind: "tail";
  readonly input: Relation;
  readonly count: number;
}

export interface Deduplicate {
  readonly kind: "deduplicate";
  readonly input: Relation;
  /** Without these, every column is a key. */
  readonly keys?: readonly string[];
  /** SELECT DISTINCT, after which the columns that the select dropped are out of reach. */
  readonly isOfSelect?: boolean;
}

export type SetOperator = "union" | "intersect" | "except";

export interface SetOperation {
  readonly kind: "setOperation";
  readonly operator: SetOperator;
  readonly left: Relation;
  readonly right: Relation;
  readonly isAll: boolean;
  readonly byName?: boolean;
  readonly allowMissingColumns?: boolean;
}

export interface SubqueryAlias {
  readonly kind: "subqueryAlias";
  readonly input: Relation;
  /** A subquery in FROM needs no name, but still hides the names inside it. */
  readonly alias?: string;
  readonly columns?: readonly string[];
}

export interface CommonTable {
  readonly name: string;
  readonly columns?: readonly string[];
  readonly query: Relation;
  readonly maxRecursion?: number;
}

export interface With {
  readonly kind: "with";
  readonly tables: readonly CommonTable[];
  readonly isRecursive: boolean;
  readonly input: Relation;
}

/** Keeps the rows whose random number lies from `lowerBound` up to `upperBound`. */
export interface Sample {
  readonly kind: "sample";
  readonly input: Relation;
  readonly lowerBound: number;
  readonly upperBound: number;
  readonly withReplacement: boolean;
  readonly seed: bigint;
  /** One of several that must not overlap, and so must all meet the rows in one order. */
  readonly isSplit?: boolean;
}

/** Keys that are sort orders partition by range. Without a shuffle it is `coalesce`. */
export interface Repartition {
  readonly kind: "repartition";
  readonly input: Relation;
  readonly partitions?: number;
  readonly keys: readonly Expression[];
  readonly shuffle: boolean;
}

/** Runs a closure over the batches of each partition. */
export interface MapPartitions {
  readonly kind: "mapPartitions";
  readonly input: Relation;
  readonly closure: PartitionClosure;
}

export interface Hint {
  readonly kind: "hint";
  readonly input: Relation;
  readonly name: string;
  readonly parameters: readonly Expression[];
}

export interface NAFill {
  readonly kind: "naFill";
  readonly input: Relation;
  /** Empty for every column. */
  readonly columns: readonly string[];
  /** One value for the columns of a fitting type, or with `isPerColumn`, one value a column. */
  readonly values: readonly Expression[];
  readonly isPerColumn: boolean;
}

export interface NADrop {
  readonly kind: "naDrop";
  readonly input: Relation;
  readonly columns?: readonly string[];
  /** Without this, every column must have a value. */
  readonly minNonNulls?: number;
}

export interface NAReplace {
  readonly kind: "naReplace";
  readonly input: Relation;
  readonly columns?: readonly string[];
  readonly replacements: readonly (readonly [from: Expression, to: Expression])[];
}

/** `summary` and `describe`. */
export interface StatSummary {
  readonly kind: "statSummary";
  readonly input: Relation;
  readonly statistics: readonly string[];
}

export function project(input: Relation, expressions: readonly Expression[]): Relation {
  return { kind: "project", input, expressions };
}
