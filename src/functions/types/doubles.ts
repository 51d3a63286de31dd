import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { literal, native } from "../core/expressions.ts";
import type { Sql, SqlPiece } from "../core/sql.ts";
import { sql } from "../core/sql.ts";

/** Every decimal of this many digits has a double of its own, whose shortest text it is. */
export const DOUBLE_DIGITS = 15;
/** The greatest power of ten that a double holds exactly. */
export const EXACT_POWER = 22;

/** Multiplies a double by a power of ten, with one rounding. */
export function shifted(value: SqlPiece, places: number): Sql {
  const power = literal.double(Number(`1e${Math.abs(places)}`));
  return places < 0 ? sql`(${value} / ${power})` : sql`(${value} * ${power})`;
}

/**
 * The whole number nearest to `value * 10^scale`, where `value` counts as its shortest text, as in Spark: 1.005 gives
 * 101 at scale 2. The text is at or past a midpoint exactly when the double is at or past that midpoint's double, as long
 * as the midpoint has few enough digits. Where it has not, the result is NULL.
 */
export function roundedDigits(value: TypedExpression, scale: number, isHalfEven = false): TypedExpression {
  const size = sql`abs(${value})`;
  const below = sql`floor(${shifted(size, scale)})`;
  const midpoint = shifted(sql`(${below} + 0.5)`, -scale);
  const isUp = isHalfEven
    ? sql`${size} > ${midpoint} OR (${size} = ${midpoint} AND ${below} % 2 = 1)`
    : sql`${size} >= ${midpoint}`;
  const limit = literal.double(Number(`1e${DOUBLE_DIGITS - 1 - scale}`));
  // Adding zero turns -0.0 into 0.0.
  const digits = sql`(${below} + CAST(${isUp} AS DOUBLE)) * sign(${value}) + 0`;
  return native(types.double, sql`CASE WHEN ${size} < ${limit} THEN ${digits} END`, true);
}
