import type { DataType, DecimalType } from "../../plan/data-type.ts";
import { isIntegral, MAX_PRECISION, types } from "../../plan/data-type.ts";
import { ansiRemedy, KindlingError } from "../../plan/errors.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Constant, TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import { decimalText } from "../../values/number-text.ts";
import { magnitude, powerOfTen, rescale } from "../../values/whole-numbers.ts";
import type { CastMode } from "../casts/mode.ts";
import { engineType } from "../core/engine-types.ts";
import { narrowedOrNull, native, nativeAs, raise } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import type { SqlPiece } from "../core/sql.ts";
import { sql } from "../core/sql.ts";

/** DuckDB holds a decimal of up to this many digits in 64 bits, and a wider one in 128. */
export const NARROW_PRECISION = 18;

const INTEGRAL_DIGITS = { byte: 3, short: 5, integer: 10, long: 20 };
const OUT_OF_RANGE = "NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION";

/** The decimal type that holds every value of an integral or decimal type. */
export function asDecimal(type: DataType): DecimalType | undefined {
  if (type.kind === "decimal") return type;
  return isIntegral(type) ? types.decimal(INTEGRAL_DIGITS[type.kind], 0) : undefined;
}

/** The decimal type that Spark casts an argument to, where a function takes only decimals. */
export function impliedDecimal(type: DataType): DecimalType | undefined {
  if (type.kind === "float") return types.decimal(14, 7);
  if (type.kind === "double") return types.decimal(30, 15);
  return type.kind === "string" || type.kind === "null" ? types.decimal(38, 18) : asDecimal(type);
}

export function wholeDigits({ precision, scale }: DecimalType): number {
  return precision - scale;
}

export function boundedDecimal(precision: number, scale: number): DecimalType {
  return types.decimal(Math.min(precision, MAX_PRECISION), Math.min(scale, MAX_PRECISION));
}

/** Rounding may carry into one more digit. */
export function roundedType(from: DecimalType, scale: number): DecimalType {
  const digits = wholeDigits(from) + 1;
  return scale < 0 ? boundedDecimal(Math.max(digits, 1 - scale), 0) : boundedDecimal(digits + scale, scale);
}

/** Whether every value of `from` is a value of `to`. */
export function holdsExactly(to: DecimalType, from: DecimalType): boolean {
  return wholeDigits(to) >= wholeDigits(from) && to.scale >= from.scale;
}

/** Whether every value of `from` fits `to` once it is rounded, which may carry into one more digit. */
export function holdsRounded(to: DecimalType, from: DecimalType): boolean {
  return holdsExactly(to, from) || wholeDigits(to) > wholeDigits(from);
}

/** Digits at the type's scale, if it has room for them. Otherwise an error in ANSI mode, and NULL in the others. */
export function checkedDecimal(unscaled: bigint, type: DecimalType, mode: CastMode): bigint | null {
  if (magnitude(unscaled) < powerOfTen(type.precision)) return unscaled;
  if (mode !== "ansi") return null;
  throw new KindlingError(OUT_OF_RANGE, decimalText(unscaled, type.scale) + tooLargeFor(type));
}

/** Rounds a decimal half up to another decimal type. One too large is an error in ANSI mode, and else NULL. */
export function fitDecimal(value: TypedExpression, to: DecimalType, mode: CastMode): TypedExpression {
  const rounded = roundedQuickly(value, to.scale);
  if (holdsRounded(to, asDecimal(value.type)!)) return native(to, sql`CAST(${rounded} AS ${engineType(to)})`);
  if (mode !== "ansi") return narrowedOrNull(to, rounded);
  const attempt = native(to, sql`TRY_CAST(${rounded} AS ${engineType(to)})`, true);
  const failure = raise(OUT_OF_RANGE, value, tooLargeFor(to));
  return native(to, sql`coalesce(${attempt}, CASE WHEN ${value} IS NOT NULL THEN ${failure} END)`, true);
}

/** Rounds a wide decimal ahead of its cast, and leaves any other to the cast. */
function roundedQuickly(value: TypedExpression, scale: number): TypedExpression {
  const from = asDecimal(value.type)!;
  if (from.scale <= scale || from.precision <= NARROW_PRECISION) return value;
  const type = roundedType(from, scale);
  const exact = kernel("round", [value], type, (unscaled: bigint) => rescale(unscaled, from.scale, scale));
  const byCast = (narrow: TypedExpression): SqlPiece =>
    nativeAs(types.decimal(NARROW_PRECISION, scale), sql`${narrow}`);
  return narrowWhereItFits(value, type, byCast, exact);
}

/** It leaves a digit for a carry. */
const FITTING_PRECISION = NARROW_PRECISION - 1;

function mayFitNarrow(type: DataType): type is DecimalType {
  return type.kind === "decimal" && type.precision > NARROW_PRECISION && type.scale < FITTING_PRECISION;
}

/**
 * DuckDB takes a microsecond to divide 128 bits, as any rounding does. Most values of a wide decimal fit 64, and go
 * through the calculation as those.
 */
export function narrowWhereItFits(
  value: TypedExpression,
  type: DataType,
  calculation: (number: TypedExpression) => SqlPiece,
  otherwise = calculation(value),
): TypedExpression {
  const from = value.type;
  const general = nativeAs(type, sql`${otherwise}`);
  if (!mayFitNarrow(from)) return general;
  const fits = sql`abs(${value}) < ${constant(from, powerOfTen(FITTING_PRECISION))}`;
  const narrow = nativeAs(types.decimal(FITTING_PRECISION, from.scale), sql`${value}`);
  const quick = nativeAs(type, sql`${calculation(narrow)}`);
  return native(type, sql`CASE WHEN ${fits} THEN ${quick} ELSE ${general} END`);
}

function tooLargeFor(type: DecimalType): string {
  return ` does not fit ${simpleString(type)}. ${ansiRemedy("try_cast or a try_ function")}`;
}

/** One in the last place of the scale: 0.01 for 2. */
export function unitOfScale(scale: number): Constant {
  return constant(types.decimal(Math.max(scale, 1), scale), 1n);
}

/** The decimal whose digits are those of a whole number. */
export function fromUnscaled(whole: SqlPiece, type: DecimalType): TypedExpression {
  const digits = sql`CAST(${whole} AS ${engineType(types.decimal(type.precision, 0))})`;
  return native(type, sql`CAST(${digits} * ${unitOfScale(type.scale)} AS ${engineType(type)})`);
}
