// Times and the finest timestamps are held as counts of nanoseconds. Work on calendars and zones is done on the
// whole microseconds, and the rest is put back after it.
import type { NanoTimestampType, TimeType } from "../../plan/data-type.ts";
import { isNanoTimestamp, types } from "../../plan/data-type.ts";
import type { Settings } from "../../plan/settings.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { MICROS_PER_DAY, NANOS_PER_MICRO } from "../../values/datetime/calendar.ts";
import { stepOfPrecision } from "../../values/datetime/nanoseconds.ts";
import { native, nativeAs } from "../core/expressions.ts";
import type { Sql, SqlPiece } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { floorRemainder, inMicros, localOf, microsOf } from "./clocks.ts";

/** Drops the fractional digits of a count past a precision. */
export function cutNanos(nanos: SqlPiece, precision: number): Sql {
  if (precision === 9) return sql`${nanos}`;
  return sql`((${nanos}) - ${floorRemainder(nanos, stepOfPrecision(precision))})`;
}

/** A time or a timestamp of nanoseconds, from its count. */
export function ofNanos(type: TimeType | NanoTimestampType, nanos: SqlPiece): TypedExpression {
  return nativeAs(type, cutNanos(nanos, type.precision));
}

/** The nanoseconds past the whole microsecond, which are 0 for a type that has none. */
export function nanosOfMicro(value: TypedExpression): Sql {
  const hasNanos = isNanoTimestamp(value.type) || value.type.kind === "time";
  return hasNanos ? sql`CAST(${floorRemainder(value, NANOS_PER_MICRO)} AS BIGINT)` : sql`0`;
}

/** A timestamp of microseconds with the nanoseconds of `source` added. */
export function withNanosOf(
  source: TypedExpression,
  timestamp: TypedExpression,
  type: NanoTimestampType,
): TypedExpression {
  return ofNanos(
    type,
    sql`CAST(${microsOf(timestamp)} AS HUGEINT) * ${NANOS_PER_MICRO} + ${nanosOfMicro(source)}`,
  );
}

/** Applies a change of whole microseconds to a timestamp of any precision. */
export function keepingNanos(
  value: TypedExpression,
  change: (timestamp: TypedExpression) => TypedExpression,
): TypedExpression {
  const changed = change(inMicros(value));
  return isNanoTimestamp(value.type) ? withNanosOf(value, changed, value.type) : changed;
}

/** The time of day that the session's clocks show at a timestamp. */
export function timeOfDay(value: TypedExpression, type: TimeType, settings: Settings): TypedExpression {
  const micros = floorRemainder(microsOf(localOf(value, settings)), MICROS_PER_DAY);
  return ofNanos(type, sql`${micros} * ${NANOS_PER_MICRO} + ${nanosOfMicro(value)}`);
}

/** A day's timestamp_ntz at a time, to the microsecond. */
export function atTime(date: TypedExpression, time: TypedExpression): TypedExpression {
  return native(types.timestampNtz, sql`${date} + to_microseconds(${time} // ${NANOS_PER_MICRO})`);
}
