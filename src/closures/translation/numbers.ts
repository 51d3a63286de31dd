// JavaScript's arithmetic is that of doubles. Integers stand in for it only while they are sure to agree.
import { isIntegral, types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { builtin } from "../../plan/expression.ts";
import type { Coverage } from "./coverage.ts";
import { not, or } from "./logic.ts";
import type { Computed, Term } from "./terms.ts";
import {
  castTo,
  describe,
  double,
  isAbsent,
  isNotNaN,
  isNumber,
  known,
  long,
  MAX_SAFE,
  refuse,
  toComputed,
  valueOf,
} from "./terms.ts";

/** Up to this many digits, every engine turns a decimal into the nearest double. */
const EXACT_DECIMAL_DIGITS = 15;
const MS_PER_DAY = 86_400_000;
/** The furthest from 1970 that a `Date` can be. */
export const MAX_DATE_MS = 8.64e15;

/** `Number(value)`, as an operator applies it. A long that may be a bigint stays as it is. */
export function toNumeric(term: Term): Computed {
  if (isAbsent(term)) return toComputed(known(Number(term.value)));
  if (term.kind === "known" && term.value instanceof Date) return toComputed(known(term.value.getTime()));
  const given = toComputed(term);
  const number = { ...presentAsNumber(given), absence: "never" as const };
  if (given.absence === "never") return number;
  if (given.absence === "either") return refuse("computes with a value that may be null or undefined");
  if (given.absence === "undefined") {
    if (number.bound !== undefined && number.bound > MAX_SAFE)
      refuse("computes with a long that may be undefined");
    return valueOf(builtin("coalesce", asDouble(number), double(NaN)), types.double);
  }
  const zero = isIntegral(number.type) ? long(0) : double(0);
  return {
    ...number,
    type: isIntegral(number.type) ? types.long : types.double,
    expression: builtin("coalesce", number.expression, zero),
    double: number.double && builtin("coalesce", number.double, double(0)),
  };
}

/** The number for each value that is there. NULL stays NULL. */
export function presentAsNumber(term: Computed): Computed {
  const { expression, type, absence } = term;
  const whole = (value: Expression, bound: number): Computed => ({
    ...valueOf(value, types.long, bound),
    absence,
  });
  if (type.kind === "float" || (type.kind === "decimal" && type.precision <= EXACT_DECIMAL_DIGITS)) {
    return { ...valueOf(castTo(expression, types.double), types.double), absence };
  }
  if (isNumber(term)) return term;
  if (type.kind === "boolean") return whole(castTo(expression, types.long), 1);
  if (type.kind === "timestamp") return whole(builtin("unix_millis", expression), MAX_DATE_MS);
  if (type.kind === "date")
    return whole(builtin("*", builtin("unix_date", expression), long(MS_PER_DAY)), MAX_DATE_MS);
  return refuse(`takes ${describe(term)} for a number`);
}

/** Arithmetic that mixes a bigint with a number throws, so such rows are left to the function. */
export function withoutBigInts(number: Computed, coverage: Coverage): Computed {
  const { expression, type, bound = 0 } = number;
  if (!isIntegral(type) || bound <= MAX_SAFE) return number;
  coverage.failsWhen(or(builtin(">", expression, long(MAX_SAFE)), builtin("<", expression, long(-MAX_SAFE))));
  return { ...number, bound: MAX_SAFE };
}

export function toNumber(term: Term, coverage: Coverage): Computed {
  return withoutBigInts(toNumeric(term), coverage);
}

export function asDouble({ expression, type, double: exact }: Computed): Expression {
  if (exact || type.kind === "double") return exact ?? expression;
  return expression.kind === "literal" ? double(Number(expression.value)) : castTo(expression, types.double);
}

function asLong({ expression, type }: Computed): Expression {
  return type.kind === "long" ? expression : castTo(expression, types.long);
}

function constantOf({ expression }: Computed): number | undefined {
  return expression.kind === "literal" ? Number(expression.value) : undefined;
}

export function arithmetic(operator: string, left: Computed, right: Computed): Computed {
  const [dividend, divisor] = [asDouble(left), asDouble(right)];
  const isNonZero = Boolean(constantOf(right));
  const exact = builtin(operator, dividend, divisor);
  if (operator === "/" || (operator === "%" && !isNonZero)) {
    // Spark raises an error for a divisor of 0. The power gives infinity with the sign of that zero.
    const byZero =
      operator === "/" ? builtin("*", dividend, builtin("power", divisor, double(-1))) : double(NaN);
    return valueOf(
      isNonZero ? exact : builtin("when", builtin("=", divisor, double(0)), byZero, exact),
      types.double,
    );
  }
  if (left.bound === undefined || right.bound === undefined) return valueOf(exact, types.double);
  const bound = boundOf(operator, left.bound, right.bound);
  // A row that was left to the function may still be computed, and a long there could overflow.
  const cannotOverflow = operator === "%" || Math.max(left.bound, right.bound) < MAX_SAFE;
  if (!isIntegral(left.type) || !isIntegral(right.type) || bound >= MAX_SAFE || !cannotOverflow) {
    return valueOf(exact, types.double, bound);
  }
  const operand = operator === "%" ? long(Math.abs(constantOf(right)!)) : asLong(right);
  return { ...valueOf(builtin(operator, asLong(left), operand), types.long, bound), double: exact };
}

function boundOf(operator: string, left: number, right: number): number {
  if (operator === "%") return Number.isFinite(left) ? right : Infinity;
  return operator === "*" ? left * right || Math.max(left, right) : left + right;
}

export function negated(number: Computed): Computed {
  const constant = constantOf(number);
  return constant === undefined
    ? arithmetic("*", number, toComputed(known(-1)))
    : toComputed(known(-constant));
}

/** Spark's `floor` and `round` give integers and decimals. `rint` keeps a double, with its NaN and its -0. */
function floor(value: Expression): Expression {
  const nearest = builtin("rint", value);
  return builtin("when", builtin(">", nearest, value), builtin("-", nearest, double(1)), nearest);
}

function ceil(value: Expression): Expression {
  return builtin("*", floor(builtin("*", value, double(-1))), double(-1));
}

function round(value: Expression): Expression {
  const nearest = builtin("rint", value);
  return builtin(
    "when",
    builtin("=", builtin("-", value, nearest), double(0.5)),
    builtin("+", nearest, double(1)),
    nearest,
  );
}

function trunc(value: Expression): Expression {
  return builtin("when", builtin("<", value, double(0)), ceil(value), floor(value));
}

const ROUNDINGS = new Map(Object.entries({ floor, ceil, round, trunc }));

/** The functions of `Math` whose results are exact. The others differ between libraries in the last digit. */
export function mathCall(name: string, args: readonly Term[], coverage: Coverage): Computed {
  const numbers = args.map((arg) => toNumber(arg, coverage));
  const [first] = numbers;
  if (first && (name === "min" || name === "max")) return numbers.reduce((a, b) => extreme(name, a, b));
  if (!first || numbers.length > 1) return refuse(`calls Math.${name}`);
  const value = asDouble(first);
  const rounding = ROUNDINGS.get(name);
  if (rounding) return first.bound === undefined ? valueOf(rounding(value), types.double, Infinity) : first;
  if (name === "abs") return valueOf(builtin("abs", value), types.double, first.bound);
  if (name === "sqrt") return valueOf(builtin("sqrt", value), types.double);
  if (name !== "sign") return refuse(`calls Math.${name}`);
  const isItself = or(builtin("=", value, double(0)), not(isNotNaN(first)));
  return valueOf(builtin("when", isItself, value, builtin("signum", value)), types.double, Infinity);
}

/** NaN wins, and -0 is less than 0. Of two zeros, the sum is the greater. */
function extreme(name: "min" | "max", left: Computed, right: Computed): Computed {
  const [first, second] = [asDouble(left), asDouble(right)];
  const minus = (value: Expression): Expression => builtin("*", value, double(-1));
  const ofZeros =
    name === "max" ? builtin("+", first, second) : minus(builtin("+", minus(first), minus(second)));
  const areZeros = builtin("and", builtin("=", first, double(0)), builtin("=", second, double(0)));
  const pick = name === "max" ? "greatest" : "least";
  const hasNaN = or(not(isNotNaN(left)), not(isNotNaN(right)));
  const exact = builtin("when", hasNaN, double(NaN), areZeros, ofZeros, builtin(pick, first, second));
  if (left.bound === undefined || right.bound === undefined) return valueOf(exact, types.double);
  const bound = Math.max(left.bound, right.bound);
  if (!isIntegral(left.type) || !isIntegral(right.type)) return valueOf(exact, types.double, bound);
  return { ...valueOf(builtin(pick, asLong(left), asLong(right)), types.long, bound), double: exact };
}

/** A whole number as a long. Rows where it is beyond `limit`, or NaN, are left to the function. */
export function toLong(number: Computed, limit: number, coverage: Coverage): Expression {
  const { expression, type, bound = Infinity } = number;
  if (bound >= limit) coverage.failsWhen(builtin(">=", builtin("abs", asDouble(number)), double(limit)));
  return isIntegral(type) ? asLong(number) : castTo(expression, types.long, true);
}
