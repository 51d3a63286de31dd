// Moves dates, times and timestamps by an amount.
import { types } from "../../plan/data-type.ts";
import type { Settings } from "../../plan/settings.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { MICROS_PER_DAY, NANOS_PER_DAY, NANOS_PER_MICRO } from "../../values/datetime/calendar.ts";
import { native, nativeAs, raise } from "../core/expressions.ts";
import type { Sql, SqlPiece } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { fromMicros, microsOf, onLocalClock, sessionZone } from "./clocks.ts";
import { ofNanos } from "./nanoseconds.ts";

export function plusDays(date: TypedExpression, days: SqlPiece): TypedExpression {
  return native(types.date, sql`${date} + CAST(${days} AS INTEGER)`);
}

/** For a date or a timestamp of either type. A day that the new month lacks becomes its last. */
export function plusMonths(value: TypedExpression, months: SqlPiece, settings: Settings): TypedExpression {
  if (value.type.kind === "date") return nativeAs(types.date, sql`${value} + to_months(${months})`);
  return onLocalClock(value, settings, (local) => sql`${local} + to_months(${months})`);
}

/** A day is not always 24 hours: the result shows the same time on the session's clocks. */
export function plusLocalDays(
  timestamp: TypedExpression,
  days: SqlPiece,
  settings: Settings,
): TypedExpression {
  if (hasEvenDays(timestamp, settings))
    return plusMicros(timestamp, sql`CAST(${days} AS BIGINT) * ${MICROS_PER_DAY}`);
  return onLocalClock(timestamp, settings, (local) => sql`${local} + to_days(${days})`);
}

export function plusMicros(timestamp: TypedExpression, micros: SqlPiece): TypedExpression {
  return native(timestamp.type, fromMicros(timestamp.type, sql`${microsOf(timestamp)} + (${micros})`));
}

/** Spark adds an interval's whole days on the session's clocks, and then the rest as elapsed time. */
export function plusDayTime(
  timestamp: TypedExpression,
  micros: SqlPiece,
  settings: Settings,
): TypedExpression {
  if (hasEvenDays(timestamp, settings)) return plusMicros(timestamp, micros);
  const moved = plusLocalDays(timestamp, sql`(${micros}) // ${MICROS_PER_DAY}`, settings);
  return plusMicros(moved, sql`(${micros}) % ${MICROS_PER_DAY}`);
}

export function plusCalendarInterval(
  timestamp: TypedExpression,
  interval: TypedExpression,
  settings: Settings,
): TypedExpression {
  const { months, days, micros } = partsOf(interval);
  return plusMicros(plusLocalDays(plusMonths(timestamp, months, settings), days, settings), micros);
}

/** A time does not wrap around midnight. */
export function timePlusMicros(
  time: TypedExpression,
  micros: SqlPiece,
  precision: number,
  givesNull: boolean,
): TypedExpression {
  const sum = sql`${time} + CAST(${micros} AS HUGEINT) * ${NANOS_PER_MICRO}`;
  const beyond = givesNull
    ? sql`NULL`
    : raise("DATETIME_OVERFLOW", "The time passes midnight. Use a timestamp, or try_add to get NULL.");
  const checked = sql`CASE WHEN ${sum} NOT BETWEEN 0 AND ${NANOS_PER_DAY - 1n} THEN ${beyond} ELSE CAST(${sum} AS BIGINT) END`;
  return ofNanos(types.time(precision), native(types.long, checked));
}

/** The three parts that a calendar interval is held in. */
export function partsOf(interval: TypedExpression): { months: Sql; days: Sql; micros: Sql } {
  return {
    months: sql`(year(${interval}) * 12 + month(${interval}))`,
    days: sql`day(${interval})`,
    micros: sql`((hour(${interval}) * 60 + minute(${interval})) * 60000000 + microsecond(${interval}))`,
  };
}

export function hasEvenDays(timestamp: TypedExpression, settings: Settings): boolean {
  return timestamp.type.kind === "timestampNtz" || sessionZone(settings).fixedOffset !== undefined;
}

/** Counts months from the year 0. */
export function monthNumber(local: SqlPiece): Sql {
  return sql`(year(${local}) * 12 + month(${local}))`;
}
