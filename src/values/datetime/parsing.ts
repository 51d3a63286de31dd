// How Spark reads dates and times that come with no pattern: in casts, literals and files.
import type { DataType, NanoTimestampType } from "../../plan/data-type.ts";
import { trimAll } from "../plain-text.ts";
import {
  clockOfMicros,
  daysOfCivil,
  fitsInt,
  isValidDate,
  longOrNothing,
  MICROS_PER_DAY,
  microsOfClock,
} from "./calendar.ts";
import { cutToPrecision, joinNanos } from "./nanoseconds.ts";
import type { TimeZone } from "./time-zones.ts";
import { findTimeZone, instantOfLocal, localOfInstant, timeZoneOf } from "./time-zones.ts";

const DATE = /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?$/s;
const DATE_AND_TIME = /^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](.*))?)?)?$/s;
const TIME_AND_ZONE = /^(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?(\D.*)?)?)?$/s;
const TIME_ALONE = /^(?:T|(?=\d\d?:))(.*)$/s;

/** The parts of a timestamp's text. A text may lack the date or the zone. */
export interface TimestampParts {
  readonly days?: number;
  readonly microsOfDay: bigint;
  readonly zone?: TimeZone;
}

/** Days since 1970, from `yyyy`, `yyyy-m` or `yyyy-m-d`. After a whole date, a space or T may start any text. */
export function parseDate(text: string): number | undefined {
  const match = DATE.exec(trimAll(text));
  return match ? daysOfMatch(match) : undefined;
}

/** Microseconds since 1970. A text with no zone is read in `timeZone`, and one with no date falls today. */
export function parseTimestamp(text: string, timeZone: string): bigint | undefined {
  const parts = parseTimestampParts(text);
  if (!parts) return undefined;
  const zone = parts.zone ?? timeZoneOf(timeZone);
  const days = parts.days ?? today(zone);
  return longOrNothing(instantOfLocal(BigInt(days) * MICROS_PER_DAY + parts.microsOfDay, zone));
}

/** A zone in the text is ignored, unless `allowsZone` is false, which refuses the text. */
export function parseTimestampNtz(text: string, allowsZone = true): bigint | undefined {
  const parts = parseTimestampParts(text);
  if (parts?.days === undefined || (parts.zone && !allowsZone)) return undefined;
  return longOrNothing(BigInt(parts.days) * MICROS_PER_DAY + parts.microsOfDay);
}

/** Nanoseconds since 1970, cut to the type's precision. */
export function parseNanoTimestamp(
  text: string,
  type: NanoTimestampType,
  timeZone: string,
  allowsZone = true,
): bigint | undefined {
  const micros =
    type.kind === "timestampLtzNanos" ? parseTimestamp(text, timeZone) : parseTimestampNtz(text, allowsZone);
  return micros === undefined ? undefined : cutToPrecision(withFinestDigits(micros, text), type.precision);
}

/** A value of any date or timestamp type. `undefined` for other types too. */
export function parseDatetime(text: string, type: DataType, timeZone: string): number | bigint | undefined {
  switch (type.kind) {
    case "date":
      return parseDate(text);
    case "timestamp":
      return parseTimestamp(text, timeZone);
    case "timestampNtz":
      return parseTimestampNtz(text);
    case "timestampLtzNanos":
    case "timestampNtzNanos":
      return parseNanoTimestamp(text, type, timeZone);
    default:
      return undefined;
  }
}

/** Nanoseconds since midnight. The text may end in AM or PM. */
export function parseTime(text: string): bigint | undefined {
  const trimmed = trimAll(text);
  const half = /[AP]M$/i.exec(trimmed)?.[0].toUpperCase();
  const parts = parseTimestampParts(half ? trimmed.slice(0, -2) : trimmed);
  if (!parts || parts.days !== undefined || parts.zone) return undefined;
  if (!half) return withFinestDigits(parts.microsOfDay, text);
  const hour = Math.floor(clockOfMicros(parts.microsOfDay).secondOfDay / 3600);
  if (hour < 1 || hour > 12) return undefined;
  const halfDay = MICROS_PER_DAY / 2n;
  return withFinestDigits((parts.microsOfDay % halfDay) + (half === "PM" ? halfDay : 0n), text);
}

