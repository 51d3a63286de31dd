import type { DataType, DecimalType } from "../../plan/data-type.ts";
import { isFloating, isIntegral, types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import { MAX_PLAIN_SCALE } from "../../values/number-text.ts";
import { FALSE_WORDS, TRUE_WORDS } from "../../values/plain-text.ts";
import { bitsOf, powerOfTen } from "../../values/whole-numbers.ts";
import { engineType } from "../core/engine-types.ts";
import { literal, narrowedOrNull, native } from "../core/expressions.ts";
import type { Sql, SqlPiece } from "../core/sql.ts";
import { joined, sql, text } from "../core/sql.ts";
import { fitDecimal, fromUnscaled, narrowWhereItFits } from "../types/decimals.ts";
import { DOUBLE_DIGITS, roundedDigits } from "../types/doubles.ts";
import type { Exact } from "../core/exact.ts";
import { asKernel, folded, withFallback } from "../core/exact.ts";
import { wrappedSql } from "../types/integers.ts";
import { convertValue } from "./conversions.ts";
import type { CastMode } from "./mode.ts";

const FLOAT_DIGITS = 7;

/** Text that DuckDB reads as Spark does. DuckDB also takes forms that Spark refuses, such as `1_000` and `0x10`. */
const PLAIN_INTEGER = text(" *[+-]?[0-9]+ *");
const PLAIN_DECIMAL = text(" *[+-]?[0-9]+(\\.[0-9]+)? *");
const PLAIN_DOUBLE = text(" *[+-]?[0-9]+(\\.[0-9]+)?([eE][+-]?[0-9]{1,3})? *");

/** A cast among numbers, booleans, strings and binary. SQL converts the usual values, and TypeScript the odd ones. */
export function castAtomic(value: TypedExpression, to: DataType, mode: CastMode): TypedExpression {
  const conversion = { from: value.type, to, mode };
  const exact: Exact = {
    name: "cast",
    args: [value],
    type: to,
    compute: (item) => convertValue(item, conversion),
  };
  return folded(exact) ?? castColumn(value, to, mode, exact);
}

function castColumn(value: TypedExpression, to: DataType, mode: CastMode, exact: Exact): TypedExpression {
  if (value.type.kind === "string") return fromString(value, to, exact);
  switch (to.kind) {
    case "string":
      return toText(value, mode, exact);
    case "boolean":
      return native(to, sql`${value} <> 0`);
    case "binary":
      return asKernel(exact);
    case "decimal":
      return toDecimal(value, to, mode, exact);
    case "float":
    case "double":
      return toFloating(value, to);
    default:
      return toIntegral(value, to, mode, exact);
  }
}

function engineCast(value: SqlPiece, to: DataType): Sql {
  return sql`CAST(${value} AS ${engineType(to)})`;
}

function engineTryCast(value: SqlPiece, to: DataType): Sql {
  return sql`TRY_CAST(${value} AS ${engineType(to)})`;
}

function fromString(value: TypedExpression, to: DataType, exact: Exact): TypedExpression {
  if (to.kind === "binary") return native(to, sql`encode(${value})`);
  if (to.kind === "boolean") {
    const isAmong = (words: string[]): Sql => sql`lower(${value}) IN (${joined(words.map(text))})`;
    return withFallback(
      sql`CASE WHEN ${isAmong(TRUE_WORDS)} THEN true WHEN ${isAmong(FALSE_WORDS)} THEN false END`,
      exact,
    );
  }
  const fractional = to.kind === "decimal" ? PLAIN_DECIMAL : PLAIN_DOUBLE;
  const plain = isIntegral(to) ? PLAIN_INTEGER : fractional;
  return withFallback(
    sql`CASE WHEN regexp_full_match(${value}, ${plain}) THEN ${engineTryCast(value, to)} END`,
    exact,
  );
}

function toText(value: TypedExpression, mode: CastMode, exact: Exact): TypedExpression {
  const from = value.type;
  const printed = engineCast(value, types.string);
  if (from.kind === "binary") {
    // DuckDB's 'ignore' would leave some bad bytes in. 'replace' overwrites its input, so it gets a copy.
    const decoded = sql`decode(${value} || CAST('' AS BLOB), 'replace')`;
    return withFallback(sql`CASE WHEN encode(${decoded}) = ${value} THEN ${decoded} END`, exact);
  }
  if (isFloating(from)) {
    // In this range neither Java nor DuckDB writes an exponent.
    const size = sql`abs(${engineCast(value, types.double)})`;
    const isPlain = sql`(${size} >= ${literal.double(1e-3)} AND ${size} < ${literal.double(1e7)}) OR ${value} = 0`;
    // DuckDB sometimes writes more of a float's digits than it needs, but never in text this short.
    const isShortest = from.kind === "float" ? sql` AND strlen(${printed}) <= ${FLOAT_DIGITS}` : sql``;
    return withFallback(sql`CASE WHEN (${isPlain})${isShortest} THEN ${printed} END`, exact);
  }
  if (from.kind !== "decimal") return native(types.string, printed);
  // DuckDB leaves out the zero before the point where the type has no room for a digit there.
  const plain = from.precision === from.scale ? sql`replace(${printed}, '.', '0.')` : printed;
  if (mode === "ansi" || from.scale <= MAX_PLAIN_SCALE) return native(types.string, plain);
  const least = constant(from, powerOfTen(from.scale - MAX_PLAIN_SCALE));
  return withFallback(sql`CASE WHEN abs(${value}) >= ${least} THEN ${plain} END`, exact);
}

function toIntegral(value: TypedExpression, to: DataType, mode: CastMode, exact: Exact): TypedExpression {
  const from = value.type;
  if (from.kind === "boolean" || (isIntegral(from) && bitsOf(from) < bitsOf(to))) {
    return native(to, engineCast(value, to));
  }
  // DuckDB's cast rounds, where Spark's cuts the fraction off.
  const truncated = (number: TypedExpression): Sql => engineTryCast(sql`trunc(${number})`, to);
  if (!isIntegral(from)) return withFallback(narrowWhereItFits(value, to, truncated), exact);
  if (mode === "legacy") return native(to, wrappedSql(value, to));
  return mode === "try" ? narrowedOrNull(to, value) : withFallback(engineTryCast(value, to), exact);
}

function toFloating(value: TypedExpression, to: DataType): TypedExpression {
  const from = value.type;
  const direct = engineCast(value, to);
  if (from.kind === "double") {
    // DuckDB refuses a double that is too large for a float, but not an infinity.
    const infinite = engineCast(sql`${value} * ${literal.double(Infinity)}`, to);
    return native(to, sql`coalesce(${engineTryCast(value, to)}, ${infinite})`);
  }
  const digits = to.kind === "float" ? FLOAT_DIGITS : DOUBLE_DIGITS;
  if (from.kind !== "decimal" || from.precision <= digits) return native(to, direct);
  // With more digits, DuckDB's cast rounds twice. Its reading of text rounds once.
  const throughText = engineCast(engineCast(value, types.string), to);
  if (from.scale > digits) return native(to, throughText);
  const limit = constant(from, powerOfTen(digits));
  return native(to, sql`CASE WHEN abs(${value}) < ${limit} THEN ${direct} ELSE ${throughText} END`);
}

function toDecimal(value: TypedExpression, to: DecimalType, mode: CastMode, exact: Exact): TypedExpression {
  if (value.type.kind === "boolean") {
    return fitDecimal(native(types.byte, engineCast(value, types.byte)), to, mode);
  }
  if (!isFloating(value.type)) return fitDecimal(value, to, mode);
  const double = native(types.double, engineCast(value, types.double));
  const printed = engineCast(double, types.string);
  const throughText = sql`CASE WHEN regexp_full_match(${printed}, ${PLAIN_DECIMAL}) THEN ${engineTryCast(printed, to)} END`;
  if (to.scale >= DOUBLE_DIGITS) return withFallback(throughText, exact);
  const digits = engineCast(roundedDigits(double, to.scale), types.long);
  const direct = native(to, engineTryCast(fromUnscaled(digits, types.decimal(DOUBLE_DIGITS, to.scale)), to));
  return withFallback(sql`coalesce(${direct}, ${throughText})`, exact);
}
