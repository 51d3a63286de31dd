// Conversions to and from counts since 1970, or since midnight.
import {
  isFloating,
  isIntegral,
  isNanoTimestamp,
  isNumeric,
  NANO_TIMESTAMP_DIGITS,
  types,
} from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import {
  fitsLong,
  floorDivide,
  longOrNothing,
  MICROS_PER_SECOND,
  NANOS_PER_DAY,
  NANOS_PER_MICRO,
} from "../../values/datetime/calendar.ts";
import { decimalText } from "../../values/number-text.ts";
import { powerOfTen, saturated } from "../../values/whole-numbers.ts";
import type { FunctionFamily, Traits } from "../core/definition.ts";
import { derived, scalar } from "../core/definition.ts";
import { native } from "../core/expressions.ts";
import { int, integral, named, numeric, only, strictly } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { tiered } from "../core/tiers.ts";
import { fitDecimal } from "../types/decimals.ts";
import { floorDivided, fromMicros, inMicros, isAnyTimestamp, microsOf } from "./clocks.ts";
import { datetimeOverflow, fieldOutOfBounds } from "./errors.ts";
import { secondsOfNanos } from "./fields.ts";
import { plainTimestampOfSeconds } from "./number-casts.ts";
import { time } from "./parameters.ts";

type Count = number | bigint;

function unixCount(unit: number, traits: Traits) {
  const parameter = only("timestamp", isAnyTimestamp, types.timestamp);
  return scalar(
    [parameter],
    types.long,
    ([value]) => (unit === 1 ? microsOf(inMicros(value)) : floorDivided(microsOf(inMicros(value)), unit)),
    traits,
  );
}

function timestampOfCount(count: TypedExpression, unit: bigint): TypedExpression {
  const most = (9n * 10n ** 18n) / unit;
  return tiered("to_timestamp", [count], types.timestamp, {
    exact: (value: Count) => longOrNothing(BigInt(value) * unit),
    fast: sql`CASE WHEN ${count} BETWEEN ${-most} AND ${most} THEN ${fromMicros(types.timestamp, sql`CAST(${count} AS BIGINT) * ${unit}`)} END`,
    failure: datetimeOverflow,
  });
}

function timestampOfSeconds(count: TypedExpression): TypedExpression {
  const { type } = count;
  if (isIntegral(type)) return timestampOfCount(count, MICROS_PER_SECOND);
  if (type.kind !== "decimal") {
    return tiered("to_timestamp", [count], types.timestamp, {
      exact: (value: number) => (Number.isFinite(value) ? saturated(value * 1e6, types.long) : null),
      fast: plainTimestampOfSeconds(count),
      nullable: true,
    });
  }
  const divisor = 10n ** BigInt(type.scale);
  const isWhole = (unscaled: bigint): boolean => (unscaled * MICROS_PER_SECOND) % divisor === 0n;
  return tiered("to_timestamp", [count], types.timestamp, {
    exact: (unscaled: bigint) =>
      isWhole(unscaled) ? longOrNothing((unscaled * MICROS_PER_SECOND) / divisor) : undefined,
    fast: type.scale <= 6 ? plainTimestampOfSeconds(count) : undefined,
    failure: (unscaled) =>
      isWhole(unscaled)
        ? datetimeOverflow()
        : new KindlingError(
            "ARITHMETIC_OVERFLOW",
            `${decimalText(unscaled, type.scale)} seconds is finer than a microsecond. Round it to 6 digits.`,
          ),
  });
}

/** A fraction of a nanosecond is rounded down. */
function timestampOfNanos(count: TypedExpression): TypedExpression {
  const divisor = powerOfTen(count.type.kind === "decimal" ? count.type.scale : 0);
  return tiered("timestamp_nanos", [count], types.timestampLtzNanos(), {
    exact: (value: Count) => {
      const nanos = floorDivide(BigInt(value), divisor);
      return fitsLong(floorDivide(nanos, NANOS_PER_MICRO)) ? nanos : undefined;
    },
    fast: isIntegral(count.type) ? count : undefined,
    failure: datetimeOverflow,
  });
}

function timeOfCount(count: TypedExpression, unit: bigint): TypedExpression {
  const { type } = count;
  const divisor = type.kind === "decimal" ? 10n ** BigInt(type.scale) : 1n;
  return tiered("to_time", [count], types.time(), {
    exact: (value: Count) => {
      if (!(value >= 0)) return undefined;
      const nanos = isFloating(type)
        ? saturated(Number(value) * 1e9, types.long)
        : (BigInt(value) * unit * NANOS_PER_MICRO) / divisor;
      return nanos < NANOS_PER_DAY ? nanos : undefined;
    },
    failure: () => fieldOutOfBounds("A time must lie from 00:00:00 to 23:59:59.999999999."),
    nullable: true,
  });
}

