// Dates, times and timestamps from their fields.
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import {
  daysOfCivil,
  fitsInt,
  isValidDate,
  longOrNothing,
  MICROS_PER_DAY,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  NANOS_PER_MICRO,
} from "../../values/datetime/calendar.ts";
import { decimalText } from "../../values/number-text.ts";
import { coerceArgument } from "../core/arguments.ts";
import type { CallContext } from "../core/context.ts";
import type { FunctionFamily, Traits } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { wrongArgumentCount } from "../core/errors.ts";
import { anyNullable } from "../core/expressions.ts";
import { any, int, named, repeated, strictly } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { tiered } from "../core/tiers.ts";
import { fromMicros, localOf, microsOf, sessionZone, toInstant } from "./clocks.ts";
import { datetimeOverflow, fieldOutOfBounds } from "./errors.ts";
import { atTime } from "./nanoseconds.ts";
import { seconds, zoneId } from "./parameters.ts";
import { acrossZone } from "./zones.ts";

type Three = readonly [TypedExpression, TypedExpression, TypedExpression];
type DateFields = [year: number, month: number, day: number];
type TimeFields = [hour: number, minute: number, micros: bigint];

const DATE_FIELDS = [named("year", int), named("month", int), named("day", int)] as const;
const TIME_FIELDS = [named("hour", int), named("minute", int), seconds] as const;
const DATE_AND_TIME = [strictly(types.date), strictly(types.time())];

function daysOfFields(...[year, month, day]: DateFields): number | undefined {
  const days = daysOfCivil(year, month, day);
  return isValidDate(year, month, day) && fitsInt(days) ? days : undefined;
}

/** `lastSecond` is in microseconds, and a timestamp's may be the leap second 60. */
function microsOfFields([hour, minute, micros]: TimeFields, lastSecond: bigint): bigint | undefined {
  const isValid =
    hour >= 0 && hour < 24 && minute >= 0 && minute < 60 && micros >= 0n && micros <= lastSecond;
  return isValid ? BigInt(hour * 60 + minute) * MICROS_PER_MINUTE + micros : undefined;
}

function badDate(...[year, month, day]: DateFields): KindlingError {
  if (!isValidDate(year, month, day) || Math.abs(year) >= 1e9) {
    return fieldOutOfBounds(`There is no date with year ${year}, month ${month} and day ${day}.`);
  }
  return new KindlingError(
    "ARITHMETIC_OVERFLOW",
    `The year ${year} is beyond the range of a date. Check the fields' order.`,
  );
}

function badTime(...[hour, minute, micros]: TimeFields): KindlingError {
  return fieldOutOfBounds(
    `There is no time with hour ${hour}, minute ${minute} and second ${decimalText(micros, 6)}.`,
  );
}

function plainDate([year, month, day]: Three): Sql {
  const isInMonth = sql`${day} <= 28 OR ${day} <= day(last_day(make_date(${year}, ${month}, 1)))`;
  const isPlain = sql`${year} BETWEEN 1 AND 9999 AND ${month} BETWEEN 1 AND 12 AND ${day} >= 1`;
  return sql`CASE WHEN ${isPlain} THEN CASE WHEN ${isInMonth} THEN make_date(${year}, ${month}, ${day}) END END`;
}

function plainMicrosOfDay([hour, minute, second]: Three): Sql {
  const isPlain = sql`${hour} BETWEEN 0 AND 23 AND ${minute} BETWEEN 0 AND 59 AND ${second} >= 0 AND ${second} < 60`;
  const micros = sql`(${hour} * 60 + ${minute}) * CAST(${MICROS_PER_MINUTE} AS BIGINT) + CAST(${second} * 1000000 AS BIGINT)`;
  return sql`CASE WHEN ${isPlain} THEN ${micros} END`;
}

function localOfFields(fields: readonly TypedExpression[], failsOnError: boolean): TypedExpression {
  const [date, time] = [fields.slice(0, 3), fields.slice(3)] as unknown as [Three, Three];
  const failure = (...[year, month, day, ...clock]: [...DateFields, ...TimeFields]): KindlingError => {
    if (clock[2] > MICROS_PER_MINUTE && clock[2] < MICROS_PER_MINUTE + MICROS_PER_SECOND) {
      return new KindlingError(
        "INVALID_FRACTION_OF_SECOND",
        "The second 60 cannot have a fraction. Use try_make_timestamp to get NULL.",
      );
    }
    if (daysOfFields(year, month, day) === undefined) return badDate(year, month, day);
    return microsOfFields(clock, MICROS_PER_MINUTE) === undefined ? badTime(...clock) : datetimeOverflow();
  };
  return tiered<[...DateFields, ...TimeFields]>("make_timestamp", fields, types.timestampNtz, {
    exact: (year, month, day, ...clock) => {
      const [days, micros] = [daysOfFields(year, month, day), microsOfFields(clock, MICROS_PER_MINUTE)];
      return days === undefined || micros === undefined
        ? undefined
        : longOrNothing(BigInt(days) * MICROS_PER_DAY + micros);
    },
    fast: fromMicros(types.timestampNtz, sql`${microsOf(plainDate(date))} + ${plainMicrosOfDay(time)}`),
    failure: failsOnError ? failure : undefined,
    nullable: !failsOnError || anyNullable(fields),
  });
}

