// What the translator knows of a JavaScript value, and how it turns one kind of value into another.
import type { DataType, Field } from "../../plan/data-type.ts";
import { isFloating, isIntegral, types } from "../../plan/data-type.ts";
import type { Expression, Literal } from "../../plan/expression.ts";
import { builtin, literalOf } from "../../plan/expression.ts";
import { simpleString } from "../../plan/type-text.ts";
import { and, definite, FALSE, not, TRUE } from "./logic.ts";

export type Term = Computed | Known | RecordTerm | ListTerm | FunctionTerm;

/** What NULL stands for in JavaScript. */
export type Absence = "never" | "null" | "undefined" | "either";

/** A value that differs from row to row. Its expressions never raise an error, whatever the row. */
export interface Computed {
  readonly kind: "computed";
  readonly expression: Expression;
  readonly type: DataType;
  readonly absence: Absence;
  /** For a number that is whole wherever it is finite: how large it can be. Beyond 2^53, a long is a bigint. */
  readonly bound?: number;
  /** For a whole number that may be -0, which an integer cannot hold: the same number as a double. */
  readonly double?: Expression;
  /** For a boolean: a simpler form that may give NULL for false. */
  readonly truth?: Expression;
}

/** A literal, or a captured value. */
export interface Known {
  readonly kind: "known";
  readonly value: unknown;
}

/** An object literal, or the row itself. */
export interface RecordTerm {
  readonly kind: "record";
  readonly fields: ReadonlyMap<string, Term>;
  /** Where the properties that are not fields come from. */
  readonly prototype: object;
}

export interface ListTerm {
  readonly kind: "list";
  readonly items: readonly Term[];
}

/** A function that is written inside the one being translated. */
export interface FunctionTerm {
  readonly kind: "function";
  readonly arity: number;
  apply(args: readonly Term[], wantsTruth: boolean): Term;
}

/** Ends a translation. The message completes "runs in JavaScript, since it ...". */
export class Untranslatable extends Error {}

export function refuse(reason: string): never {
  throw new Untranslatable(reason);
}

export const MAX_SAFE = Number.MAX_SAFE_INTEGER;
const BOUNDS: Partial<Record<DataType["kind"], number>> = {
  byte: 2 ** 7,
  short: 2 ** 15,
  integer: 2 ** 31,
  long: 2 ** 63,
};

export function known(value: unknown): Known {
  return { kind: "known", value };
}

/** A column, a field or an element, as JavaScript sees it. */
export function stored(expression: Expression, { type, nullable }: Omit<Field, "name">): Term {
  if (type.kind === "null") return known(null);
  return {
    kind: "computed",
    expression,
    type,
    absence: nullable ? "null" : "never",
    bound: BOUNDS[type.kind],
  };
}

export function valueOf(expression: Expression, type: DataType, bound?: number): Computed {
  return { kind: "computed", expression, type, absence: "never", bound };
}

export function booleanOf(truth: Expression): Computed {
  return { ...valueOf(definite(truth), types.boolean), truth };
}

export function text(value: string): Literal {
  return literalOf(types.string, value);
}

export function int(value: number): Literal {
  return literalOf(types.int, value);
}

export function long(value: number): Literal {
  return literalOf(types.long, BigInt(value));
}

export function double(value: number): Literal {
  return literalOf(types.double, value);
}

export function castTo(child: Expression, type: DataType, isTry?: boolean): Expression {
  return { kind: "cast", child, type, isTry };
}

export function isAbsent(term: Term): term is Known & { readonly value: null | undefined } {
  return term.kind === "known" && (term.value === null || term.value === undefined);
}

export function isNumber({ type }: Computed): boolean {
  return isIntegral(type) || isFloating(type);
}

export function mergeAbsence(left: Absence, right: Absence): Absence {
  if (left === "never" || right === "never") return left === "never" ? right : left;
  return left === right ? left : "either";
}

export function isMissing(term: Term): Expression {
  if (term.kind === "computed" && term.absence !== "never") return builtin("isnull", term.expression);
  return isAbsent(term) ? TRUE : FALSE;
}

export function toComputed(term: Term): Computed {
  if (term.kind === "computed") return term;
  const value = term.kind === "known" ? term.value : undefined;
  if (typeof value === "boolean") return booleanOf(value ? TRUE : FALSE);
  // Half of a surrogate pair has no form in UTF-8.
  if (typeof value === "string" && !/\p{Surrogate}/u.test(value)) return valueOf(text(value), types.string);
  if (typeof value !== "number") return refuse(`computes with ${describe(term)}`);
  const isWhole = Number.isSafeInteger(value) && !Object.is(value, -0);
  return isWhole ? valueOf(long(value), types.long, Math.abs(value)) : valueOf(double(value), types.double);
}

export function describe(term: Term): string {
  if (term.kind === "computed") return `a value of type ${simpleString(term.type)}`;
  if (term.kind !== "known")
    return { record: "an object", list: "an array", function: "a function" }[term.kind];
  return isAbsent(term) ? String(term.value) : `a captured ${typeof term.value}`;
}

/** True where JavaScript takes the value for true. */
export function truthOf(term: Term): Expression {
  if (term.kind === "known") return term.value ? TRUE : FALSE;
  if (term.kind !== "computed") return TRUE;
  const { expression, type } = term;
  if (type.kind === "boolean") return term.truth ?? expression;
  if (type.kind === "string") return builtin("not", builtin("=", expression, text("")));
  if (isNumber(term)) return and(builtin("not", builtin("=", expression, int(0))), isNotNaN(term));
  if (type.kind.endsWith("Interval") || type.kind === "time" || type.kind === "variant") {
    return refuse(`tests ${describe(term)}`);
  }
  return not(isMissing(term));
}

/** Spark takes NaN for the greatest number, and for equal to itself. */
export function isNotNaN({ expression, type }: Computed): Expression {
  if (!isFloating(type)) return TRUE;
  if (expression.kind === "literal") return Number.isNaN(expression.value) ? FALSE : TRUE;
  return builtin("not", builtin("isnan", expression));
}
