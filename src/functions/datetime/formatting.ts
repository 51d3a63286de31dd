// Functions between text and dates or times, with or without one of Java's patterns.
import type { DataType } from "../../plan/data-type.ts";
import { isNanoTimestamp, isNumeric, microsecondType, types } from "../../plan/data-type.ts";
import { ansiRemedy, KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { MICROS_PER_SECOND } from "../../values/datetime/calendar.ts";
import { parseTime } from "../../values/datetime/parsing.ts";
import {
  nanoTimestampFormatter,
  timeFormatter,
  timestampFormatter,
} from "../../values/datetime/patterns/formatter.ts";
import { timeParser, timestampNtzParser, timestampParser } from "../../values/datetime/patterns/parser.ts";
import { cast } from "../casts/cast.ts";
import type { CastMode } from "../casts/mode.ts";
import { sessionMode } from "../casts/mode.ts";
import { isDatetime } from "../casts/rules.ts";
import { constantText } from "../core/arguments.ts";
import type { CallContext } from "../core/context.ts";
import type { FunctionFamily, Traits } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { unexpectedInput } from "../core/errors.ts";
import { anyNullable, literal, native } from "../core/expressions.ts";
import { family, long, named, only, optional, string, withDefault } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { tiered } from "../core/tiers.ts";
import { currentInstant, dateOf, inMicros, microsOf, reinterpret, sessionZone } from "./clocks.ts";
import { plainTimestampOfSeconds } from "./number-casts.ts";
import { pattern } from "./parameters.ts";
import { formattedSql, parsedSql } from "./pattern-sql.ts";

const defaultPattern = withDefault(pattern, literal.string("yyyy-MM-dd HH:mm:ss"));
const isTextOrDatetime = (type: DataType): boolean =>
  type.kind === "string" || isDatetime(microsecondType(type));
const textOrDatetime = named("text", family("string, date or timestamp", isTextOrDatetime, types.string));
const strictTextOrDatetime = named("text", only("string, date or timestamp", isTextOrDatetime, types.string));
const timestampSource = named(
  "text",
  family(
    "string, date, timestamp or number",
    (type) => isTextOrDatetime(type) || isNumeric(type),
    types.string,
  ),
);

/** A column of patterns seldom holds more than a few. */
const MAX_CACHED_PATTERNS = 256;

/** Compiles each pattern once. A constant one is compiled now, so that a bad one fails on the line that wrote it. */
function compiled<Compiled>(
  known: string | null | undefined,
  compile: (pattern: string) => Compiled,
): (pattern: string) => Compiled {
  const cache = new Map(typeof known === "string" ? [[known, compile(known)]] : []);
  return (text) => {
    if (!cache.has(text)) {
      if (cache.size >= MAX_CACHED_PATTERNS) cache.clear();
      cache.set(text, compile(text));
    }
    return cache.get(text)!;
  };
}

function formatted(value: TypedExpression, format: TypedExpression, context: CallContext): TypedExpression {
  const { type } = value;
  const known = constantText(format, context);
  const formatter = compiled(known, (text) => {
    if (isNanoTimestamp(type)) return nanoTimestampFormatter(text, type, context.timeZone);
    return type.kind === "time" ? timeFormatter(text) : timestampFormatter(text, context.timeZone);
  });
  return tiered("date_format", [value, format], types.string, {
    exact: (count: bigint, text: string) => formatter(text)(count),
    fast: known && type.kind === "timestamp" ? formattedSql(value, known, sessionZone(context)) : undefined,
  });
}

/** Reads a string by a pattern. A date or timestamp is taken as it is, whatever the pattern. */
function parsed(
  input: TypedExpression,
  format: TypedExpression,
  type: DataType,
  context: CallContext,
  mode: CastMode,
): TypedExpression {
  if (isNumeric(input.type)) throw unexpectedInput(context, 0, "a string where there is a pattern", input);
  if (input.type.kind !== "string") {
    const value = reinterpret(
      input.type.kind === "date" ? cast(input, types.timestamp, context) : inMicros(input),
      type,
    );
    return { ...value, nullable: value.nullable || mode !== "ansi" };
  }
  const hasZone = type.kind === "timestamp";
  const known = constantText(format, context);
  const parser = compiled(known, (text) =>
    hasZone ? timestampParser(text, context.timeZone) : timestampNtzParser(text),
  );

  const failure = (text: string, by: string): KindlingError =>
    new KindlingError(
      "CANNOT_PARSE_TIMESTAMP",
      `'${text}' is not a valid date or time of the pattern '${by}'. ${ansiRemedy("try_to_timestamp or try_to_date")}`,
    );
  return tiered("to_timestamp", [input, format], type, {
    exact: (text: string, by: string) => parser(by)(text),
    fast: known ? parsedSql(input, known, hasZone ? sessionZone(context) : undefined) : undefined,
    failure: mode === "ansi" ? failure : undefined,
    nullable: mode !== "ansi" || anyNullable([input, format]),
  });
}

function modeOf(context: CallContext): CastMode {
  return context.name.startsWith("try_") ? "try" : sessionMode(context);
}

function toDate(traits: Traits) {
  return derived(
    [textOrDatetime, optional(pattern)],
    ([input, format], context) =>
      format
        ? dateOf(parsed(input, format, types.timestamp, context, modeOf(context)), context)
        : cast(input, types.date, context, modeOf(context)),
    traits,
  );
}

function toTimestamp(type: DataType, traits: Traits) {
  return derived(
    [type.kind === "timestamp" ? timestampSource : textOrDatetime, optional(pattern)],
    ([input, format], context) =>
      format
        ? parsed(input, format, type, context, modeOf(context))
        : cast(input, type, context, modeOf(context)),
    traits,
  );
}

function toTime(traits: Traits) {
  return derived(
    [named("text", string), optional(pattern)],
    ([input, format], context) => {
      const parser = compiled(format && constantText(format, context), timeParser);
      const failure = (text: string): KindlingError =>
        new KindlingError(
          "CANNOT_PARSE_TIME",
          `'${text}' is not a valid time of that form. Use try_to_time to get NULL.`,
        );
      return tiered<[string] | [string, string]>(
        "to_time",
        format ? [input, format] : [input],
        types.time(),
        {
          exact: (...[text, by]) => (by === undefined ? parseTime(text) : parser(by)(text)),
          failure: modeOf(context) === "try" ? undefined : (...[text]) => failure(text),
          nullable: true,
        },
      );
    },
    traits,
  );
}

/** from_unixtime does not check for overflow. */
function wrappedTimestamp(seconds: TypedExpression): TypedExpression {
  return tiered("to_timestamp", [seconds], types.timestamp, {
    exact: (count: bigint) => BigInt.asIntN(64, count * MICROS_PER_SECOND),
    fast: plainTimestampOfSeconds(seconds),
  });
}

/** Unlike unix_seconds, this rounds towards zero. */
function unixTimestamp(
  input: TypedExpression,
  format: TypedExpression,
  context: CallContext,
): TypedExpression {
  const instant = parsed(input, format, types.timestamp, context, sessionMode(context));
  return native(types.long, sql`${microsOf(instant)} // 1000000`, instant.nullable);
}

export const formattingFunctions = {
  date_format: derived(
    [
      named(
        "timestamp",
        family("timestamp or time", (type) => type.kind === "time" || isNanoTimestamp(type), types.timestamp),
      ),
      pattern,
    ],
    ([value, format], context) => formatted(value, format, context),
    {
      help: "A date, time or timestamp as text, by one of Java's patterns.",
      example: ["date_format(DATE '2026-03-14', 'EEE d MMM yyyy')", "Sat 14 Mar 2026"],
    },
  ),
  from_unixtime: derived(
    [named("seconds", long), defaultPattern],
    ([count, format], context) => formatted(wrappedTimestamp(count), format, context),
    {
      help: "Seconds since 1970 as text, in the session's zone.",
      example: ["from_unixtime(90000, 'd MMM HH:mm')", "2 Jan 01:00"],
      nullable: true,
    },
  ),
  to_date: toDate({
    help: "Reads a date, by a pattern or else as a cast does.",
    example: ["to_date('14/03/2026', 'dd/MM/yyyy')", "2026-03-14"],
  }),
  try_to_date: toDate({
    help: "Like to_date, but gives NULL for a text that does not fit.",
    example: ["try_to_date('2026-02-30') IS NULL", "true"],
  }),
  to_timestamp: toTimestamp(types.timestamp, {
    help: "Reads a timestamp, by a pattern or else as a cast does.",
    example: ["to_timestamp('3/14/2026 3:09 PM', 'M/d/yyyy h:mm a')", "2026-03-14 15:09:00"],
  }),
  try_to_timestamp: toTimestamp(types.timestamp, {
    help: "Like to_timestamp, but gives NULL for a text that does not fit.",
    example: ["try_to_timestamp('soon') IS NULL", "true"],
  }),
  to_timestamp_ltz: toTimestamp(types.timestamp, {
    help: "Reads a timestamp with a zone, as to_timestamp does.",
    example: ["to_timestamp_ltz('2026-03-14T15:09:26+01:00')", "2026-03-14 14:09:26"],
  }),
  to_timestamp_ntz: toTimestamp(types.timestampNtz, {
    help: "Reads a timestamp_ntz, and ignores any zone in the text.",
    example: ["to_timestamp_ntz('2026-03-14T15:09:26+01:00')", "2026-03-14 15:09:26"],
  }),
  to_time: toTime({
    help: "Reads a time of day, by a pattern or else as a cast does.",
    example: ["to_time('3.09 PM', 'h.mm a')", "15:09:00"],
  }),
  try_to_time: toTime({
    help: "Like to_time, but gives NULL for a text that does not fit.",
    example: ["try_to_time('25:00') IS NULL", "true"],
    label: (args) => `try_to_time(to_time(${args.join(", ")}))`,
  }),
  unix_timestamp: derived(
    [optional(strictTextOrDatetime), defaultPattern],
    ([input = currentInstant(), format], context) => unixTimestamp(input, format, context),
    {
      help: "Seconds since 1970 of a text, a date, a timestamp or, with no argument, the present.",
      example: ["unix_timestamp('1970-01-02 01:00:00')", "90000"],
      label: (args) =>
        `unix_timestamp(${args.length === 1 ? "current_timestamp(), " : ""}${args.join(", ")})`,
    },
  ),
  to_unix_timestamp: derived(
    [strictTextOrDatetime, defaultPattern],
    ([input, format], context) => unixTimestamp(input, format, context),
    {
      help: "Seconds since 1970 of a text, a date or a timestamp.",
      example: ["to_unix_timestamp('02.01.1970', 'dd.MM.yyyy')", "86400"],
    },
  ),
} satisfies FunctionFamily;
