import type { UserClosure } from "./closure.ts";
import type { DataType, Metadata } from "./data-type.ts";
import type { Relation } from "./relation.ts";
import type { Value } from "./value.ts";

/** An expression as the user wrote it: names are not yet looked up and types not yet checked. */
export type Expression =
  | Literal
  | TimestampLiteral
  | UnresolvedAttribute
  | UnresolvedStar
  | UnresolvedRegex
  | UnresolvedFunction
  | UnresolvedExtractValue
  | UpdateFields
  | Alias
  | Cast
  | SortOrder
  | LambdaFunction
  | Window
  | SubqueryExpression
  | NamedArgument
  | Ordinal
  | ExpressionString;

export interface Literal {
  readonly kind: "literal";
  readonly type: DataType;
  readonly value: Value;
}

/** A timestamp literal whose value depends on the session: on its zone, or on whether it keeps nanoseconds. */
export interface TimestampLiteral {
  readonly kind: "timestampLiteral";
  /** TIMESTAMP, TIMESTAMP_LTZ or TIMESTAMP_NTZ. */
  readonly keyword: string;
  readonly text: string;
}

export interface UnresolvedAttribute {
  readonly kind: "unresolvedAttribute";
  readonly parts: readonly string[];
  /** Set by `df.col(name)`: the column is that frame's, whatever else bears its name. */
  readonly origin?: Relation;
  /** Set by `Column.outer()`: the column belongs to the query around this one. */
  readonly isOuter?: boolean;
  /** Set by `df.metadataColumn(name)`: the column is one that `*` leaves out. */
  readonly isMetadata?: boolean;
}

export interface UnresolvedStar {
  readonly kind: "unresolvedStar";
  /** The table or struct before `.*`. */
  readonly target?: readonly string[];
  readonly except?: readonly (readonly string[])[];
  readonly origin?: Relation;
}

export interface UnresolvedRegex {
  readonly kind: "unresolvedRegex";
  readonly pattern: string;
}

/**
 * A call by its name in Spark's function registry, in lower case. Operators are calls too, as in Spark Connect:
 * `+ - * / % div & | ^ ~ = <=> < <= > >= and or not negative positive isnull isnotnull in between like ilike rlike`.
 * `a != b` is `not(a = b)`, `a || b` is `concat`, `(a, b)` is `struct`, and CASE is `when(test, value, ..., else)`.
 */
export interface UnresolvedFunction {
  readonly kind: "unresolvedFunction";
  readonly name: string;
  readonly args: readonly Expression[];
  readonly isDistinct?: boolean;
  readonly filter?: Expression;
  /** `IGNORE NULLS` is true and `RESPECT NULLS` false. */
  readonly ignoreNulls?: boolean;
  readonly withinGroup?: readonly SortOrder[];
  /** The user's function that is called. The name then only names the column. */
  readonly closure?: UserClosure;
  /** Means the built-in function, even if the user has registered one of its name. */
  readonly isBuiltin?: boolean;
  /** A call of `struct` that SQL wrote as `(a, b)`. Only its default name differs. */
  readonly isRow?: boolean;
}

/** `base[key]` or `base.key`, on an array, a map or a struct. */
export interface UnresolvedExtractValue {
  readonly kind: "unresolvedExtractValue";
  readonly base: Expression;
  readonly key: Expression;
}

/** `withField`, or without a value, `dropFields`. */
export interface UpdateFields {
  readonly kind: "updateFields";
  readonly struct: Expression;
  readonly path: readonly string[];
  readonly value?: Expression;
}

export interface Alias {
  readonly kind: "alias";
  readonly child: Expression;
  /** Only a generator takes more than one name. */
  readonly names: readonly string[];
  readonly metadata?: Metadata;
}

export interface Cast {
  readonly kind: "cast";
  readonly child: Expression;
  readonly type: DataType;
  readonly isTry?: boolean;
}

export interface SortOrder {
  readonly kind: "sortOrder";
  readonly child: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** In the body, a parameter is an `unresolvedAttribute` of its name. */
export interface LambdaFunction {
  readonly kind: "lambdaFunction";
  readonly parameters: readonly string[];
  readonly body: Expression;
}

export type FrameBound =
  | { readonly kind: "unboundedPreceding" | "currentRow" | "unboundedFollowing" }
  | { readonly kind: "preceding" | "following"; readonly offset: Expression };

export interface WindowFrame {
  readonly unit: "rows" | "range";
  readonly lower: FrameBound;
  readonly upper: FrameBound;
}

export interface WindowSpec {
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly SortOrder[];
  readonly frame?: WindowFrame;
}

/** The parser replaces a named window with its definition. */
export interface Window {
  readonly kind: "window";
  readonly function: Expression;
  readonly spec: WindowSpec;
}

export interface SubqueryExpression {
  readonly kind: "subquery";
  readonly form: "scalar" | "exists" | "in";
  readonly query: Relation;
  /** What stands before IN. Empty in the other forms. */
  readonly values: readonly Expression[];
}

/** `name => value` in a call. */
export interface NamedArgument {
  readonly kind: "namedArgument";
  readonly name: string;
  readonly value: Expression;
}

/** A position in the select list, from 1, as GROUP BY and ORDER BY take it. */
export interface Ordinal {
  readonly kind: "ordinal";
  readonly position: number;
}

/** Text that our parser refused, and that a cluster may still understand. */
export interface ExpressionString {
  readonly kind: "expressionString";
  readonly text: string;
  readonly refusal: Error;
}

export function attribute(...parts: string[]): UnresolvedAttribute {
  return { kind: "unresolvedAttribute", parts };
}

export function call(name: string, ...args: Expression[]): UnresolvedFunction {
  return { kind: "unresolvedFunction", name, args };
}

/** A call that the user did not write, and whose meaning no registered function may change. */
export function builtin(name: string, ...args: Expression[]): UnresolvedFunction {
  return { ...call(name, ...args), isBuiltin: true };
}

export function alias(child: Expression, name: string): Alias {
  return { kind: "alias", child, names: [name] };
}

export function literalOf(type: DataType, value: Value): Literal {
  return { kind: "literal", type, value };
}

/** Spark puts nulls first when ascending and last when descending. */
export function sortOrder(child: Expression, descending = false, nullsFirst = !descending): SortOrder {
  return { kind: "sortOrder", child, descending, nullsFirst };
}

export function asSortOrder(key: Expression): SortOrder {
  return key.kind === "sortOrder" ? key : sortOrder(key);
}

/** In GROUP BY and ORDER BY, an int stands for a position in the select list. */
export function asOrdinal(key: Expression): Expression {
  const isPosition = key.kind === "literal" && key.type.kind === "integer" && key.value !== null;
  return isPosition ? { kind: "ordinal", position: Number(key.value) } : key;
}

/** A key of a sort of rows. Even in the DataFrame API, an int there is a position. */
export function withOrdinal(order: SortOrder): SortOrder {
  return { ...order, child: asOrdinal(order.child) };
}

export const star: UnresolvedStar = { kind: "unresolvedStar" };