export const epochFunctions = {
  unix_date: scalar([strictly(types.date)], types.int, ([day]) => sql`${day} - DATE '1970-01-01'`, {
    help: "The days since 1970-01-01.",
    example: ["unix_date(DATE '1970-02-01')", "31"],
  }),
  date_from_unix_date: scalar(
    [named("days", int)],
    types.date,
    ([days]) => sql`DATE '1970-01-01' + ${days}`,
    {
      help: "The date a number of days after 1970-01-01.",
      example: ["date_from_unix_date(31)", "1970-02-01"],
    },
  ),
  unix_seconds: unixCount(1e6, {
    help: "The seconds since 1970, rounded down.",
    example: ["unix_seconds(TIMESTAMP '1970-01-01 00:01:30.5')", "90"],
  }),
  unix_millis: unixCount(1e3, {
    help: "The milliseconds since 1970, rounded down.",
    example: ["unix_millis(TIMESTAMP '1970-01-01 00:01:30.5')", "90500"],
  }),
  unix_micros: unixCount(1, {
    help: "The microseconds since 1970.",
    example: ["unix_micros(TIMESTAMP '1970-01-01 00:01:30.5')", "90500000"],
  }),
  unix_nanos: derived(
    [named("timestamp", only("timestamp of nanoseconds", isNanoTimestamp, types.timestampLtzNanos()))],
    ([value]) => {
      const count = native(types.decimal(NANO_TIMESTAMP_DIGITS, 0), sql`${value}`);
      return { ...fitDecimal(count, types.decimal(21, 0), "ansi"), nullable: value.nullable };
    },
    {
      help: "The nanoseconds since 1970.",
      example: ["unix_nanos(timestamp_nanos(90500000001))", "90500000001"],
    },
  ),
  timestamp_seconds: derived(
    [named("seconds", only("numeric", isNumeric, types.double))],
    ([count]) => timestampOfSeconds(count),
    {
      help: "The timestamp a number of seconds after 1970 began.",
      example: ["timestamp_seconds(90.5)", "1970-01-01 00:01:30.5"],
    },
  ),
  timestamp_millis: derived([named("milliseconds", integral)], ([count]) => timestampOfCount(count, 1000n), {
    help: "The timestamp a number of milliseconds after 1970 began.",
    example: ["timestamp_millis(90500)", "1970-01-01 00:01:30.5"],
  }),
  timestamp_micros: derived([named("microseconds", integral)], ([count]) => timestampOfCount(count, 1n), {
    help: "The timestamp a number of microseconds after 1970 began.",
    example: ["timestamp_micros(90500000)", "1970-01-01 00:01:30.5"],
  }),
  timestamp_nanos: derived(
    [
      named(
        "nanoseconds",
        only("integral or decimal", (type) => isIntegral(type) || type.kind === "decimal", types.long),
      ),
    ],
    ([count]) => timestampOfNanos(count),
    {
      help: "The timestamp_ltz(9) a number of nanoseconds after 1970 began.",
      example: ["timestamp_nanos(90500000001)", "1970-01-01 00:01:30.500000001"],
    },
  ),
  time_from_seconds: derived(
    [named("seconds", numeric)],
    ([count]) => timeOfCount(count, MICROS_PER_SECOND),
    {
      help: "The time a number of seconds after midnight.",
      example: ["time_from_seconds(90.5)", "00:01:30.5"],
    },
  ),
  time_from_millis: derived([named("milliseconds", integral)], ([count]) => timeOfCount(count, 1000n), {
    help: "The time a number of milliseconds after midnight.",
    example: ["time_from_millis(90500)", "00:01:30.5"],
  }),
  time_from_micros: derived([named("microseconds", integral)], ([count]) => timeOfCount(count, 1n), {
    help: "The time a number of microseconds after midnight.",
    example: ["time_from_micros(90500000)", "00:01:30.5"],
  }),
  time_to_seconds: derived([time], ([value]) => secondsOfNanos(value, types.decimal(14, 6)), {
    help: "The seconds since midnight, with their fraction.",
    example: ["time_to_seconds(TIME '00:01:30.5')", "90.500000"],
  }),
  time_to_millis: scalar([time], types.long, ([value]) => sql`${value} // 1000000`, {
    help: "The whole milliseconds since midnight.",
    example: ["time_to_millis(TIME '00:01:30.5')", "90500"],
  }),
  time_to_micros: scalar([time], types.long, ([value]) => sql`${value} // 1000`, {
    help: "The whole microseconds since midnight.",
    example: ["time_to_micros(TIME '00:01:30.5')", "90500000"],
  }),
} satisfies FunctionFamily;
