import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import type { CalendarInterval } from "../../plan/value.ts";
import { fitsInt, fitsLong, longOrNothing, MICROS_PER_MINUTE } from "../../values/datetime/calendar.ts";
import type { CallContext } from "../core/context.ts";
import type { FunctionFamily } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { anyNullable, literal } from "../core/expressions.ts";
import { exactly, int, named, withDefault } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { joined, sql } from "../core/sql.ts";
import { tiered } from "../core/tiers.ts";
import { calendarIntervalOverflow, intervalOverflow } from "./errors.ts";

const SECONDS_TYPE = types.decimal(18, 6);
const count = (name: string) => named(name, withDefault(int, literal.int(0)));
const CLOCK_COUNTS = [
  count("hours"),
  count("mins"),
  named("secs", withDefault(exactly(SECONDS_TYPE), constant(SECONDS_TYPE, 0n))),
] as const;
const LATER_COUNTS = [count("months"), count("weeks"), count("days"), ...CLOCK_COUNTS] as const;

function microsOfCounts(hours: number, minutes: number, micros: bigint): bigint {
  return BigInt(hours * 60 + minutes) * MICROS_PER_MINUTE + micros;
}

function plainMicros([hours, minutes, seconds]: readonly TypedExpression[]): Sql {
  return sql`(CAST(${hours!} AS BIGINT) * 60 + ${minutes!}) * ${MICROS_PER_MINUTE} + CAST(${seconds!} * 1000000 AS BIGINT)`;
}

/** `result` where every count is too small for anything to overflow. */
function ifSmall(counts: readonly TypedExpression[], result: Sql): Sql {
  const tests = counts.map((each) => sql`${each} BETWEEN -999999 AND 999999`);
  return sql`CASE WHEN ${joined(tests, sql` AND `)} THEN ${result} END`;
}

function calendarIntervalOfCounts(
  years: number,
  months: number,
  weeks: number,
  days: number,
  ...clock: [number, number, bigint]
): CalendarInterval | undefined {
  const parts = [years * 12 + months, weeks * 7 + days, microsOfCounts(...clock)] as const;
  return [years * 12, weeks * 7, parts[0], parts[1]].every(fitsInt) && fitsLong(parts[2]) ? parts : undefined;
}

function makeInterval(counts: readonly TypedExpression[], context: CallContext): TypedExpression {
  const [years, months, weeks, days, ...clock] = counts;
  const failsOnError = context.ansi && context.name === "make_interval";
  const plain = sql`to_months(${years!} * 12 + ${months!}) + to_days(${weeks!} * 7 + ${days!}) + to_microseconds(${plainMicros(clock)})`;
  return tiered("make_interval", counts, types.calendarInterval, {
    exact: calendarIntervalOfCounts,
    fast: ifSmall(counts, plain),
    failure: failsOnError ? calendarIntervalOverflow : undefined,
    nullable: !failsOnError || anyNullable(counts),
  });
}

export const intervalConstructionFunctions = {
  make_interval: derived([count("years"), ...LATER_COUNTS], makeInterval, {
    help: "A calendar interval, which may hold both months and days.",
    example: ["make_interval(0, 14, 1, 2)", "1 years 2 months 9 days"],
  }),
  try_make_interval: derived([named("years", int), ...LATER_COUNTS], makeInterval, {
    help: "Like make_interval, but gives NULL on overflow.",
    example: ["try_make_interval(200000000) IS NULL", "true"],
  }),
  make_ym_interval: derived(
    [count("years"), count("months")],
    (counts) =>
      tiered("make_ym_interval", counts, types.yearMonthInterval(), {
        exact: (years: number, months: number) =>
          fitsInt(years * 12 + months) ? years * 12 + months : undefined,
        fast: ifSmall(counts, sql`${counts[0]} * 12 + ${counts[1]}`),
        failure: intervalOverflow,
      }),
    { help: "A year-month interval.", example: ["make_ym_interval(2, 15)", "INTERVAL '3-3' YEAR TO MONTH"] },
  ),
  make_dt_interval: derived(
    [count("days"), ...CLOCK_COUNTS],
    (counts) =>
      tiered("make_dt_interval", counts, types.dayTimeInterval(), {
        exact: (days: number, hours: number, minutes: number, micros: bigint) =>
          longOrNothing(microsOfCounts(days * 24 + hours, minutes, micros)),
        fast: ifSmall(counts, sql`${counts[0]} * 86400000000 + ${plainMicros(counts.slice(1))}`),
        failure: intervalOverflow,
      }),
    {
      help: "A day-time interval.",
      example: ["make_dt_interval(0, 26, 5)", "INTERVAL '1 02:05:00' DAY TO SECOND"],
    },
  ),
} satisfies FunctionFamily;
