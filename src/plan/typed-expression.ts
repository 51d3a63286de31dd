import type { DataType, Metadata } from "./data-type.ts";
import type { Relation } from "./relation.ts";
import type { TypedQuery } from "./typed-relation.ts";
import type { Value } from "./value.ts";
import type { Batch, Vector } from "./vector.ts";

/** Identifies a column or a lambda's variable, whatever it is called. */
export type ColumnId = number & { readonly brand: unique symbol };

let lastId = 0;

export function newColumnId(): ColumnId {
  return ++lastId as ColumnId;
}

/** An expression whose names are resolved and whose coercions are spelt out. */
export type TypedExpression =
  | ColumnReference
  | Constant
  | Native
  | Closure
  | Lambda
  | Variable
  | AggregateCall
  | WindowCall
  | GroupingFlag
  | RowProperty
  | Subquery;

export interface Typed {
  readonly type: DataType;
  readonly nullable: boolean;
  /** Spark's text for the expression, from which a column gets its default name. */
  readonly label?: string;
  /** The name that a column, a field or an alias carries into a select list or a struct. */
  readonly name?: string;
  /** The Spark call that this tree computes. It decides equality, and tells a source what it may push down. */
  readonly origin?: { readonly name: string; readonly args: readonly TypedExpression[] };
  readonly metadata?: Metadata;
}

export interface ColumnReference extends Typed {
  readonly kind: "column";
  readonly id: ColumnId;
}

export interface Constant extends Typed {
  readonly kind: "constant";
  readonly value: Value;
}

/** DuckDB SQL with holes. A number in the template is an index into `args`. */
export interface Native extends Typed {
  readonly kind: "native";
  readonly template: readonly (string | number)[];
  readonly args: readonly TypedExpression[];
  /** Marks an AND or OR of the arguments. */
  readonly connective?: "and" | "or";
  /** Marks a CASE that gives its last argument, and is there only to skip it where another operand is NULL. */
  readonly isNullGuard?: boolean;
  /** Arithmetic on integers, where the engine raises the error itself. */
  readonly mayOverflow?: boolean;
  /**
   * Decimal arithmetic on the other arguments that gives the last one's value in 64 bits, or else fails. The last
   * argument is the form that always works.
   */
  readonly narrowTemplate?: readonly (string | number)[];
  /** Gives a new value each time that it is evaluated. */
  readonly isVolatile?: boolean;
}

/** The one primitive for JavaScript on the data: a function from a batch of arguments to a column. */
export interface Closure extends Typed {
  readonly kind: "closure";
  /** What `explain()` calls it. */
  readonly description: string;
  readonly args: readonly TypedExpression[];
  readonly run: (batch: Batch) => Vector;
  /** Kindling's own, so that calling it again for the same rows has no effect that a user could see. */
  readonly isKernel?: boolean;
  /** A function of one row, for which the order of the batches makes no difference. It may be overlapped. */
  readonly isRowWise?: boolean;
  readonly overlap?: Overlap;
  /** A user's function that was put in SQL, and so is known to have no effects. */
  readonly isTranslated?: boolean;
  /** Set where the first argument is not one, but a translation of the call. It says whether that still holds. */
  readonly standsIn?: () => boolean;
  readonly isVolatile?: boolean;
  /** Set for a random kernel whose rows must come in order, to a `run` that was started for the statement. */
  readonly inTurn?: { readonly isSeeded: boolean; readonly start: () => Closure["run"] };
  /** For a random kernel that takes every row to draw: the one to use where some rows do not reach it. */
  readonly ifSkippable?: Closure;
  /** The kernel whose `ifSkippable` this is. */
  readonly forEveryRow?: Closure;
}

/**
 * An overlapped call gives, as a list in its first row, what `run` made of earlier batches. After all the batches,
 * another with the same `run` gives the rest.
 */
export type Overlap = "earlier" | "rest";

/** An argument of one of DuckDB's list functions. Its type is its body's. */
export interface Lambda extends Typed {
  readonly kind: "lambda";
  readonly parameters: readonly ColumnId[];
  readonly body: TypedExpression;
}

export interface Variable extends Typed {
  readonly kind: "variable";
  readonly id: ColumnId;
}

