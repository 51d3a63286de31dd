import type { DataType } from "../../plan/data-type.ts";
import { isNanoTimestamp, isNumeric, microsecondType } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { CastMode } from "../casts/mode.ts";
import { isAnsiInterval, isDatetime, isTemporal } from "../casts/rules.ts";
import type { FunctionContext } from "../core/context.ts";
import { literal, native } from "../core/expressions.ts";
import { sql } from "../core/sql.ts";
import {
  currentInstant,
  dateOf,
  fromMicros,
  inMicros,
  localOf,
  microsOf,
  sessionZone,
  toInstant,
} from "./clocks.ts";
import { requireNanoTimestamps } from "./errors.ts";
import { atTime, ofNanos, timeOfDay, withNanosOf } from "./nanoseconds.ts";
import {
  castBetweenIntervals,
  castClockToNumber,
  castIntervalToNumber,
  castNumberToInterval,
  castNumberToTimestamp,
} from "./number-casts.ts";
import { castFromText, castToText } from "./text-casts.ts";

/**
 * Every cast from or to a date, time, timestamp or interval, or `undefined` for any other pair of types.
 * It does not check that the mode allows the pair.
 */
export function castTemporal(
  value: TypedExpression,
  to: DataType,
  context: FunctionContext,
  mode: CastMode,
): TypedExpression | undefined {
  const from = value.type;
  if (isNanoTimestamp(to)) requireNanoTimestamps(context);
  if (from.kind === "string") return castFromText(value, to, context, mode);
  if (!isTemporal(from)) return castToTemporal(value, to, mode);
  if (to.kind === "string") return castToText(value, context);
  if (isAnsiInterval(from)) {
    return to.kind === from.kind
      ? castBetweenIntervals(value, to)
      : castIntervalToNumber(value, from, to, mode);
  }
  if (from.kind === "calendarInterval") return undefined;
  if (isDatetime(to) || isNanoTimestamp(to) || to.kind === "time")
    return castBetweenClocks(value, to, context);
  if (from.kind === "date") return isNumeric(to) || to.kind === "boolean" ? literal.null(to) : undefined;
  if (from.kind === "timestampNtz") return undefined;
  if (to.kind === "boolean") return native(to, sql`${microsOf(value)} <> 0`);
  return castClockToNumber(value, to, mode);
}

function castToTemporal(value: TypedExpression, to: DataType, mode: CastMode): TypedExpression | undefined {
  if (isAnsiInterval(to)) return castNumberToInterval(value, to, mode);
  if (to.kind !== "timestamp") return undefined;
  if (value.type.kind === "boolean") return native(to, fromMicros(to, sql`CAST(${value} AS BIGINT)`));
  return castNumberToTimestamp(value, mode);
}

function castBetweenClocks(value: TypedExpression, to: DataType, context: FunctionContext): TypedExpression {
  if (isNanoTimestamp(to))
    return withNanosOf(value, castBetweenClocks(value, microsecondType(to), context), to);
  const isTime = value.type.kind === "time";
  if (to.kind === "time") return isTime ? ofNanos(to, value) : timeOfDay(value, to, context);
  if (to.kind === "date") return dateOf(value, context);
  if (microsecondType(value.type).kind === to.kind) return inMicros(value);
  const local = isTime ? atTime(dateOf(currentInstant(), context), value) : localOf(value, context);
  return to.kind === "timestamp" ? toInstant(local, sessionZone(context)) : local;
}
