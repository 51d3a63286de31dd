import type { DataType } from "../../plan/data-type.ts";
import { isIntegral, types } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { CalendarInterval, Value } from "../../plan/value.ts";
import { addMonths, clockOfMicros, MICROS_PER_DAY, microsOfClock } from "../../values/datetime/calendar.ts";
import type { TimeZone } from "../../values/datetime/time-zones.ts";
import {
  instantOfLocal,
  localOfInstant,
  offsetOfInstant,
  timeZoneOf,
  UTC,
} from "../../values/datetime/time-zones.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import { derived } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { anyNullable, literal, native, nativeAs, raise, unlessNull } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { any, named, optional } from "../core/parameters.ts";
import type { SqlPiece } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { commonType } from "../types/coercion.ts";
import { transformList } from "./lists.ts";

const MAX_LENGTH = 2_147_483_632;
const WRONG_WAY = "The step of sequence must lead from the start toward the stop. Change its sign.";
const TOO_LONG = [
  "COLLECTION_SIZE_LIMIT_EXCEEDED.PARAMETER",
  "The sequence is too long for an array. Use range.",
] as const;
const INTERVALS: readonly DataType["kind"][] = ["calendarInterval", "yearMonthInterval", "dayTimeInterval"];
const MOMENTS: readonly DataType["kind"][] = ["date", "timestamp", "timestampNtz"];

type Bounds = readonly [start: TypedExpression, stop: TypedExpression];

function sequence(
  [from, to, step]: readonly [TypedExpression, TypedExpression, TypedExpression | undefined],
  context: CallContext,
): TypedExpression {
  const given = (step ? [from, to, step] : [from, to]).map((arg) => arg.type);
  const hasInterval = step !== undefined && INTERVALS.includes(step.type.kind);
  const type = commonType(hasInterval ? given.slice(0, 2) : given, context);
  const fits =
    type && (isIntegral(type) ? !hasInterval : MOMENTS.includes(type.kind) && (hasInterval || !step));
  if (!fits) {
    throw typeMismatch(
      "SEQUENCE_WRONG_INPUT_TYPES",
      `sequence takes whole numbers, or two dates or timestamps and an interval, but got ${given.map(simpleString).join(", ")}.`,
    );
  }
  const bounds: Bounds = [cast(from, type, context), cast(to, type, context)];
  if (!isIntegral(type)) return moments(bounds, step, context);
  const stride = step && cast(step, type, context);
  return nativeAs(types.array(type, false), sql`${numbers(bounds, stride ?? towardStop(bounds, 1n))}`);
}

function towardStop([start, stop]: Bounds, size: bigint): TypedExpression {
  return nativeAs(types.long, sql`CASE WHEN ${start} <= ${stop} THEN ${size} ELSE ${-size} END`);
}

function numbers([start, stop]: Bounds, step: TypedExpression): TypedExpression {
  const wide = (value: SqlPiece) => sql`CAST(${value} AS BIGINT)`;
  const body = sql`CASE WHEN ${start} = ${stop} THEN [${wide(start)}]
    WHEN ${step} = 0 OR (${step} > 0) <> (${start} < ${stop}) THEN ${raise("ILLEGAL_ARGUMENT", WRONG_WAY)}
    WHEN (CAST(${stop} AS DOUBLE) - ${start}) / ${step} >= ${MAX_LENGTH} THEN ${raise(...TOO_LONG)}
    ELSE generate_series(${wide(start)}, ${wide(stop)}, ${wide(step)}) END`;
  return native(types.array(types.long, false), unlessNull([start, stop, step], body));
}

