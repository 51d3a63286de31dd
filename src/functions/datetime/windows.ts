// `window` and `session_window` add and drop rows, so the analyzer takes them out of a select list and calls these.
import type { DataType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { MICROS_PER_DAY } from "../../values/datetime/calendar.ts";
import { parseMultiUnitInterval } from "../../values/datetime/interval-parsing.ts";
import { cast } from "../casts/cast.ts";
import { coerceArgument } from "../core/arguments.ts";
import type { CallContext } from "../core/context.ts";
import type { FunctionFamily } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { structSql } from "../core/engine-types.ts";
import { typeMismatch, unexpectedInput, wrongArgumentCount } from "../core/errors.ts";
import { native, structField } from "../core/expressions.ts";
import { any, named, optional, plain, string, struct } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { floorRemainder, isTimestamp, microsOf } from "./clocks.ts";
import { anyTimestamp } from "./parameters.ts";
import { plusCalendarInterval, plusMicros } from "./shifts.ts";

/** Marks the columns that `window_time` takes. */
export const WINDOW_MARKERS = { window: "spark.timeWindow", session_window: "spark.sessionWindow" } as const;

export interface FixedWindows {
  readonly time: TypedExpression;
  /** The start of the last window that holds the time. */
  readonly lastStart: TypedExpression;
  readonly size: bigint;
  readonly slide: bigint;
}

/** Reads the arguments of `window`. */
export function fixedWindows(args: readonly TypedExpression[], context: CallContext): FixedWindows {
  const [given, ...durations] = args;
  const [size, slide = size, offset = 0n] = durations.map(durationOf);
  if (!given || size === undefined || slide === undefined || args.length > 4)
    throw wrongArgumentCount(context, "2 to 4", args.length);
  if (size <= 0n || slide <= 0n)
    throw typeMismatch("VALUE_OUT_OF_RANGE", "A window's duration and slide must be more than zero.");
  if (slide > size || offset >= slide || -offset >= slide) {
    throw typeMismatch(
      "PARAMETER_CONSTRAINT_VIOLATION",
      "A window's slide must be at most its duration, and its start less than its slide.",
    );
  }
  const time = eventTime(given, context);
  const lastStart = plusMicros(time, sql`-${floorRemainder(sql`${microsOf(time)} - ${offset}`, slide)}`);
  return { time, lastStart, size, slide };
}

/** Reads the arguments of `session_window`: the span of one row, before it is merged with its neighbours'. */
export function sessionSpan(
  args: readonly TypedExpression[],
  context: CallContext,
): { start: TypedExpression; end: TypedExpression } {
  const [given, gap] = args;
  if (!given || !gap || args.length > 2) throw wrongArgumentCount(context, "2", args.length);
  const start = eventTime(given, context);
  if (gap.type.kind !== "string" && gap.type.kind !== "calendarInterval") {
    throw unexpectedInput(context, 1, "a string such as '5 minutes'", gap);
  }
  return { start, end: plusCalendarInterval(start, cast(gap, types.calendarInterval, context), context) };
}

export function windowStruct(start: TypedExpression, end: TypedExpression): TypedExpression {
  const type = types.struct([field("start", start.type), field("end", start.type)]);
  return native(type, structSql(type, [sql`${start}`, sql`${end}`]), false);
}

/** A window may itself be put in a wider window. */
function eventTime(value: TypedExpression, context: CallContext): TypedExpression {
  return isWindow(value.type) ? lastInstant(value) : coerceArgument(anyTimestamp, value, 0, context);
}

function isWindow(type: DataType): boolean {
  const members = type.kind === "struct" ? type.fields : [];
  return (
    members.map(({ name }) => name).join() === "start,end" &&
    members.every((member) => isTimestamp(member.type))
  );
}

function lastInstant(window: TypedExpression): TypedExpression {
  return plusMicros(structField(window, 1), -1);
}

/** A string such as '10 minutes', or a number of microseconds. */
function durationOf(arg: TypedExpression): bigint {
  const value = arg.kind === "constant" ? arg.value : null;
  if (value !== null && (arg.type.kind === "integer" || arg.type.kind === "long"))
    return BigInt(value as number | bigint);
  if (typeof value !== "string")
    throw typeMismatch("NON_FOLDABLE_INPUT", "A window's durations must be literals such as '10 minutes'.");
  const [months, days = 0, micros = 0n] = parseMultiUnitInterval(value)?.value ?? [];
  if (months === 0) return BigInt(days) * MICROS_PER_DAY + micros;
  const remedy =
    months === undefined
      ? "Write it as in '10 minutes'."
      : "Months vary in length, so use date_trunc or time_bucket.";
  throw new KindlingError("CANNOT_PARSE_INTERVAL", `'${value}' is not the duration of a window. ${remedy}`);
}

function misplaced(_args: unknown, { name }: CallContext): never {
  throw notImplemented(`${name} outside a select list or GROUP BY`, "Select it as a column first.");
}

const duration = plain(string);

export const windowFunctions = {
  window: derived(
    [
      named("time", any),
      named("duration", duration),
      named("slide", optional(duration)),
      named("startTime", optional(duration)),
    ],
    misplaced,
    {
      help: "The window of a fixed duration that holds a time, as a struct of `start` and `end`. With a slide, a row for each such window.",
      example: [
        "window(TIMESTAMP '2026-03-14 15:09:26', '10 minutes')",
        "{2026-03-14 15:00:00, 2026-03-14 15:10:00}",
      ],
    },
  ),
  session_window: derived([named("time", any), named("gap", duration)], misplaced, {
    help: "As a grouping key, the session that holds a time. A session ends once `gap` passes with no row of its group.",
    example: [
      "session_window(TIMESTAMP '2026-03-14 15:09:00', '5 minutes')",
      "{2026-03-14 15:09:00, 2026-03-14 15:14:00}",
    ],
  }),
  window_time: derived(
    [named("window", struct)],
    ([window], context) => {
      const isMarked = Object.values(WINDOW_MARKERS).some((marker) => window.metadata?.[marker]);
      if (!isMarked || !isWindow(window.type))
        throw unexpectedInput(context, 0, "a column made by window or session_window", window);
      return lastInstant(window);
    },
    {
      help: "The last microsecond of a window.",
      example: [
        "window_time(w) FROM (SELECT window(TIMESTAMP '2026-03-14 15:09:26', '1 hour') AS w)",
        "2026-03-14 15:59:59.999999",
      ],
    },
  ),
} satisfies FunctionFamily;