export interface SortKey {
  readonly expression: TypedExpression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/**
 * One of DuckDB's own aggregate or window functions. A Spark function is a tree with these at its leaves,
 * and the analyzer applies DISTINCT, FILTER and OVER to each leaf.
 */
export interface AggregateCall extends Typed {
  readonly kind: "aggregate";
  readonly engineFunction: string;
  readonly args: readonly TypedExpression[];
  readonly isDistinct?: boolean;
  readonly filter?: TypedExpression;
  readonly orderBy?: readonly SortKey[];
  /** The result depends on the order of rows, so the analyzer passes on the input's. */
  readonly isOrderSensitive?: boolean;
  /** IGNORE NULLS, which only DuckDB's window functions take. */
  readonly ignoreNulls?: boolean;
  /** For a count of distinct values that need not be exact above this. */
  readonly countsUpTo?: number;
  /** Set for a user's aggregator, whose `engineFunction` only tells it from others. */
  readonly startFolding?: () => Folding;
}

/** The state of an aggregator during one query. "Inputs" are its arguments, then whether to include the row. */
export interface Folding {
  /**
   * Takes the inputs and bytes that identify the group. Gives a handle where it opened a buffer, and else null. If the
   * query may be repeated, as in a recursion, each batch opens its own.
   */
  add(batch: Batch, options: { isRepeated: boolean }): Vector;
  /** Takes each group's list of handles, and gives its result. Grouping sets share buffers between groups. */
  finish(batch: Batch, options: { sharesBuffers: boolean }): Vector;
  /**
   * Takes each row of a partition twice, in sequence: once to enter the frame, and once after its own frame's last row,
   * to be given its result. After the inputs come which of the two it is, its number, and its frame's first and last.
   */
  slide(batch: Batch, options: { isGrowing: boolean }): Vector;
  /** Takes lists of structs of arguments, and gives the result for each list. */
  foldLists(batch: Batch): Vector;
}

export type TypedFrameBound =
  | { readonly kind: "unboundedPreceding" | "currentRow" | "unboundedFollowing" }
  | {
      readonly kind: "preceding" | "following";
      readonly offset: Constant;
      /** What the offset comes to for each row, where the session's clocks may change within it. */
      readonly distance?: TypedExpression;
    };

export interface TypedFrame {
  readonly unit: "rows" | "range";
  readonly lower: TypedFrameBound;
  readonly upper: TypedFrameBound;
}

export interface WindowCall extends Typed {
  readonly kind: "window";
  readonly function: AggregateCall;
  readonly partitionBy: readonly TypedExpression[];
  readonly orderBy: readonly SortKey[];
  readonly frame?: TypedFrame;
}

/** One bit a key, set where the row's grouping set leaves the key out. With no keys, all of the query's. */
export interface GroupingFlag extends Typed {
  readonly kind: "grouping";
  /** `grouping_id`, whose keys must be all of the query's. */
  readonly isWhole?: boolean;
  readonly keys: readonly TypedExpression[];
}

/** Where a row stands in its relation: its partition, its index there, its position among all rows, or its file. Each is the same on every run. */
export interface RowProperty extends Typed {
  readonly kind: "rowProperty";
  readonly property: "partition" | "index" | "position" | "file";
}

/** Gives a value of the outer query to a subquery, where it reads as the column `id`. */
export interface Correlation {
  readonly id: ColumnId;
  readonly value: TypedExpression;
}

export interface Subquery extends Typed {
  readonly kind: "subquery";
  readonly form: "scalar" | "exists" | "in";
  readonly query: TypedQuery;
  /** The query as the user wrote it, by which two subqueries are known to be the same. */
  readonly written?: Relation;
  /** It comes from the body of a SQL function, whose calls may stand where a subquery may not. */
  readonly isOfFunction?: boolean;
  /** What stands before IN. */
  readonly value?: TypedExpression;
  readonly correlations: readonly Correlation[];
}

export function constant(type: DataType, value: Value): Constant {
  return { kind: "constant", type, value, nullable: value === null };
}

export function ascending(expression: TypedExpression): SortKey {
  return { expression, descending: false, nullsFirst: true };
}

export function windowCall(
  call: AggregateCall,
  partitionBy: readonly TypedExpression[] = [],
  orderBy: readonly SortKey[] = [],
): WindowCall {
  return { kind: "window", function: call, partitionBy, orderBy, type: call.type, nullable: call.nullable };
}
