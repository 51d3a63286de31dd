import type { DataType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import { MICROS_PER_MINUTE, NANOS_PER_MICRO } from "../../values/datetime/calendar.ts";
import type { AnsiIntervalType } from "../../values/datetime/intervals.ts";
import { FIELD_SIZES, fieldsOf } from "../../values/datetime/intervals.ts";
import { constantText } from "../core/arguments.ts";
import { applyFunction } from "../core/binding.ts";
import type { CallContext } from "../core/context.ts";
import type { FunctionFamily, Traits, ValueFunction } from "../core/definition.ts";
import { derived, scalar } from "../core/definition.ts";
import { literal, nativeAs } from "../core/expressions.ts";
import { any, date, family, named, plain } from "../core/parameters.ts";
import type { Sql, SqlPiece } from "../core/sql.ts";
import { keyword, sql } from "../core/sql.ts";
import { floorRemainder, isAnyTimestamp, isTimestamp, localOf, microsOf } from "./clocks.ts";
import { atTime, nanosOfMicro } from "./nanoseconds.ts";
import { partsOf } from "./shifts.ts";

const clock = family(
  "timestamp or time",
  (type) => isAnyTimestamp(type) || type.kind === "time",
  types.timestamp,
);

function dateField(body: (day: TypedExpression) => Sql, help: string, example: Traits["example"]) {
  return scalar([date], types.int, ([day]) => body(day), { help, example });
}

function clockField(name: string, help: string, example: Traits["example"]) {
  return scalar(
    [named("timestamp", clock)],
    types.int,
    ([value], context) => sql`${keyword(name)}(${onClock(value, context)})`,
    { help, example },
  );
}

/** A time is taken as one on the first day of 1970. */
function onClock(value: TypedExpression, context: CallContext): TypedExpression {
  return value.type.kind === "time" ? atTime(constant(types.date, 0), value) : localOf(value, context);
}

const dayOfMonth = dateField((day) => sql`day(${day})`, "The day of the month.", [
  "day(DATE '2026-03-14')",
  "14",
]);

const partFunctions = {
  year: dateField((day) => sql`year(${day})`, "The year.", ["year(DATE '2026-03-14')", "2026"]),
  quarter: dateField((day) => sql`quarter(${day})`, "The quarter of the year, from 1 to 4.", [
    "quarter(DATE '2026-05-14')",
    "2",
  ]),
  month: dateField((day) => sql`month(${day})`, "The month, from 1 to 12.", [
    "month(DATE '2026-03-14')",
    "3",
  ]),
  day: dayOfMonth,
  dayofmonth: { ...dayOfMonth, example: ["dayofmonth(DATE '2026-03-14')", "14"] },
  dayofyear: dateField((day) => sql`dayofyear(${day})`, "The day of the year, from 1.", [
    "dayofyear(DATE '2026-03-14')",
    "73",
  ]),
  // Spark counts Sunday as 1, DuckDB as 0.
  dayofweek: dateField(
    (day) => sql`dayofweek(${day}) + 1`,
    "The day of the week, from 1 for Sunday to 7 for Saturday.",
    ["dayofweek(DATE '2026-03-14')", "7"],
  ),
  weekday: dateField(
    (day) => sql`isodow(${day}) - 1`,
    "The day of the week, from 0 for Monday to 6 for Sunday.",
    ["weekday(DATE '2026-03-14')", "5"],
  ),
  weekofyear: dateField(
    (day) => sql`weekofyear(${day})`,
    "The ISO week. Week 1 holds the year's first Thursday.",
    ["weekofyear(DATE '2027-01-01')", "53"],
  ),
  dayname: scalar([date], types.string, ([day]) => sql`strftime(${day}, '%a')`, {
    help: "The three-letter name of the day of the week.",
    example: ["dayname(DATE '2026-03-14')", "Sat"],
  }),
  monthname: scalar([date], types.string, ([day]) => sql`strftime(${day}, '%b')`, {
    help: "The three-letter name of the month.",
    example: ["monthname(DATE '2026-03-14')", "Mar"],
  }),
  hour: clockField("hour", "The hour, from 0 to 23, in the session's zone.", [
    "hour('2026-03-14 15:09:26')",
    "15",
  ]),
  minute: clockField("minute", "The minute of the hour.", ["minute('2026-03-14 15:09:26')", "9"]),
  second: clockField("second", "The whole second of the minute.", ["second('2026-03-14 15:09:26.5')", "26"]),
} satisfies FunctionFamily;

/** Each field, and the names by which it may be asked for. */
const FIELD_NAMES = {
  year: "YEAR Y YEARS YR YRS",
  yearOfWeek: "YEAROFWEEK",
  quarter: "QUARTER QTR",
  month: "MONTH MON MONS MONTHS",
  week: "WEEK W WEEKS",
  day: "DAY D DAYS",
  dayOfWeek: "DAYOFWEEK DOW",
  isoDayOfWeek: "DAYOFWEEK_ISO DOW_ISO",
  dayOfYear: "DOY",
  hour: "HOUR H HOURS HR HRS",
  minute: "MINUTE M MIN MINS MINUTES",
  second: "SECOND S SEC SECONDS SECS",
} as const;

type Field = keyof typeof FIELD_NAMES;

const exactSecond = derived(
  [clock],
  ([value], context) => {
    const { type } = value;
    const micros = floorRemainder(microsOf(onClock(value, context)), MICROS_PER_MINUTE);
    if (isTimestamp(type)) return secondsOfMicros(micros);
    const scale = type.kind === "time" ? type.precision : 9;
    return secondsOfNanos(
      sql`${micros} * ${NANOS_PER_MICRO} + ${nanosOfMicro(value)}`,
      types.decimal(scale + 2, scale),
    );
  },
  {
    help: "The second of the minute, with its fraction.",
    example: ["extract(SECOND FROM TIME '15:09:26.5')", "26.500000"],
  },
);

const DATETIME_FIELDS: Readonly<Record<Field, ValueFunction>> = {
  year: partFunctions.year,
  yearOfWeek: dateField((day) => sql`isoyear(${day})`, "The year of the ISO week.", [
    "extract(YEAROFWEEK FROM DATE '2027-01-01')",
    "2026",
  ]),
  quarter: partFunctions.quarter,
  month: partFunctions.month,
  week: partFunctions.weekofyear,
  day: partFunctions.day,
  dayOfWeek: partFunctions.dayofweek,
  isoDayOfWeek: dateField((day) => sql`isodow(${day})`, "The day of the week, from 1 for Monday.", [
    "extract(DOW_ISO FROM DATE '2026-03-14')",
    "6",
  ]),
  dayOfYear: partFunctions.dayofyear,
  hour: partFunctions.hour,
  minute: partFunctions.minute,
  second: exactSecond,
};

function secondsOfMicros(micros: Sql): TypedExpression {
  return nativeAs(types.decimal(8, 6), sql`CAST(${micros} AS DECIMAL(12,0)) * 0.000001`);
}

export function secondsOfNanos(nanos: SqlPiece, type: DataType): TypedExpression {
  return nativeAs(type, sql`CAST(${nanos} AS DECIMAL(14,0)) * 0.000000001`);
}

function extract(
  [fieldName, source]: readonly [TypedExpression, TypedExpression],
  context: CallContext,
): TypedExpression {
  const isText = fieldName.type.kind === "string" || fieldName.type.kind === "null";
  const name = isText ? constantText(fieldName, context) : undefined;
  if (name === null) return literal.null(types.double);
  if (name === undefined) {
    throw new KindlingError(
      "NON_FOLDABLE_ARGUMENT",
      `The field of ${context.name} must be a constant string, such as 'year'.`,
    );
  }
  const fields = Object.keys(FIELD_NAMES) as Field[];
  const field = fields.find((each) => FIELD_NAMES[each].split(" ").includes(name.toUpperCase()));
  const result = field && fieldOf(field, source, context);
  if (result) return result;
  const remedy = field
    ? "Choose a field that the type has."
    : "Use a field such as YEAR, WEEK, DOW, DOY or SECOND.";
  throw new KindlingError(
    "INVALID_EXTRACT_FIELD",
    `Cannot extract ${name} from a value of ${simpleString(source.type)}. ${remedy}`,
  );
}

function fieldOf(field: Field, source: TypedExpression, context: CallContext): TypedExpression | undefined {
  const { type } = source;
  if (type.kind === "yearMonthInterval" || type.kind === "dayTimeInterval") {
    return intervalField(field, sql`${source}`, type);
  }
  if (type.kind === "calendarInterval") {
    const { months, days, micros } = partsOf(source);
    if (field === "day") return nativeAs(types.int, sql`${days} + ${micros} // ${FIELD_SIZES.day}`);
    return (
      intervalField(field, months, types.yearMonthInterval()) ??
      intervalField(field, micros, types.dayTimeInterval())
    );
  }
  if (type.kind === "time" && field !== "hour" && field !== "minute" && field !== "second") return undefined;
  return applyFunction(DATETIME_FIELDS[field], { positional: [source] }, context);
}

function intervalField(field: Field, amount: Sql, type: AnsiIntervalType): TypedExpression | undefined {
  const own = fieldsOf(type).find((each) => each === field);
  switch (own) {
    case undefined:
      return undefined;
    case "year":
    case "day":
      return nativeAs(types.int, sql`${amount} // ${FIELD_SIZES[own]}`);
    case "month":
      return nativeAs(types.byte, sql`${amount} % 12`);
    case "hour":
    case "minute":
      return nativeAs(types.byte, sql`${amount} // ${FIELD_SIZES[own]} % ${own === "hour" ? 24 : 60}`);
    case "second":
      return secondsOfMicros(sql`${amount} % ${MICROS_PER_MINUTE}`);
  }
}

function extraction(example: Traits["example"], label?: Traits["label"]) {
  return derived([named("field", plain(any)), named("source", any)], extract, {
    help: "A field of a date, time, timestamp or interval: YEAR, YEAROFWEEK, QUARTER, MONTH, WEEK, DAY, DOW, DOW_ISO, DOY, HOUR, MINUTE or SECOND.",
    example,
    label,
  });
}

const fromLabel: Traits["label"] = ([field, source], { name }) => `${name}(${field} FROM ${source})`;

export const fieldFunctions = {
  ...partFunctions,
  extract: extraction(["extract(DOY FROM DATE '2026-03-14')", "73"], fromLabel),
  date_part: extraction(["date_part('hour', INTERVAL '2 15' DAY TO HOUR)", "15"]),
  datepart: extraction(["datepart('quarter', DATE '2026-03-14')", "1"], fromLabel),
} satisfies FunctionFamily;
