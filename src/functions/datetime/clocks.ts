// Moves between instants and what a zone's clocks show. All calendar work is done on the latter, as plain
// TIMESTAMPs, because DuckDB sends anything that touches a TIMESTAMPTZ's fields through ICU, even in UTC.
import type { DataType } from "../../plan/data-type.ts";
import { isNanoTimestamp, microsecondType, types } from "../../plan/data-type.ts";
import type { Settings } from "../../plan/settings.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import {
  clockOfMicros,
  longOrNothing,
  MICROS_PER_DAY,
  NANOS_PER_MICRO,
} from "../../values/datetime/calendar.ts";
import type { TimeZone } from "../../values/datetime/time-zones.ts";
import { instantOfLocal, localOfInstant, timeZoneOf } from "../../values/datetime/time-zones.ts";
import { once } from "../collections/lists.ts";
import { native, nativeAs } from "../core/expressions.ts";
import type { Sql, SqlPiece } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { tiered } from "../core/tiers.ts";
import { datetimeOverflow } from "./errors.ts";
import { offsetLookup } from "./offset-tables.ts";

export function sessionZone({ timeZone }: Settings): TimeZone {
  return timeZoneOf(timeZone);
}

export function isTimestamp({ kind }: DataType): boolean {
  return kind === "timestamp" || kind === "timestampNtz";
}

export function isAnyTimestamp(type: DataType): boolean {
  return isTimestamp(microsecondType(type));
}

/** Microseconds since 1970. */
export function microsOf(value: SqlPiece): Sql {
  return sql`epoch_us(${value})`;
}

/** The SQL of a timestamp or timestamp_ntz that holds these microseconds. */
export function fromMicros(type: DataType, micros: SqlPiece): Sql {
  return type.kind === "timestamp" ? sql`make_timestamptz(${micros})` : sql`make_timestamp(${micros})`;
}

/** Drops the nanoseconds of a timestamp that has them. Any other value stays as it is. */
export function inMicros(value: TypedExpression): TypedExpression {
  if (!isNanoTimestamp(value.type)) return value;
  const type = microsecondType(value.type);
  const micros = floorDivided(sql`CAST(${value} AS HUGEINT)`, NANOS_PER_MICRO);
  return native(type, fromMicros(type, sql`CAST(${micros} AS BIGINT)`));
}

/** The same microseconds under the other type of timestamp. */
export function reinterpret(value: TypedExpression, type: DataType): TypedExpression {
  if (value.type.kind === type.kind) return value;
  if (value.kind === "constant") return { ...constant(type, value.value), nullable: value.nullable };
  return native(type, fromMicros(type, microsOf(value)));
}

/** DuckDB's `//` rounds towards zero. The divisor must be positive. */
export function floorDivided(value: SqlPiece, divisor: SqlPiece): Sql {
  return sql`((${value}) // ${divisor} - CAST((${value}) % ${divisor} < 0 AS BIGINT))`;
}

/** The remainder that goes with `floorDivided`. */
export function floorRemainder(value: SqlPiece, divisor: SqlPiece): Sql {
  return sql`(((${value}) % ${divisor} + ${divisor}) % ${divisor})`;
}

/** What the zone's clocks show at an instant. */
export function toLocal(instant: TypedExpression, zone: TimeZone): TypedExpression {
  return shifted(instant, zone, types.timestampNtz);
}

/** The instant at which the zone's clocks show a time. */
export function toInstant(local: TypedExpression, zone: TimeZone): TypedExpression {
  return shifted(local, zone, types.timestamp);
}

function shifted(value: TypedExpression, zone: TimeZone, type: DataType): TypedExpression {
  if (zone.fixedOffset === 0) return reinterpret(value, type);
  const isToLocal = type.kind === "timestampNtz";
  const moved = (from: TypedExpression, offset: SqlPiece): Sql =>
    fromMicros(type, sql`${microsOf(from)} ${isToLocal ? sql`+` : sql`-`} ${offset}`);
  if (zone.fixedOffset !== undefined && value.kind !== "constant")
    return native(type, moved(value, zone.fixedOffset * 1e6));
  const move = isToLocal ? localOfInstant : instantOfLocal;
  const scale = isToLocal ? "instant" : "local";
  // An offset's look-up names its argument five times, and DuckDB shares nothing inside a CASE.
  return once(value, (from) =>
    tiered(`${isToLocal ? "to" : "from"} ${zone.id}`, [from], type, {
      exact: (micros: bigint) => longOrNothing(move(micros, zone)),
      fast: from.kind === "constant" ? undefined : moved(from, offsetLookup(microsOf(from), zone, scale)),
      failure: datetimeOverflow,
    }),
  );
}

/** A date, timestamp or timestamp_ntz as the session's clocks show it, to the microsecond. */
export function localOf(value: TypedExpression, settings: Settings): TypedExpression {
  if (isNanoTimestamp(value.type)) return localOf(inMicros(value), settings);
  if (value.type.kind === "timestampNtz") return value;
  if (value.type.kind === "timestamp") return toLocal(value, sessionZone(settings));
  if (value.kind !== "constant") return nativeAs(types.timestampNtz, sql`${value}`);
  return tiered("midnight", [value], types.timestampNtz, {
    exact: (days: number) => longOrNothing(BigInt(days) * MICROS_PER_DAY),
    failure: datetimeOverflow,
  });
}

/** The day of a date, timestamp or timestamp_ntz in the session's zone. */
export function dateOf(value: TypedExpression, settings: Settings): TypedExpression {
  if (value.type.kind === "date") return value;
  const local = localOf(value, settings);
  if (local.kind !== "constant") return nativeAs(types.date, sql`${local}`);
  return tiered("date", [local], types.date, { exact: (micros: bigint) => clockOfMicros(micros).days });
}

/**
 * Changes a timestamp of either type on the session's clocks. As in Java's ZonedDateTime, a result in a
 * repeated hour keeps the offset that the timestamp had.
 */
export function onLocalClock(
  value: TypedExpression,
  settings: Settings,
  change: (local: TypedExpression) => Sql,
): TypedExpression {
  const local = localOf(value, settings);
  const changed = native(types.timestampNtz, change(local));
  if (value.type.kind === "timestampNtz") return changed;
  const zone = sessionZone(settings);
  if (zone.fixedOffset !== undefined) return toInstant(changed, zone);
  const distance = sql`${microsOf(changed)} - ${microsOf(local)}`;
  const sameOffset = native(
    types.timestamp,
    fromMicros(types.timestamp, sql`${microsOf(value)} + (${distance})`),
  );
  return native(
    types.timestamp,
    sql`CASE WHEN ${toLocal(sameOffset, zone)} = ${changed} THEN ${sameOffset} ELSE ${toInstant(changed, zone)} END`,
  );
}

/** One instant for a whole query: DuckDB's is the start of the statement's transaction. */
export function currentInstant(): TypedExpression {
  return native(types.timestamp, sql`get_current_timestamp()`, false);
}
