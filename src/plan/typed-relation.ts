import type { DataType, Field, Metadata, StructType } from "./data-type.ts";
import { types } from "./data-type.ts";
import type { JoinType, SetOperator } from "./relation.ts";
import type { ScanSource } from "./scan.ts";
import type { ColumnId, ColumnReference, Correlation, SortKey, TypedExpression } from "./typed-expression.ts";
import { newColumnId, windowCall } from "./typed-expression.ts";
import type { Value } from "./value.ts";

export interface Attribute extends Field {
  readonly id: ColumnId;
}

/**
 * A plan with the columns to take from it, and the order and partitioning of its rows.
 *
 * Operators only ever add columns; the lowering leaves out those that nothing asks for. So a select that drops
 * a sort's key loses nothing, and there is no sort operator: whatever needs the order applies it.
 */
export interface TypedQuery {
  readonly plan: TypedRelation;
  readonly output: readonly Attribute[];
  /** Empty where the rows are in no stated order. */
  readonly order: readonly SortKey[];
  readonly partitioning?: Partitioning;
}

export interface Partitioning {
  readonly count: number;
  /** Each row's partition, an int from 0. */
  readonly index: TypedExpression;
  /** The plan gives the rows one partition after another, as long as its order is stable. */
  readonly isInOrder?: boolean;
}

export type TypedRelation =
  | TypedRange
  | TypedValues
  | TypedLocal
  | Scan
  | Extend
  | TypedFilter
  | TypedJoin
  | TypedAggregate
  | TypedWindow
  | Generate
  | Slice
  | TypedDeduplicate
  | TypedSetOperation
  | Recursion
  | RecursionStep;

export interface Computed {
  readonly id: ColumnId;
  readonly expression: TypedExpression;
  /** The metadata that the user gave the column, as against what it inherits. */
  readonly declared?: Metadata;
}

export interface TypedRange {
  readonly kind: "range";
  readonly id: ColumnId;
  readonly start: bigint;
  readonly end: bigint;
  readonly step: bigint;
}

/** Rows of expressions that read no input. */
export interface TypedValues {
  readonly kind: "values";
  readonly columns: readonly Attribute[];
  readonly rows: readonly (readonly TypedExpression[])[];
}

export interface TypedLocal {
  readonly kind: "local";
  readonly columns: readonly Attribute[];
  readonly rows: readonly (readonly Value[])[];
}

/** Each column is found in the source by its name. */
export interface Scan {
  readonly kind: "scan";
  readonly source: ScanSource;
  /** Set where the source computes its rows from those of a query. */
  readonly derivedFrom?: TypedQuery;
  readonly columns: readonly Attribute[];
}

/** The input's columns and some more. */
export interface Extend {
  readonly kind: "extend";
  readonly input: TypedRelation;
  readonly columns: readonly Computed[];
}

export interface TypedFilter {
  readonly kind: "filter";
  readonly input: TypedRelation;
  readonly condition: TypedExpression;
}

export interface TypedJoin {
  readonly kind: "join";
  readonly joinType: JoinType;
  readonly left: TypedRelation;
  readonly right: TypedRelation;
  /** From each id by which the join exposes a right column to its id inside `right`. They differ in a self-join. */
  readonly rightColumns: ReadonlyMap<ColumnId, ColumnId>;
  readonly condition?: TypedExpression;
  /** What a lateral join's right side reads from the left. */
  readonly correlations: readonly Correlation[];
}

export interface TypedAggregate {
  readonly kind: "aggregate";
  readonly input: TypedRelation;
  readonly keys: readonly Computed[];
  /** Each is a bare aggregate call, or a grouping flag over the keys' columns. */
  readonly aggregates: readonly Computed[];
  /** Grouping sets, as indexes into `keys`. */
  readonly sets?: readonly (readonly number[])[];
}

/** The input's columns, and one more for each bare window call. */
export interface TypedWindow {
  readonly kind: "window";
  readonly input: TypedRelation;
  readonly columns: readonly Computed[];
}

/** Repeats each input row for the elements of arrays of one length, which are read side by side. */
export interface Generate {
  readonly kind: "generate";
  readonly input: TypedRelation;
  readonly arrays: readonly Computed[];
  /** Keeps a row whose arrays are empty or null, with nulls. */
  readonly isOuter: boolean;
}

export interface Slice {
  readonly kind: "slice";
  readonly input: TypedRelation;
  readonly order: readonly SortKey[];
  readonly offset: number;
  readonly limit?: number;
}

/** One whole row for each key: the first in `order`. */
export interface TypedDeduplicate {
  readonly kind: "deduplicate";
  readonly input: TypedRelation;
  readonly keys: readonly TypedExpression[];
  readonly order: readonly SortKey[];
}

/** The inputs' outputs already have the types of `columns`. */
export interface TypedSetOperation {
  readonly kind: "setOperation";
  readonly operator: SetOperator;
  readonly isAll: boolean;
  readonly inputs: readonly TypedQuery[];
  readonly columns: readonly Attribute[];
}

/** A recursive CTE. In `step`, a `recursionStep` of the same id reads the rows of the round before. */
export interface Recursion {
  readonly kind: "recursion";
  readonly id: ColumnId;
  readonly anchor: TypedQuery;
  readonly step: TypedQuery;
  readonly columns: readonly Attribute[];
}

export interface RecursionStep {
  readonly kind: "recursionStep";
  readonly id: ColumnId;
  readonly columns: readonly Attribute[];
}

export function newAttribute(name: string, type: DataType, nullable: boolean): Attribute {
  return { id: newColumnId(), name, type, nullable };
}

export function referenceTo({ id, name, type, nullable, metadata }: Attribute): ColumnReference {
  return { kind: "column", id, type, nullable, label: name, name, metadata };
}

/**
 * The rows in this order, and numbered by a window that the engine runs on one thread. A closure that reads the
 * position therefore sees the rows one after another, and so does whatever follows it.
 */
export function inSequence(
  input: TypedRelation,
  order: readonly SortKey[],
): { plan: TypedRelation; position: ColumnReference } {
  const sorted: TypedRelation = order.length === 0 ? input : { kind: "slice", input, order, offset: 0 };
  const column = newAttribute("position", types.long, false);
  const expression = windowCall({
    kind: "aggregate",
    engineFunction: "row_number",
    args: [],
    type: types.long,
    nullable: false,
  });
  return {
    plan: { kind: "window", input: sorted, columns: [{ id: column.id, expression }] },
    position: referenceTo(column),
  };
}

export function schemaOf(output: readonly Attribute[]): StructType {
  return types.struct(
    output.map(({ name, type, nullable, metadata }) => ({ name, type, nullable, metadata })),
  );
}
