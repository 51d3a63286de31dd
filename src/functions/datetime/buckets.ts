import { types } from "../../plan/data-type.ts";
import type { Constant, TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import { MICROS_PER_DAY } from "../../values/datetime/calendar.ts";
import { isAnsiInterval } from "../casts/rules.ts";
import type { CallContext } from "../core/context.ts";
import type { FunctionFamily } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { typeMismatch, unexpectedInput } from "../core/errors.ts";
import { literal, native } from "../core/expressions.ts";
import { foldable, named, only, optional } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import {
  floorDivided,
  floorRemainder,
  isTimestamp,
  localOf,
  microsOf,
  sessionZone,
  toInstant,
} from "./clocks.ts";
import { hasEvenDays, monthNumber, plusDayTime, plusMicros, plusMonths } from "./shifts.ts";

const timestamp = only("timestamp", isTimestamp, types.timestamp);

function timeBucket(
  [size, value, given]: readonly [Constant, TypedExpression, Constant | undefined],
  context: CallContext,
): TypedExpression {
  const epoch = constant(types.timestampNtz, 0n);
  const origin = given ?? (value.type.kind === "timestamp" ? toInstant(epoch, sessionZone(context)) : epoch);
  if (size.value === null || given?.value === null) return literal.null(value.type);
  if (origin.type.kind !== value.type.kind)
    throw unexpectedInput(context, 2, "of the timestamp's type", origin);
  const amount = BigInt(size.value as number | bigint);
  if (amount <= 0n)
    throw typeMismatch("VALUE_OUT_OF_RANGE", "The size of a time bucket must be more than zero.");

  const isMonths = size.type.kind === "yearMonthInterval";
  if (!isMonths && (amount < MICROS_PER_DAY || hasEvenDays(value, context))) {
    return plusMicros(value, sql`-${floorRemainder(sql`${microsOf(value)} - ${microsOf(origin)}`, amount)}`);
  }
  // Months and days vary in length, so the count of buckets since the origin may be out by one.
  const [measure, plus] = isMonths ? [monthNumber, plusMonths] : [microsOf, plusDayTime];
  const elapsed = sql`${measure(localOf(value, context))} - ${measure(localOf(origin, context))}`;
  const estimate = native(types.long, floorDivided(elapsed, amount));
  const start = (step: number): TypedExpression =>
    plus(origin, sql`(${estimate} + ${step}) * ${amount}`, context);
  const [next, own] = [start(1), start(0)];
  return native(
    value.type,
    sql`CASE WHEN ${own} > ${value} THEN ${start(-1)} WHEN ${next} <= ${value} THEN ${next} ELSE ${own} END`,
  );
}

export const bucketFunctions = {
  time_bucket: derived(
    [
      named("size", foldable(only("interval", isAnsiInterval, types.dayTimeInterval()))),
      timestamp,
      named("origin", optional(foldable(timestamp))),
    ],
    timeBucket,
    {
      help: "The start of the bucket that holds a timestamp. Buckets of one size follow each other from the origin, or from 1970.",
      example: ["time_bucket(INTERVAL '20' MINUTE, TIMESTAMP '2026-03-14 15:39:26')", "2026-03-14 15:20:00"],
      label: ([size, value, origin], _context, { type }) =>
        `time_bucket(${size}, ${value}, ${origin ?? `${type.kind === "timestamp" ? "TIMESTAMP" : "TIMESTAMP_NTZ"} '1970-01-01 00:00:00'`})`,
    },
  ),
} satisfies FunctionFamily;
