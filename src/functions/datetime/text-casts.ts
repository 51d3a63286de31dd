import type { DataType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Settings } from "../../plan/settings.ts";
import { isFoldable } from "../../plan/traversal.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import {
  parseDayTimeInterval,
  parseMultiUnitInterval,
  parseYearMonthInterval,
} from "../../values/datetime/interval-parsing.ts";
import { cutToPrecision } from "../../values/datetime/nanoseconds.ts";
import {
  parseDate,
  parseNanoTimestamp,
  parseSpecialDate,
  parseSpecialTimestamp,
  parseSpecialTimestampNtz,
  parseTime,
  parseTimestamp,
  parseTimestampNtz,
} from "../../values/datetime/parsing.ts";
import { valueText } from "../../values/value-text.ts";
import type { CastMode } from "../casts/mode.ts";
import { native } from "../core/expressions.ts";
import type { Sql } from "../core/sql.ts";
import { sql, text } from "../core/sql.ts";
import { tiered } from "../core/tiers.ts";
import { localOf, sessionZone, toInstant } from "./clocks.ts";
import { castInvalidInput } from "./errors.ts";

// The shapes that DuckDB reads as Spark does. It takes others that Spark refuses, such as the hour 24.
const DATE_GLOB = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]";
const DATE = String.raw`\d{4}-\d\d-\d\d`;
const MINUTE = String.raw`[ T](?:[01]\d|2[0-3]):\d\d`;
const SECOND = String.raw`:\d\d(?:\.\d{1,9})?`;
const LOCAL_TIMESTAMP = `${DATE}(?:${MINUTE}(?:${SECOND})?)?`;
const UTC_TIMESTAMP = `${DATE}${MINUTE}${SECOND}Z`;
const OFFSET_TIMESTAMP = String.raw`${DATE}${MINUTE}${SECOND}[+-](?:0\d|1[0-7])(?::?[0-5]\d)?`;

export function castFromText(
  value: TypedExpression,
  to: DataType,
  settings: Settings,
  mode: CastMode,
): TypedExpression | undefined {
  const exact = readerOf(to, settings, isFoldable(value));
  if (!exact) return undefined;
  return tiered(`to_${simpleString(to)}`, [value], to, {
    exact,
    fast: value.kind === "constant" ? undefined : plainReading(value, to, settings),
    failure: failureOf(to, mode),
    nullable: true,
  });
}

/** Only a constant may be a word such as `today`. */
function readerOf(
  to: DataType,
  { timeZone }: Settings,
  isConstant: boolean,
): ((text: string) => Value | undefined) | undefined {
  const special = (parse: (text: string, zone: string) => Value | undefined, word: string) =>
    isConstant ? parse(word, timeZone) : undefined;
  switch (to.kind) {
    case "date":
      return (input) => parseDate(input) ?? special(parseSpecialDate, input);
    case "timestamp":
      return (input) => parseTimestamp(input, timeZone) ?? special(parseSpecialTimestamp, input);
    case "timestampNtz":
      return (input) => parseTimestampNtz(input) ?? special(parseSpecialTimestampNtz, input);
    case "timestampLtzNanos":
    case "timestampNtzNanos":
      return (input) => parseNanoTimestamp(input, to, timeZone);
    case "time":
      return (input) => {
        const nanos = parseTime(input);
        return nanos === undefined ? undefined : cutToPrecision(nanos, to.precision);
      };
    case "yearMonthInterval":
      return (input) => parseYearMonthInterval(input, to);
    case "dayTimeInterval":
      return (input) => parseDayTimeInterval(input, to);
    case "calendarInterval":
      return (input) => parseMultiUnitInterval(input)?.value;
    default:
      return undefined;
  }
}

/** A bad ANSI interval fails with ANSI mode off too, and a bad calendar interval never does. */
function failureOf(to: DataType, mode: CastMode): ((text: string) => KindlingError) | undefined {
  if (mode === "try" || to.kind === "calendarInterval") return undefined;
  if (to.kind === "yearMonthInterval" || to.kind === "dayTimeInterval") {
    return (input) =>
      new KindlingError(
        "INVALID_INTERVAL_FORMAT",
        `'${input}' is not a valid ${simpleString(to)}. Use try_cast to get NULL.`,
      );
  }
  return mode === "ansi" ? (input) => castInvalidInput(input, to) : undefined;
}

function plainReading(value: TypedExpression, to: DataType, settings: Settings): Sql | undefined {
  if (to.kind === "date") {
    return sql`CASE WHEN ${value} GLOB ${text(DATE_GLOB)} THEN TRY_CAST(${value} AS DATE) WHEN ${value} GLOB ${text(`${DATE_GLOB}[ T]*`)} THEN TRY_CAST(left(${value}, 10) AS DATE) END`;
  }
  const when = (shape: string, result: Sql): Sql =>
    sql`WHEN regexp_full_match(${value}, ${text(shape)}) THEN ${result}`;
  const local = sql`TRY_CAST(${value} AS TIMESTAMP)`;
  if (to.kind === "timestampNtz") return sql`CASE ${when(`${LOCAL_TIMESTAMP}|${UTC_TIMESTAMP}`, local)} END`;
  if (to.kind !== "timestamp") return undefined;
  const inSession = toInstant(native(types.timestampNtz, local, true), sessionZone(settings));
  const inUtc = sql`make_timestamptz(epoch_us(${local}))`;
  const withOffset = sql`TRY_CAST(${value} AS TIMESTAMPTZ)`;
  return sql`CASE ${when(LOCAL_TIMESTAMP, sql`${inSession}`)} ${when(UTC_TIMESTAMP, inUtc)} ${when(OFFSET_TIMESTAMP, withOffset)} END`;
}

export function castToText(value: TypedExpression, settings: Settings): TypedExpression {
  const style = { timeZone: settings.timeZone, purpose: "cast" } as const;
  return tiered("to_string", [value], types.string, {
    exact: (item: Value) => valueText(item, value.type, style),
    fast: value.kind === "constant" ? undefined : plainText(value, settings),
  });
}

function plainText(value: TypedExpression, settings: Settings): Sql | undefined {
  switch (value.type.kind) {
    case "time":
      return sql`substr(CAST(make_timestamp_ns(${value}) AS VARCHAR), ${"1970-01-01 ".length + 1})`;
    case "date":
      return sql`CASE WHEN ${hasPlainYear(value)} THEN CAST(${value} AS VARCHAR) END`;
    case "timestamp":
    case "timestampNtz":
      return sql`CASE WHEN ${hasPlainYear(value)} THEN CAST(${localOf(value, settings)} AS VARCHAR) END`;
    default:
      return undefined;
  }
}

/** Whether the year has four digits in every zone. DuckDB writes other years in its own way. */
export function hasPlainYear(value: TypedExpression): Sql {
  if (value.type.kind === "date") return sql`${value} BETWEEN DATE '1000-01-01' AND DATE '9999-12-31'`;
  const type = value.type.kind === "timestamp" ? sql`TIMESTAMPTZ` : sql`TIMESTAMP`;
  return sql`${value} BETWEEN ${type} '1000-01-02' AND ${type} '9999-12-31'`;
}