/** The digits after the point in the text of a time or a timestamp. */
export function fractionDigits(text: string): string {
  return /\.(\d*)/.exec(text)?.[1] ?? "";
}

function withFinestDigits(micros: bigint, text: string): bigint {
  return joinNanos(micros, Number(fractionDigits(text).slice(6, 9).padEnd(3, "0")));
}

/** Tells a caller whether the text has a zone, which decides the type of a literal or an inferred column. */
export function parseTimestampParts(text: string): TimestampParts | undefined {
  const trimmed = trimAll(text);
  const match = DATE_AND_TIME.exec(trimmed);
  if (!match) {
    const time = TIME_ALONE.exec(trimmed)?.[1];
    const isIndented = trimmed.startsWith("T") && !text.startsWith("T");
    return time === undefined || isIndented ? undefined : timeParts(time, undefined);
  }
  const days = daysOfMatch(match);
  if (days === undefined) return undefined;
  return match[4] === undefined ? { days, microsOfDay: 0n } : timeParts(match[4], days);
}

/** `epoch`, `now`, `today`, `yesterday` and `tomorrow`, which Spark takes in literals and in casts of literals. */
export function parseSpecialDate(text: string, timeZone: string): number | undefined {
  const word = specialWord(text);
  if (word === undefined) return undefined;
  return word === "epoch" ? 0 : today(timeZoneOf(timeZone)) + (DAYS_FROM_TODAY[word] ?? 0);
}

/** Like `parseSpecialDate`, for a timestamp. */
export function parseSpecialTimestamp(text: string, timeZone: string): bigint | undefined {
  const word = specialWord(text);
  if (word === undefined) return undefined;
  if (word === "epoch") return 0n;
  if (word === "now") return now();
  return instantOfLocal(BigInt(parseSpecialDate(text, timeZone)!) * MICROS_PER_DAY, timeZoneOf(timeZone));
}

/** Like `parseSpecialDate`, for a timestamp_ntz. */
export function parseSpecialTimestampNtz(text: string, timeZone: string): bigint | undefined {
  if (specialWord(text) === "now") return localOfInstant(now(), timeZoneOf(timeZone));
  const days = parseSpecialDate(text, timeZone);
  return days === undefined ? undefined : BigInt(days) * MICROS_PER_DAY;
}

const DAYS_FROM_TODAY: Readonly<Record<string, number>> = { yesterday: -1, tomorrow: 1 };

function specialWord(text: string): string | undefined {
  const match = /^(epoch|now|today|yesterday|tomorrow)(?![a-z])\s*(.*)$/i.exec(text.trim());
  const word = match?.[1]!.toLowerCase();
  const zone = match?.[2];
  return !zone || (word !== "now" && findTimeZone(zone)) ? word : undefined;
}

function now(): bigint {
  return BigInt(Date.now()) * 1000n;
}

function today(zone: TimeZone): number {
  return clockOfMicros(localOfInstant(now(), zone)).days;
}

function daysOfMatch(match: RegExpExecArray): number | undefined {
  const [year, month, day] = [Number(match[1]), Number(match[2] ?? 1), Number(match[3] ?? 1)];
  if (!isValidDate(year, month, day)) return undefined;
  const days = daysOfCivil(year, month, day);
  return fitsInt(days) ? days : undefined;
}

function timeParts(text: string, days: number | undefined): TimestampParts | undefined {
  const match = TIME_AND_ZONE.exec(text);
  if (!match) return undefined;
  const [hour, minute, second] = [Number(match[1]), Number(match[2] ?? 0), Number(match[3] ?? 0)];
  if (hour > 23 || minute > 59 || second > 59) return undefined;
  const zone = match[5] === undefined ? undefined : findTimeZone(match[5].trim());
  if (match[5] !== undefined && !zone) return undefined;
  const microsecond = match[4] ? Number(match[4].slice(0, 6).padEnd(6, "0")) : 0;
  const secondOfDay = hour * 3600 + minute * 60 + second;
  return { days, microsOfDay: microsOfClock({ days: 0, secondOfDay, microsecond }), zone };
}
