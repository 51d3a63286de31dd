import type { DecimalType } from "../../plan/data-type.ts";
import { MAX_PRECISION, types } from "../../plan/data-type.ts";
import type { Settings } from "../../plan/settings.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import { divideRounded, powerOfTen, rescale, wrappedValue } from "../../values/whole-numbers.ts";
import type { CastMode } from "../casts/mode.ts";
import { engineType } from "../core/engine-types.ts";
import { literal, native, nativeAs } from "../core/expressions.ts";
import type { Sql } from "../core/sql.ts";
import { joined, sql } from "../core/sql.ts";
import {
  asDecimal,
  boundedDecimal,
  checkedDecimal,
  fitDecimal,
  fromUnscaled,
  NARROW_PRECISION,
  wholeDigits,
} from "../types/decimals.ts";
import { DOUBLE_DIGITS, shifted } from "../types/doubles.ts";
import type { Exact } from "../core/exact.ts";
import { asKernel, folded } from "../core/exact.ts";
import { nonZeroDivisor } from "./division.ts";

export type DecimalOperator = "+" | "-" | "*" | "/" | "%" | "pmod";

/** When a result needs more than 38 digits, Spark keeps at least this many of its fraction. */
const LEAST_SCALE = 6;

/** SQL for a result with all its digits, and the tests that single out the rows for which it would overflow. */
interface Attempt {
  readonly value: TypedExpression;
  readonly overflows: readonly Sql[];
}

/** Spark's arithmetic on two decimals: exact, then rounded half up to the result's type. */
export function decimalArithmetic(
  operator: DecimalOperator,
  left: TypedExpression,
  right: TypedExpression,
  mode: CastMode,
  settings: Settings,
): TypedExpression {
  const allowsLoss = settings.get("spark.sql.decimalOperations.allowPrecisionLoss") !== "false";
  const type = resultType(operator, typeOf(left), typeOf(right), allowsLoss);
  if (operator === "/")
    return divideDecimals(left, nonZeroDivisor(left, right, "quotient", mode), type, mode);
  if (operator === "%" || operator === "pmod") {
    return calculate(operator, left, nonZeroDivisor(left, right, "remainder", mode), type, mode);
  }
  const wide = calculate(operator, left, right, type, mode);
  if (wide.kind === "constant" || !hasNarrowForm(operator, left, right, type)) return wide;
  return {
    ...native(type, sql`${wide}`),
    template: [2],
    narrowTemplate: [0, ` ${operator} `, 1],
    args: [left, right, wide],
  };
}

/** Whether DuckDB's own operator, which stays in 64 bits and checks for overflow, gives the exact result. */
function hasNarrowForm(
  operator: "+" | "-" | "*",
  left: TypedExpression,
  right: TypedExpression,
  type: DecimalType,
): boolean {
  const scales = [typeOf(left).scale, typeOf(right).scale] as const;
  const scale = operator === "*" ? scales[0] + scales[1] : Math.max(...scales);
  if (type.precision <= NARROW_PRECISION || type.scale !== scale || scale >= NARROW_PRECISION) return false;
  return [left, right].every((side) => {
    // A sum first brings both sides to one scale, which must not be the step that overflows.
    const addedDigits = operator === "*" ? 0 : scale - typeOf(side).scale;
    const isNarrowResult = side.kind === "native" && side.narrowTemplate !== undefined;
    return typeOf(side).precision + addedDigits <= NARROW_PRECISION || (isNarrowResult && addedDigits === 0);
  });
}

/** The exact quotient of two decimals or integers, rounded half up to `type`. The divisor must not be zero. */
export function divideDecimals(
  dividend: TypedExpression,
  divisor: TypedExpression,
  type: DecimalType,
  mode: CastMode,
): TypedExpression {
  return { ...calculate("/", dividend, divisor, type, mode), nullable: true };
}

/** `div`: the quotient without its fraction, of which Spark keeps the low 64 bits. */
export function divideDecimalsToLong(
  left: TypedExpression,
  right: TypedExpression,
  mode: CastMode,
): TypedExpression {
  const [first, second] = [typeOf(left), typeOf(right)];
  const divisor = nonZeroDivisor(left, right, "quotient", mode);
  const scale = Math.max(first.scale, second.scale);
  const room = boundedDecimal(Math.max(wholeDigits(first) + second.scale, 1), 0);
  const exact: Exact = {
    name: "div",
    args: [left, divisor],
    type: types.long,
    compute(dividend: bigint, by: bigint) {
      const whole = rescale(dividend, first.scale, scale) / rescale(by, second.scale, scale);
      return checkedDecimal(whole, room, mode) === null ? null : wrappedValue(whole, types.long);
    },
  };
  if (Math.max(wholeDigits(first), wholeDigits(second)) + scale > DOUBLE_DIGITS) return asKernel(exact);
  const aligned = (side: TypedExpression): Sql =>
    sql`(${unscaled(side)} * ${powerOfTen(scale - typeOf(side).scale)})`;
  return folded(exact) ?? nativeAs(types.long, sql`${aligned(left)} // ${aligned(divisor)}`);
}