/** Takes six fields, or a date and a time, and then perhaps a zone. */
function makeTimestamp(counts: readonly number[], traits: Traits) {
  const resolve = ([given]: readonly [readonly TypedExpression[]], context: CallContext): TypedExpression => {
    if (!counts.includes(given.length)) throw wrongArgumentCount(context, counts.join(" or "), given.length);
    const parameters = given.length < 6 ? DATE_AND_TIME : [...DATE_FIELDS, ...TIME_FIELDS];
    const args = given.map((arg, at) => coerceArgument(parameters[at] ?? zoneId, arg, at, context));
    const local =
      given.length < 6
        ? localOfDateAndTime(args[0]!, args[1], context)
        : localOfFields(args.slice(0, 6), context.ansi && !context.name.startsWith("try_"));
    if (context.name.endsWith("_ntz")) return local;
    const zone = args[parameters.length];
    return zone ? acrossZone(local, zone, context) : toInstant(local, sessionZone(context));
  };
  return derived([named("fields", repeated(any))], resolve, { label: makeTimestampLabel, ...traits });
}

function localOfDateAndTime(
  date: TypedExpression,
  time: TypedExpression | undefined,
  context: CallContext,
): TypedExpression {
  return time ? atTime(date, time) : localOf(date, context);
}

/** Spark names some of these forms after the expressions that it rewrites them to. */
function makeTimestampLabel(args: readonly string[], { name }: CallContext): string {
  const list = (name === "try_make_timestamp" ? args.slice(0, 6) : args).join(", ");
  if (args.length < 6 && name.endsWith("_ltz")) return `make_timestamp(${list})`;
  return args.length < 6 && name === "try_make_timestamp_ntz"
    ? `${name}(make_timestamp_ntz(${list}))`
    : `${name}(${list})`;
}

export const constructionFunctions = {
  make_date: derived(
    DATE_FIELDS,
    (fields, { ansi }) =>
      tiered("make_date", fields, types.date, {
        exact: daysOfFields,
        fast: plainDate(fields),
        failure: ansi ? badDate : undefined,
        nullable: !ansi || anyNullable(fields),
      }),
    { help: "A date from its year, month and day.", example: ["make_date(2026, 3, 14)", "2026-03-14"] },
  ),
  make_time: derived(
    TIME_FIELDS,
    (fields) =>
      tiered<TimeFields>("make_time", fields, types.time(), {
        exact: (...clock) => {
          const micros = microsOfFields(clock, MICROS_PER_MINUTE - 1n);
          return micros === undefined ? undefined : micros * NANOS_PER_MICRO;
        },
        fast: sql`${plainMicrosOfDay(fields)} * ${NANOS_PER_MICRO}`,
        failure: badTime,
        nullable: true,
      }),
    {
      help: "A time of day from its hour, minute and second.",
      example: ["make_time(15, 9, 26.5)", "15:09:26.5"],
    },
  ),
  make_timestamp: makeTimestamp([1, 2, 3, 6, 7], {
    help: "A timestamp from a year, month, day, hour, minute and second, or from a date and a time. A zone may follow.",
    example: ["make_timestamp(2026, 3, 14, 15, 9, 26.5)", "2026-03-14 15:09:26.5"],
  }),
  try_make_timestamp: makeTimestamp([1, 2, 3, 6, 7], {
    help: "Like make_timestamp, but gives NULL for fields out of range.",
    example: ["try_make_timestamp(2026, 2, 30, 0, 0, 0) IS NULL", "true"],
  }),
  make_timestamp_ltz: makeTimestamp([2, 3, 6, 7], {
    help: "A timestamp with a zone, from the arguments of make_timestamp.",
    example: ["make_timestamp_ltz(2026, 3, 14, 15, 0, 0, 'Asia/Tokyo')", "2026-03-14 06:00:00"],
  }),
  try_make_timestamp_ltz: makeTimestamp([2, 3, 6, 7], {
    help: "Like make_timestamp_ltz, but gives NULL for fields out of range.",
    example: ["try_make_timestamp_ltz(2026, 3, 14, 24, 0, 0) IS NULL", "true"],
  }),
  make_timestamp_ntz: makeTimestamp([2, 6], {
    help: "A timestamp_ntz from a year, month, day, hour, minute and second, or from a date and a time.",
    example: ["make_timestamp_ntz(DATE '2026-03-14', TIME '15:09:26')", "2026-03-14 15:09:26"],
  }),
  try_make_timestamp_ntz: makeTimestamp([2, 6], {
    help: "Like make_timestamp_ntz, but gives NULL for fields out of range.",
    example: ["try_make_timestamp_ntz(2026, 3, 14, 0, 60, 0) IS NULL", "true"],
  }),
} satisfies FunctionFamily;
