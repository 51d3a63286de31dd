import { isIntegral } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { builtin } from "../../plan/expression.ts";
import type { Coverage } from "./coverage.ts";
import { and, FALSE, or, TRUE } from "./logic.ts";
import { presentAsNumber, toNumeric, withoutBigInts } from "./numbers.ts";
import type { Computed, Term } from "./terms.ts";
import {
  describe,
  int,
  isAbsent,
  isMissing,
  isNotNaN,
  isNumber,
  known,
  MAX_SAFE,
  refuse,
  toComputed,
} from "./terms.ts";

export type Relational = "<" | "<=" | ">" | ">=";

const HOLDS: Record<Relational, (left: number, right: number) => boolean> = {
  "<": (left, right) => left < right,
  "<=": (left, right) => left <= right,
  ">": (left, right) => left > right,
  ">=": (left, right) => left >= right,
};
const MIRRORED: Record<Relational, Relational> = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" };

export function relation(operator: Relational, left: Term, right: Term, coverage: Coverage): Expression {
  if (left.kind === "known" && right.kind === "computed")
    return relation(MIRRORED[operator], right, left, coverage);
  if (left.kind !== "computed" || right.kind !== "known") {
    return compareNumbers(operator, toNumeric(left), toNumeric(right), coverage);
  }
  // Against a constant, the column is compared as it is, and JavaScript itself says what null gives.
  const { value } = right;
  const present =
    left.type.kind === "string" && typeof value === "string"
      ? compareText(operator, left, value)
      : compareNumbers(operator, presentAsNumber(left), toNumeric(right), coverage);
  const holdsForNull = HOLDS[operator](0, Number(value));
  if (holdsForNull && left.absence === "either") refuse("compares a value that may be null or undefined");
  return holdsForNull && left.absence === "null" ? or(present, isMissing(left)) : present;
}

/** JavaScript sorts by UTF-16 unit and Spark by code point. They agree against text below the surrogates. */
function compareText(operator: Relational, left: Computed, value: string): Expression {
  if (/[\ud800-\uffff]/.test(value)) refuse("compares with text that Spark sorts differently");
  return builtin(operator, left.expression, toComputed(known(value)).expression);
}

function compareNumbers(operator: string, first: Computed, second: Computed, coverage: Coverage): Expression {
  // A long is compared with a double as a double, which rounds one beyond 2^53.
  const exact = (number: Computed, { type, expression }: Computed): Computed => {
    const isSmall = expression.kind === "literal" && Math.abs(Number(expression.value)) <= MAX_SAFE;
    return isIntegral(type) || isSmall ? number : withoutBigInts(number, coverage);
  };
  const [left, right] = [exact(first, second), exact(second, first)];
  // Spark's NaN is the greatest number, so it passes only on the side that must be the greater.
  const greater = operator.startsWith("<") && operator !== "<=>" ? right : left;
  return and(builtin(operator, operand(left), operand(right)), isNotNaN(greater));
}

/** A small constant is an int, so that a column of ints is compared without a cast, and a scan can test it. */
function operand({ expression }: Computed): Expression {
  const isSmall =
    expression.kind === "literal" &&
    typeof expression.value === "bigint" &&
    BigInt.asIntN(32, expression.value) === expression.value;
  return isSmall ? int(Number(expression.value)) : expression;
}

function typeOfPrimitive(term: Computed): string {
  if (isNumber(term)) return "number";
  const { kind } = term.type;
  return kind === "string" || kind === "boolean" ? kind : refuse(`compares ${describe(term)} by identity`);
}

/** `===`, or with `isLoose`, `==`. */
export function equality(first: Term, second: Term, isLoose: boolean, coverage: Coverage): Expression {
  if (isAbsent(second)) return equalsAbsent(first, second.value, isLoose);
  if (isAbsent(first)) return equalsAbsent(second, first.value, isLoose);
  const [left, right] = [toComputed(first), toComputed(second)];
  const absences = [left.absence, right.absence];
  const mayBothBeAbsent = !absences.includes("never");
  if (mayBothBeAbsent && !isLoose && absences.includes("either")) {
    refuse("compares values that may be null or undefined");
  }
  const absentAreEqual = mayBothBeAbsent && (isLoose || left.absence === right.absence);
  if (typeOfPrimitive(left) !== typeOfPrimitive(right)) {
    if (isLoose) refuse("compares values of two types with ==");
    return absentAreEqual ? and(isMissing(left), isMissing(right)) : FALSE;
  }
  const operator = absentAreEqual ? "<=>" : "=";
  return isNumber(left)
    ? compareNumbers(operator, presentAsNumber(left), presentAsNumber(right), coverage)
    : builtin(operator, left.expression, right.expression);
}

function equalsAbsent(term: Term, absent: unknown, isLoose: boolean): Expression {
  if (isLoose) return isMissing(term);
  if (term.kind !== "computed") return term.kind === "known" && term.value === absent ? TRUE : FALSE;
  if (term.absence === "either") refuse("tells null from undefined");
  return term.absence === String(absent) ? isMissing(term) : FALSE;
}

/** `includes` on a captured array, or `has` on a captured set. */
export function membership(term: Term, members: readonly unknown[]): Expression {
  const needle = toComputed(term);
  const kind = typeOfPrimitive(needle);
  const alike = members.filter((member) => typeof member === kind);
  const isExact = (member: unknown): boolean => typeof member !== "number" || Math.abs(member) <= MAX_SAFE;
  if (!alike.every(isExact) || members.some((member) => typeof member === "bigint")) {
    refuse("looks among very large numbers or NaN");
  }
  const absent = [null, undefined].filter((each) => members.includes(each));
  const isAbsentMember = or(...absent.map((each) => equalsAbsent(needle, each, absent.length === 2)));
  if (alike.length === 0) return isAbsentMember;
  const sought = kind === "number" ? presentAsNumber(needle) : needle;
  const literals = alike.map((value) => operand(toComputed(known(value))));
  return or(builtin("in", sought.expression, ...literals), isAbsentMember);
}