function typeOf(value: TypedExpression): DecimalType {
  return asDecimal(value.type)!;
}

function resultType(
  operator: DecimalOperator,
  left: DecimalType,
  right: DecimalType,
  allowsLoss: boolean,
): DecimalType {
  const limited = allowsLoss ? withFractionCut : boundedDecimal;
  const scale = Math.max(left.scale, right.scale);
  switch (operator) {
    case "+":
    case "-":
      return limited(Math.max(wholeDigits(left), wholeDigits(right)) + scale + 1, scale);
    case "*":
      return limited(left.precision + right.precision + 1, left.scale + right.scale);
    case "%":
    case "pmod":
      return limited(Math.min(wholeDigits(left), wholeDigits(right)) + scale, scale);
    case "/": {
      const whole = wholeDigits(left) + right.scale;
      const fraction = Math.max(LEAST_SCALE, left.scale + right.precision + 1);
      return allowsLoss ? withFractionCut(whole + fraction, fraction) : withBothCut(whole, fraction);
    }
  }
}

function withFractionCut(precision: number, scale: number): DecimalType {
  if (precision <= MAX_PRECISION) return types.decimal(precision, scale);
  const room = MAX_PRECISION - (precision - scale);
  return types.decimal(MAX_PRECISION, Math.max(room, Math.min(scale, LEAST_SCALE)));
}

function withBothCut(whole: number, fraction: number): DecimalType {
  const scale = Math.min(fraction, MAX_PRECISION);
  const excess = Math.min(whole, MAX_PRECISION) + scale - MAX_PRECISION;
  if (excess <= 0) return boundedDecimal(whole + scale, scale);
  return types.decimal(MAX_PRECISION, scale - Math.floor(excess / 2) - 1);
}

function calculate(
  operator: DecimalOperator,
  left: TypedExpression,
  right: TypedExpression,
  type: DecimalType,
  mode: CastMode,
): TypedExpression {
  const scales = [typeOf(left).scale, typeOf(right).scale, type.scale] as const;
  const exact: Exact = {
    name: `decimal ${operator}`,
    args: [left, right],
    type,
    compute: (first: bigint | number, second: bigint | number) =>
      checkedDecimal(exactDigits(operator, BigInt(first), BigInt(second), scales), type, mode),
  };
  const known = folded(exact);
  if (known) return known;
  const attempt = attemptOf(operator, left, right, type);
  if (!attempt) return asKernel(exact);
  const fitted = fitDecimal(attempt.value, type, mode);
  if (attempt.overflows.length === 0) return fitted;
  const overflows = joined(attempt.overflows, sql` OR `);
  return native(type, sql`CASE WHEN ${overflows} THEN ${asKernel(exact)} ELSE ${fitted} END`);
}

function exactDigits(
  operator: DecimalOperator,
  left: bigint,
  right: bigint,
  [leftScale, rightScale, resultScale]: readonly [number, number, number],
): bigint {
  if (operator === "*") return rescale(left * right, leftScale + rightScale, resultScale);
  if (operator === "/")
    return divideRounded(left * powerOfTen(resultScale + rightScale), right * powerOfTen(leftScale));
  const scale = Math.max(leftScale, rightScale);
  const [first, second] = [rescale(left, leftScale, scale), rescale(right, rightScale, scale)];
  if (operator === "+") return rescale(first + second, scale, resultScale);
  if (operator === "-") return rescale(first - second, scale, resultScale);
  const remainder = first % second;
  return rescale(
    operator === "pmod" && remainder < 0n ? (remainder + second) % second : remainder,
    scale,
    resultScale,
  );
}

