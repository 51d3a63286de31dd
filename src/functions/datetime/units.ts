// Functions that take a unit of time by name: truncating to it, adding it and counting it.
import type { DataType } from "../../plan/data-type.ts";
import { isNanoTimestamp, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import {
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  NANOS_PER_MICRO,
} from "../../values/datetime/calendar.ts";
import { constantText } from "../core/arguments.ts";
import type { CallContext } from "../core/context.ts";
import type { FunctionFamily } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { literal, native, nativeAs, raise } from "../core/expressions.ts";
import { date, family, foldable, long, named, plain, string, timestamp } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { joined, sql, text } from "../core/sql.ts";
import {
  floorRemainder,
  fromMicros,
  inMicros,
  localOf,
  microsOf,
  onLocalClock,
  sessionZone,
} from "./clocks.ts";
import { withNanosOf } from "./nanoseconds.ts";
import { anyTimestamp, time } from "./parameters.ts";
import { monthNumber, plusLocalDays, plusMicros, plusMonths } from "./shifts.ts";

const CLOCK_UNITS = new Map([
  ["MICROSECOND", 1n],
  ["MILLISECOND", 1000n],
  ["SECOND", MICROS_PER_SECOND],
  ["MINUTE", MICROS_PER_MINUTE],
  ["HOUR", MICROS_PER_HOUR],
]);
const DAY_UNITS = new Map([
  ["DAY", 1n],
  ["WEEK", 7n],
]);
const MONTH_UNITS = new Map([
  ["MONTH", 1n],
  ["QUARTER", 3n],
  ["YEAR", 12n],
]);

const CALENDAR_LEVELS = ["WEEK", ...MONTH_UNITS.keys()];
const LEVEL_ALIASES = new Map([
  ["DD", "DAY"],
  ["MM", "MONTH"],
  ["MON", "MONTH"],
  ["YY", "YEAR"],
  ["YYYY", "YEAR"],
]);

const unitName = named("unit", plain(string));

/** Builds the expression for the unit that a row names. Any unit that is not among `levels` gives NULL. */
function byLevel(
  unit: TypedExpression,
  levels: readonly string[],
  type: DataType,
  context: CallContext,
  build: (level: string) => TypedExpression,
): TypedExpression {
  const spellings = [...levels.map((level) => [level, level] as const), ...LEVEL_ALIASES].filter(
    ([, level]) => levels.includes(level),
  );
  const given = constantText(unit, context);
  if (given !== undefined) {
    const level = spellings.find(([spelling]) => spelling === given?.toUpperCase())?.[1];
    return level ? build(level) : literal.null(type);
  }
  const branches = spellings.map(([spelling, level]) => sql`WHEN ${text(spelling)} THEN ${build(level)}`);
  return native(type, sql`CASE upper(${unit}) ${joined(branches, sql` `)} END`, true);
}

function truncated(value: TypedExpression, size: bigint): Sql {
  return fromMicros(value.type, sql`${microsOf(value)} - ${floorRemainder(microsOf(value), size)}`);
}

function truncateTimestamp(instant: TypedExpression, level: string, context: CallContext): TypedExpression {
  if (isNanoTimestamp(instant.type)) {
    const start = truncateTimestamp(inMicros(instant), level, context);
    return withNanosOf(start, start, instant.type);
  }
  const size = level === "DAY" ? MICROS_PER_DAY : CLOCK_UNITS.get(level);
  if (size === undefined)
    return onLocalClock(instant, context, (local) => sql`date_trunc(${text(level)}, ${local})`);
  if (size <= MICROS_PER_SECOND || sessionZone(context).fixedOffset === 0)
    return native(instant.type, truncated(instant, size));
  return onLocalClock(instant, context, (local) => truncated(local, size));
}

/** The nanoseconds in the unit that a row names. */
function clockUnitSize(unit: TypedExpression, context: CallContext): Sql {
  const units = [...CLOCK_UNITS.keys()];
  const size = byLevel(unit, units, types.long, context, (level) =>
    literal.long(CLOCK_UNITS.get(level)! * NANOS_PER_MICRO),
  );
  if (!size.nullable) return sql`${size}`;
  const refusal = raise(
    "INVALID_PARAMETER_VALUE.TIME_UNIT",
    `The unit of ${context.name} must be one of ${units.join(", ")}, not `,
    unit,
    ".",
  );
  return sql`CASE WHEN ${size} IS NULL AND ${unit} IS NOT NULL THEN ${refusal} ELSE ${size} END`;
}

function addUnits(
  unit: string,
  count: TypedExpression,
  value: TypedExpression,
  context: CallContext,
): TypedExpression {
  const refusal = raise(
    "DATETIME_OVERFLOW",
    "Adding ",
    count,
    ` of ${unit} goes beyond the range of a timestamp.`,
  );
  const amount = (size: bigint, most: bigint, type: DataType): TypedExpression =>
    nativeAs(
      type,
      sql`CASE WHEN ${count} NOT BETWEEN ${-most / size} AND ${most / size} THEN ${refusal} ELSE ${count} * ${size} END`,
    );
  const [micros, days, months] = [
    CLOCK_UNITS.get(unit),
    DAY_UNITS.get(unit === "DAYOFYEAR" ? "DAY" : unit),
    MONTH_UNITS.get(unit),
  ];
  if (micros) return plusMicros(value, amount(micros, 2n ** 63n - 1n, types.long));
  if (days) return plusLocalDays(value, amount(days, 2n ** 63n / MICROS_PER_DAY, types.int), context);
  if (months) return plusMonths(value, amount(months, 12n * 600_000n, types.int), context);
  throw unknownUnit(unit, context);
}

/** Whole units between two times on the session's clocks. */
function countUnits(unit: string, start: TypedExpression, end: TypedExpression, context: CallContext): Sql {
  const days = DAY_UNITS.get(unit);
  const size = days ? days * MICROS_PER_DAY : CLOCK_UNITS.get(unit);
  if (size) return sql`(${microsOf(end)} - ${microsOf(start)}) // ${size}`;
  const months = MONTH_UNITS.get(unit);
  if (!months) throw unknownUnit(unit, context);
  // As in Java, the last day counts only once its time of day is reached.
  const [first, last] = [sql`CAST(${start} AS DATE)`, sql`CAST(${end} AS DATE)`];
  const direction = sql`sign(${last} - ${first})`;
  const isShort = sql`${direction} * (epoch_us(CAST(${end} AS TIME)) - epoch_us(CAST(${start} AS TIME))) < 0`;
  const lastWhole = native(types.date, sql`${last} - ${direction} * CAST(${isShort} AS INTEGER)`);
  const position = (day: TypedExpression | Sql): Sql => sql`(${monthNumber(day)} * 32 + day(${day}))`;
  return sql`(${position(lastWhole)} - ${position(first)}) // ${32n * months}`;
}

function unknownUnit(unit: string, context: CallContext): KindlingError {
  const units = [...CLOCK_UNITS.keys(), ...DAY_UNITS.keys(), ...MONTH_UNITS.keys()];
  return new KindlingError(
    "INVALID_PARAMETER_VALUE.DATETIME_UNIT",
    `The unit of ${context.name} must be one of ${units.join(", ")}, not ${unit}.`,
  );
}

export const unitFunctions = {
  trunc: derived(
    [date, unitName],
    ([day, unit], context) =>
      byLevel(unit, CALENDAR_LEVELS, types.date, context, (level) =>
        nativeAs(types.date, sql`date_trunc(${text(level)}, ${day})`),
      ),
    {
      help: "The first day of the date's 'year', 'quarter', 'month' or 'week'. Any other unit gives NULL.",
      example: ["trunc(DATE '2026-05-14', 'quarter')", "2026-04-01"],
      nullable: true,
    },
  ),
  date_trunc: derived(
    [unitName, family("timestamp", isNanoTimestamp, types.timestamp)],
    ([unit, instant], context) =>
      byLevel(unit, [...CLOCK_UNITS.keys(), "DAY", ...CALENDAR_LEVELS], instant.type, context, (level) =>
        truncateTimestamp(instant, level, context),
      ),
    {
      help: "The start of the timestamp's unit, from 'year' down to 'microsecond'. Any other unit gives NULL.",
      example: ["date_trunc('hour', '2026-03-14 15:09:26')", "2026-03-14 15:00:00"],
      nullable: true,
    },
  ),
  time_trunc: derived(
    [unitName, time],
    ([unit, value], context) =>
      native(value.type, sql`${value} - ${value} % ${clockUnitSize(unit, context)}`),
    {
      help: "The start of the time's unit, from 'hour' down to 'microsecond'.",
      example: ["time_trunc('minute', TIME '15:09:26')", "15:09:00"],
      nullable: true,
    },
  ),
  time_diff: derived(
    [unitName, named("start", time), named("end", time)],
    ([unit, start, end], context) =>
      native(types.long, sql`(${end} - ${start}) // ${clockUnitSize(unit, context)}`),
    {
      help: "The whole units from one time of day to another.",
      example: ["time_diff('minute', TIME '15:09:26', TIME '16:00:00')", "50"],
      nullable: true,
    },
  ),
  timestampadd: derived(
    [foldable(unitName), named("quantity", long), anyTimestamp],
    ([unit, count, value], context) => addUnits((unit.value as string).toUpperCase(), count, value, context),
    {
      help: "The timestamp a number of units later.",
      example: ["timestampadd(HOUR, 10, TIMESTAMP '2026-03-14 15:00:00')", "2026-03-15 01:00:00"],
      isSyntax: true,
    },
  ),
  timestampdiff: derived(
    [foldable(unitName), named("start", timestamp), named("end", timestamp)],
    ([unit, start, end], context) =>
      nativeAs(
        types.long,
        countUnits(
          (unit.value as string).toUpperCase(),
          localOf(start, context),
          localOf(end, context),
          context,
        ),
      ),
    {
      help: "The whole units from one timestamp to another.",
      example: ["timestampdiff(MONTH, DATE '2026-01-31', DATE '2026-03-30')", "1"],
      isSyntax: true,
    },
  ),
} satisfies FunctionFamily;