function moments(bounds: Bounds, step: TypedExpression | undefined, context: CallContext): TypedExpression {
  const { type } = bounds[0];
  const zone = type.kind === "timestampNtz" ? UTC : timeZoneOf(context.timeZone);
  const fixedStep = step ? context.constant(step) : undefined;
  const interval =
    step && fixedStep !== undefined && fixedStep !== null ? toInterval(fixedStep, step.type) : undefined;
  const size = evenStep(type, step ? interval : [0, 1, 0n], zone);
  if (size !== undefined) return evenlySpaced(bounds, size, step === undefined);

  const args = step ? [...bounds, step] : bounds;
  const compute = (start: Value, stop: Value, given?: Value): Value => {
    const oneDay: CalendarInterval = [0, start! <= stop! ? 1 : -1, 0n];
    const stride = step ? toInterval(given!, step.type) : oneDay;
    return type.kind === "date"
      ? dates(start as number, stop as number, stride, zone)
      : instants(start as bigint, stop as bigint, stride, zone);
  };
  return kernel("sequence", args, types.array(type, false), compute, { nullable: anyNullable(args) });
}

/** The step in the type's own unit, days or microseconds, if it is the same all the way. */
function evenStep(type: DataType, step: CalendarInterval | undefined, zone: TimeZone): bigint | undefined {
  if (!step || step[0] !== 0) return undefined;
  const [, days, micros] = step;
  if (type.kind === "date") return micros === 0n && days !== 0 ? BigInt(days) : undefined;
  return days === 0 || zone.fixedOffset !== undefined ? BigInt(days) * MICROS_PER_DAY + micros : undefined;
}

function evenlySpaced([start, stop]: Bounds, size: bigint, takesEitherWay: boolean): TypedExpression {
  const { type } = start;
  const toNumber = (moment: TypedExpression) =>
    native(types.long, type.kind === "date" ? sql`${moment} - DATE '1970-01-01'` : sql`epoch_us(${moment})`);
  const bounds: Bounds = [toNumber(start), toNumber(stop)];
  return transformList(
    numbers(bounds, takesEitherWay ? towardStop(bounds, size) : literal.long(size)),
    (count) => {
      if (type.kind === "date") return native(type, sql`DATE '1970-01-01' + CAST(${count} AS INTEGER)`);
      return native(
        type,
        type.kind === "timestamp" ? sql`make_timestamptz(${count})` : sql`make_timestamp(${count})`,
      );
    },
  );
}

function toInterval(step: Value, type: DataType): CalendarInterval {
  if (type.kind === "yearMonthInterval") return [step as number, 0, 0n];
  if (type.kind === "calendarInterval") return step as CalendarInterval;
  return [0, Number((step as bigint) / MICROS_PER_DAY), (step as bigint) % MICROS_PER_DAY];
}

function dates(start: number, stop: number, step: CalendarInterval, zone: TimeZone): number[] {
  if (step[0] === 0 && step[1] === 0)
    throw illegalArgument("A sequence of dates needs a step of a day or more.");
  const midnight = (days: number) => instantOfLocal(BigInt(days) * MICROS_PER_DAY, zone);
  return instants(midnight(start), midnight(stop), step, zone).map(
    (instant) => clockOfMicros(localOfInstant(instant, zone)).days,
  );
}

/** Each element is counted from the start, so that the 31st comes back after a short month. */
function instants(
  start: bigint,
  stop: bigint,
  [months, days, micros]: CalendarInterval,
  zone: TimeZone,
): bigint[] {
  if (start === stop) return [start];
  const leastStep = BigInt(months * 28 + days) * MICROS_PER_DAY + micros;
  if (leastStep === 0n || leastStep > 0n !== start < stop) throw illegalArgument(WRONG_WAY);
  if ((stop - start) / leastStep >= MAX_LENGTH) throw new KindlingError(...TOO_LONG);
  const clock = clockOfMicros(localOfInstant(start, zone));
  const offset = offsetOfInstant(start, zone);
  const result: bigint[] = [];
  for (let count = 0; ; count++) {
    const local = microsOfClock({ ...clock, days: addMonths(clock.days, months * count) + days * count });
    const next = instantOfLocal(local, zone, offset) + micros * BigInt(count);
    if (leastStep > 0n ? next > stop : next < stop) return result;
    result.push(next);
  }
}

export const sequenceFunctions = {
  sequence: derived([named("start", any), named("stop", any), named("step", optional(any))], sequence, {
    help: "The numbers, dates or timestamps from start to stop, both included. The step is 1 or a day, either way.",
    example: ["sequence(10, 0, -4)", "[10, 6, 2]"],
  }),
};