function attemptOf(
  operator: DecimalOperator,
  left: TypedExpression,
  right: TypedExpression,
  type: DecimalType,
): Attempt | undefined {
  if (operator === "*") return product(left, right);
  if (operator === "/") return quotient(left, right, type.scale);
  const scale = Math.max(typeOf(left).scale, typeOf(right).scale);
  const digits = Math.max(wholeDigits(typeOf(left)), wholeDigits(typeOf(right)));
  const wide = boundedDecimal(digits + scale + 1, scale);
  if (wholeDigits(wide) === 0) return undefined;
  const [first, second] = [widened(left, wide), widened(right, wide)];
  const remainder = sql`(${first} % ${second})`;
  const body = {
    "+": sql`${first} + ${second}`,
    "-": sql`${first} - ${second}`,
    "%": remainder,
    pmod: sql`CASE WHEN ${remainder} < 0 AND ${right} > 0 THEN ${remainder} + ${second} ELSE ${remainder} END`,
  }[operator];
  // DuckDB gives a sum of narrow decimals the same type as Spark does.
  const isDirect = (operator === "+" || operator === "-") && wide.precision <= NARROW_PRECISION;
  return {
    value: isDirect
      ? native(wide, joined([left, right], operator === "+" ? sql` + ` : sql` - `))
      : nativeAs(wide, body),
    overflows: [left, right].flatMap((side) => exceeds(side, wholeDigits(wide) - 1)),
  };
}

function product(left: TypedExpression, right: TypedExpression): Attempt | undefined {
  const [first, second] = [typeOf(left), typeOf(right)];
  const [precision, scale] = [first.precision + second.precision, first.scale + second.scale];
  if (scale > MAX_PRECISION) return undefined;
  const wide = boundedDecimal(precision, scale);
  // DuckDB multiplies two narrow decimals in 64 bits, whatever the product needs.
  const needsWidening =
    precision > NARROW_PRECISION && Math.max(first.precision, second.precision) <= NARROW_PRECISION;
  const factor = needsWidening ? widened(left, types.decimal(NARROW_PRECISION + 1, first.scale)) : left;
  const value = nativeAs(wide, sql`${factor} * ${right}`);
  if (precision <= MAX_PRECISION) return { value, overflows: [] };
  // With so many places, making the doubles for an estimate takes longer than the kernel does.
  if (Math.max(first.scale, second.scale) > DOUBLE_DIGITS) return undefined;
  const estimate = sql`abs(CAST(${left} AS DOUBLE) * CAST(${right} AS DOUBLE))`;
  return { value, overflows: [sql`${estimate} > ${literal.double(0.99 * 10 ** wholeDigits(wide))}`] };
}

/**
 * DuckDB divides decimals as doubles, and 128-bit integers more slowly than JavaScript does. So this is long division
 * in two steps of 64 bits, for the operands that are small enough.
 */
function quotient(left: TypedExpression, right: TypedExpression, scale: number): Attempt | undefined {
  const [first, second] = [typeOf(left), typeOf(right)];
  const shift = scale + second.scale - first.scale;
  const lowShift = Math.min(shift, Math.max(NARROW_PRECISION - second.precision, Math.ceil(shift / 2)));
  const highShift = shift - lowShift;
  if (shift < 0 || lowShift >= NARROW_PRECISION) return undefined;
  const dividendDigits = Math.min(first.precision, DOUBLE_DIGITS, NARROW_PRECISION - highShift);
  const divisorDigits = Math.min(DOUBLE_DIGITS, NARROW_PRECISION - lowShift);

  const dividend = sql`(${unscaled(left)} * ${powerOfTen(highShift)})`;
  const divisor = unscaled(right);
  const half = sql`sign(${left}) * (abs(${divisor}) >> 1)`;
  const low = sql`(${dividend} % ${divisor} * ${powerOfTen(lowShift)} + ${half}) // ${divisor}`;
  const wide = types.decimal(Math.max(dividendDigits + shift, scale), scale);
  const holder = wide.precision <= NARROW_PRECISION ? sql`BIGINT` : sql`HUGEINT`;
  return {
    value: fromUnscaled(
      sql`CAST(${dividend} // ${divisor} AS ${holder}) * ${powerOfTen(lowShift)} + ${low}`,
      wide,
    ),
    overflows: [
      ...exceeds(left, dividendDigits - first.scale),
      ...exceeds(right, divisorDigits - second.scale),
    ],
  };
}

/** A decimal's digits as a long, if a double holds them all. DuckDB has no function for them. */
function unscaled(value: TypedExpression): Sql {
  const { scale } = typeOf(value);
  // Even without a fraction, a direct cast of a decimal divides, which is slow for a wide one.
  const digits = value.type.kind === "decimal" ? shifted(sql`CAST(${value} AS DOUBLE)`, scale) : value;
  return sql`CAST(${digits} AS BIGINT)`;
}

function widened(value: TypedExpression, type: DecimalType): Sql {
  return sql`CAST(${value} AS ${engineType(type)})`;
}

/** The test that a value has more digits before its point, if its type allows so many. */
function exceeds(value: TypedExpression, digits: number): Sql[] {
  const type = typeOf(value);
  if (wholeDigits(type) <= digits) return [];
  return [sql`abs(${value}) >= ${constant(type, powerOfTen(digits + type.scale))}`];
}
