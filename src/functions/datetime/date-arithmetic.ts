import { types } from "../../plan/data-type.ts";
import { ansiRemedy, KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { DAY_NAMES, fitsInt, weekdayOfDays } from "../../values/datetime/calendar.ts";
import { cast } from "../casts/cast.ts";
import { constantText } from "../core/arguments.ts";
import type { CallContext } from "../core/context.ts";
import type { FunctionFamily, Traits } from "../core/definition.ts";
import { derived, scalar } from "../core/definition.ts";
import { unexpectedInput } from "../core/errors.ts";
import { literal, native, unlessNull } from "../core/expressions.ts";
import type { Parameter } from "../core/parameters.ts";
import { boolean, date, family, int, named, plain, string, withDefault } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { tiered } from "../core/tiers.ts";
import { dateOf, localOf, microsOf, sessionZone, toInstant } from "./clocks.ts";
import { monthNumber, plusDays, plusMonths } from "./shifts.ts";

const dateOrTimestamp = family("timestamp", ({ kind }) => kind === "date", types.timestamp);

/** Spark narrows no number here, so a long is refused. */
const dayCount: Parameter<TypedExpression> = {
  name: "days",
  description: "int",
  accept: (type, { ansi }) => {
    if (type.kind === "string" && !ansi) return type;
    return ["byte", "short", "integer", "null", "string"].includes(type.kind) ? types.int : undefined;
  },
};

/** With ANSI mode off, a string is taken only as a constant. */
function asDayCount(days: TypedExpression, context: CallContext): TypedExpression {
  if (days.type.kind !== "string") return days;
  const given = constantText(days, context);
  if (given === undefined) throw unexpectedInput(context, 1, "int", days);
  const count = cast(days, types.int, context, "try");
  if (given === null || context.constant(count) !== null) return count;
  throw new KindlingError(
    "SECOND_FUNCTION_ARGUMENT_NOT_INTEGER",
    `${context.name} needs a whole number of days, not '${given}'.`,
  );
}

function dateAdd(example: Traits["example"]) {
  return derived(
    [named("start", date), dayCount],
    ([start, days], context) => plusDays(start, asDayCount(days, context)),
    {
      help: "The date a number of days later.",
      example,
      label: (args) => `date_add(${args.join(", ")})`,
    },
  );
}

function dateDiff(example: Traits["example"]) {
  return scalar(
    [named("end", date), named("start", date)],
    types.int,
    ([end, start]) => sql`${end} - ${start}`,
    {
      help: "The number of days from `start` to `end`.",
      example,
    },
  );
}

/** Whole where the days of the month are equal or both the last. Otherwise a month counts as 31 days. */
function monthsBetween(end: TypedExpression, start: TypedExpression, context: CallContext): Sql {
  const [last, first] = [dateOf(end, context), dateOf(start, context)];
  const secondOfDay = (instant: TypedExpression, day: TypedExpression): Sql =>
    instant.type.kind === "date"
      ? sql`0`
      : sql`(${microsOf(instant)} - ${microsOf(toInstant(localOf(day, context), sessionZone(context)))}) // 1000000`;
  const isWhole = sql`day(${last}) = day(${first}) OR (${last} = last_day(${last}) AND ${first} = last_day(${first}))`;
  const rest = sql`(day(${last}) - day(${first})) * 86400 + ${secondOfDay(end, last)} - ${secondOfDay(start, first)}`;
  return sql`${monthNumber(last)} - ${monthNumber(first)} + CASE WHEN ${isWhole} THEN 0e0 ELSE (${rest}) / ${31 * 86_400} END`;
}

function weekdayNamed(name: string): number | undefined {
  const lower = name.toLowerCase();
  const at = DAY_NAMES.findIndex((day) =>
    [day.slice(0, 2), day.slice(0, 3), day].some((form) => form.toLowerCase() === lower),
  );
  return at < 0 ? undefined : at;
}

function nextDay(
  [start, name]: readonly [TypedExpression, TypedExpression],
  context: CallContext,
): TypedExpression {
  const known = weekdayNamed(constantText(name, context) ?? "");
  if (known !== undefined) return plusDays(start, sql`(${known + 7} - isodow(${start})) % 7 + 1`);
  const failure = (_days: number, given: string): KindlingError =>
    new KindlingError(
      "ILLEGAL_DAY_OF_WEEK",
      `'${given}' is not a day of the week, such as 'Mon'. ${ansiRemedy()}`,
    );
  return tiered("next_day", [start, name], types.date, {
    exact: (days: number, given: string) => {
      const next = days + (((weekdayNamed(given) ?? NaN) + 6 - weekdayOfDays(days)) % 7) + 1;
      return fitsInt(next) ? next : undefined;
    },
    failure: context.ansi ? failure : undefined,
    nullable: true,
  });
}

export const dateArithmeticFunctions = {
  date_add: dateAdd(["date_add(DATE '2026-02-27', 2)", "2026-03-01"]),
  dateadd: dateAdd(["dateadd(DATE '2026-02-27', 2)", "2026-03-01"]),
  date_sub: derived(
    [named("start", date), dayCount],
    ([start, days], context) => plusDays(start, sql`-${asDayCount(days, context)}`),
    {
      help: "The date a number of days earlier.",
      example: ["date_sub(DATE '2026-03-01', 2)", "2026-02-27"],
    },
  ),
  datediff: dateDiff(["datediff(DATE '2026-03-01', DATE '2026-02-01')", "28"]),
  date_diff: dateDiff(["date_diff(DATE '2026-02-01', DATE '2026-03-01')", "-28"]),
  add_months: derived(
    [named("start", date), named("months", int)],
    ([start, months], context) => plusMonths(start, months, context),
    {
      help: "The date a number of months later. A day that the month lacks becomes its last.",
      example: ["add_months(DATE '2026-01-31', 1)", "2026-02-28"],
    },
  ),
  months_between: scalar(
    [
      named("end", dateOrTimestamp),
      named("start", dateOrTimestamp),
      named("roundOff", withDefault(boolean, literal.boolean(true))),
    ],
    types.double,
    ([end, start, roundOff], context) => {
      const months = native(types.double, monthsBetween(end, start, context));
      const rounded = sql`floor(${months} * 1e8 + 5e-1) / 1e8`;
      if (context.constant(roundOff) === true) return rounded;
      return unlessNull([roundOff], sql`CASE WHEN ${roundOff} THEN ${rounded} ELSE ${months} END`);
    },
    {
      help: "The months from `start` to `end`, with 31 days to a month, rounded to 8 digits unless `roundOff` is false.",
      example: ["months_between(DATE '2026-03-16', DATE '2026-01-15')", "2.03225806"],
    },
  ),
  last_day: scalar([date], types.date, ([day]) => sql`last_day(${day})`, {
    help: "The last day of the date's month.",
    example: ["last_day(DATE '2028-02-03')", "2028-02-29"],
  }),
  next_day: derived([named("start", date), named("dayOfWeek", plain(string))], nextDay, {
    help: "The first later date that falls on a day of the week, such as 'Mo', 'Mon' or 'Monday'.",
    example: ["next_day(DATE '2026-03-14', 'Mon')", "2026-03-16"],
    nullable: true,
  }),
} satisfies FunctionFamily;
