// Arithmetic on intervals. That of year-month and day-time intervals fails on overflow with ANSI mode off too.
import { isIntegral, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { CalendarInterval } from "../../plan/value.ts";
import { fitsInt, fitsLong, MICROS_PER_DAY } from "../../values/datetime/calendar.ts";
import type { AnsiIntervalType } from "../../values/datetime/intervals.ts";
import { intervalOfAmount, widerInterval, widestInterval } from "../../values/datetime/intervals.ts";
import { divideRounded, saturated } from "../../values/whole-numbers.ts";
import type { CastMode } from "../casts/mode.ts";
import { anyNullable, nativeAs, raise } from "../core/expressions.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { tiered } from "../core/tiers.ts";
import { calendarIntervalOverflow, intervalOverflow } from "./errors.ts";

type Amount = number | bigint;
type Pair = readonly [TypedExpression, TypedExpression];

export function sumOfIntervals(args: Pair, sign: 1 | -1, mode: CastMode): TypedExpression {
  const [left, right] = args;
  const type = widerInterval(left.type as AnsiIntervalType, right.type as AnsiIntervalType);
  const operator = sign === 1 ? sql`+` : sql`-`;
  return tiered("interval_sum", args, type, {
    exact: (a: Amount, b: Amount) => intervalOfAmount(BigInt(a) + BigInt(sign) * BigInt(b), type),
    fast: ifItFits(
      sql`CAST(${left} AS DOUBLE) ${operator} ${right}`,
      sql`${left} ${operator} ${right}`,
      type,
    ),
    ...onFailure(args, mode, intervalOverflow),
  });
}

/** The negation, or the absolute value. */
export function withSign(interval: TypedExpression, operator: "negative" | "abs"): TypedExpression {
  const type = interval.type as AnsiIntervalType;
  const isAbs = operator === "abs";
  return tiered(operator, [interval], type, {
    exact: (amount: Amount) => intervalOfAmount(isAbs && amount > 0 ? BigInt(amount) : -BigInt(amount), type),
    fast: ifItFits(sql`CAST(${interval} AS DOUBLE)`, isAbs ? sql`abs(${interval})` : sql`-${interval}`, type),
    failure: isAbs ? calendarIntervalOverflow : intervalOverflow,
  });
}

/** Multiplies or divides by a number, and rounds half up to a month or a microsecond. */
export function scaledInterval(args: Pair, operator: "*" | "/", mode: CastMode): TypedExpression {
  const [interval, factor] = args;
  const type = widestInterval(interval.type);
  const isProduct = operator === "*";
  const unit = factor.type.kind === "decimal" ? 10n ** BigInt(factor.type.scale) : 1n;
  const isExact = factor.type.kind === "decimal" || isIntegral(factor.type);
  const exact = (amount: Amount, by: Amount): Amount | undefined => {
    if (!isProduct && Number(by) === 0) return undefined;
    if (!isExact) {
      const result = isProduct ? Number(amount) * Number(by) : Number(amount) / Number(by);
      return Number.isFinite(result)
        ? intervalOfAmount(BigInt(Math.sign(result) * Math.round(Math.abs(result))), type)
        : undefined;
    }
    const [numerator, denominator] = isProduct ? [BigInt(by), unit] : [unit, BigInt(by)];
    return intervalOfAmount(divideRounded(BigInt(amount) * numerator, denominator), type);
  };
  const failure = (_amount: Amount, by: Amount): KindlingError =>
    Number(by) === 0 ? dividedByZero() : intervalOverflow();
  return tiered("scale_interval", args, type, {
    exact,
    fast: plainScaling(args, isProduct, type),
    ...onFailure(args, mode, failure),
  });
}

function plainScaling([interval, factor]: Pair, isProduct: boolean, type: AnsiIntervalType): Sql | undefined {
  if (factor.type.kind === "decimal") return undefined;
  const estimate = sql`CAST(${interval} AS DOUBLE) ${isProduct ? sql`*` : sql`/`} ${factor}`;
  if (!isIntegral(factor.type)) return ifItFits(estimate, sql`round(${estimate})`, type);
  const amount = sql`CAST(${interval} AS BIGINT)`;
  const half = sql`sign(${interval}) * abs(${factor} // 2)`;
  if (isProduct) return ifItFits(estimate, sql`${amount} * ${factor}`, type);
  return ifItFits(
    sql`abs(CAST(${interval} AS DOUBLE)) + abs(CAST(${factor} AS DOUBLE))`,
    sql`(${amount} + ${half}) // nullif(${factor}, 0)`,
    type,
  );
}

/** How many whole times the second interval goes into the first. */
export function intervalQuotient([left, right]: Pair, mode: CastMode): TypedExpression {
  const onZero =
    mode === "ansi"
      ? raise("DIVIDE_BY_ZERO", "Division by an interval of zero. Use nullif on the divisor.")
      : sql`NULL`;
  const body = sql`CASE WHEN ${right} = 0 AND ${left} IS NOT NULL THEN ${onZero} ELSE CAST(${left} AS BIGINT) // ${right} END`;
  return nativeAs(types.long, body, true);
}

export function sumOfCalendarIntervals(args: Pair, sign: 1 | -1, mode: CastMode): TypedExpression {
  return tiered("interval_sum", args, types.calendarInterval, {
    exact: (left: CalendarInterval, right: CalendarInterval) =>
      checkedOrWrapped(
        [left[0] + sign * right[0], left[1] + sign * right[1], left[2] + BigInt(sign) * right[2]],
        mode,
      ),
    ...onFailure(args, mode, calendarIntervalOverflow),
  });
}

export function negatedCalendarInterval(interval: TypedExpression, mode: CastMode): TypedExpression {
  return tiered("negative", [interval], types.calendarInterval, {
    exact: ([months, days, micros]: CalendarInterval) =>
      checkedOrWrapped([0 - months, 0 - days, -micros], mode),
    ...onFailure([interval], mode, calendarIntervalOverflow),
  });
}

/** A fraction of a month is dropped, and a fraction of a day becomes time. */
export function scaledCalendarInterval(args: Pair, operator: "*" | "/", mode: CastMode): TypedExpression {
  const exact = (interval: CalendarInterval, by: number): CalendarInterval | undefined => {
    if (operator === "/" && by === 0) return undefined;
    const [months = 0, days = 0, micros = 0] = interval.map((part) =>
      operator === "*" ? Number(part) * by : Number(part) / by,
    );
    const [wholeMonths, wholeDays] = [clampedInt(months), clampedInt(days)];
    if (mode !== "legacy" && (wholeMonths !== Math.trunc(months) || wholeDays !== Math.trunc(days)))
      return undefined;
    const time = Math.round(micros + Number(MICROS_PER_DAY) * (days - wholeDays));
    return [wholeMonths, wholeDays, saturated(time, types.long)];
  };
  const failure = (_interval: CalendarInterval, by: number): KindlingError =>
    by === 0 ? dividedByZero() : calendarIntervalOverflow();
  return tiered("scale_interval", args, types.calendarInterval, {
    exact,
    failure: mode === "ansi" ? failure : undefined,
    nullable: true,
  });
}

function clampedInt(value: number): number {
  return Number(saturated(value, types.int));
}

function checkedOrWrapped(
  [months, days, micros]: CalendarInterval,
  mode: CastMode,
): CalendarInterval | undefined {
  const fits = fitsInt(months) && fitsInt(days) && fitsLong(micros);
  return fits || mode === "legacy" ? [months | 0, days | 0, BigInt.asIntN(64, micros)] : undefined;
}

/** `result` where its estimate in doubles is well within the type's range, and NULL elsewhere. */
function ifItFits(estimate: Sql, result: Sql, type: AnsiIntervalType): Sql {
  const limit = type.kind === "yearMonthInterval" ? sql`2e9` : sql`9e18`;
  return sql`CASE WHEN abs(${estimate}) < ${limit} THEN CAST(${result} AS BIGINT) END`;
}

function onFailure<Failure>(
  args: readonly TypedExpression[],
  mode: CastMode,
  failure: Failure,
): { failure?: Failure; nullable: boolean } {
  return mode === "try" ? { nullable: true } : { failure, nullable: anyNullable(args) };
}

function dividedByZero(): KindlingError {
  return new KindlingError(
    "INTERVAL_DIVIDED_BY_ZERO",
    "An interval was divided by zero. Use try_divide to get NULL.",
  );
}
