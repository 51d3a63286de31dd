// Reads dates and times by Java's patterns. Each function reads its pattern once, and throws if it is bad.
// The parser that it gives returns `undefined` for a text that does not fit.
import type { NanoTimestampType } from "../../../plan/data-type.ts";
import {
  civilOfDays,
  daysOfCivil,
  fitsInt,
  isLeapYear,
  isValidDate,
  longOrNothing,
  MICROS_PER_DAY,
  microsOfClock,
  MODIFIED_JULIAN_DAY_OF_1970,
} from "../calendar.ts";
import { cutToPrecision, joinNanos } from "../nanoseconds.ts";
import type { TimeZone } from "../time-zones.ts";
import { fixedZone, instantOfLocal, timeZoneOf } from "../time-zones.ts";
import type { ScannedFields } from "./scanner.ts";
import { compileScanner } from "./scanner.ts";
import { readPattern } from "./syntax.ts";

/** A text with no zone is read in `timeZone`. */
export function timestampParser(pattern: string, timeZone: string): (text: string) => bigint | undefined {
  const sessionZone = timeZoneOf(timeZone);
  return compile(pattern, (days, microsOfDay, zone) =>
    longOrNothing(instantOfLocal(BigInt(days) * MICROS_PER_DAY + microsOfDay, zone ?? sessionZone)),
  );
}

/** A zone in the text is ignored, unless `allowsZone` is false, which refuses the text. */
export function timestampNtzParser(pattern: string, allowsZone = true): (text: string) => bigint | undefined {
  return compile(pattern, (days, microsOfDay, zone) =>
    zone && !allowsZone ? undefined : longOrNothing(BigInt(days) * MICROS_PER_DAY + microsOfDay),
  );
}

export function dateParser(pattern: string): (text: string) => number | undefined {
  return compile(pattern, (days) => days);
}

export function timeParser(pattern: string): (text: string) => bigint | undefined {
  return compile(pattern, (_days, microsOfDay, _zone, nanosOfMicro) => joinNanos(microsOfDay, nanosOfMicro));
}

/** A type without a zone refuses a text that has one. */
export function nanoTimestampParser(
  pattern: string,
  type: NanoTimestampType,
  timeZone: string,
): (text: string) => bigint | undefined {
  const parseMicros =
    type.kind === "timestampLtzNanos"
      ? timestampParser(pattern, timeZone)
      : timestampNtzParser(pattern, false);
  const parseRest = compile(pattern, (_days, _microsOfDay, _zone, nanosOfMicro) => nanosOfMicro);
  return (text) => {
    const micros = parseMicros(text);
    return micros === undefined
      ? undefined
      : cutToPrecision(joinNanos(micros, parseRest(text)!), type.precision);
  };
}

function compile<Result>(
  pattern: string,
  finish: (
    days: number,
    microsOfDay: bigint,
    zone: TimeZone | undefined,
    nanosOfMicro: number,
  ) => Result | undefined,
): (text: string) => Result | undefined {
  const scan = compileScanner(readPattern(pattern, "parse"));
  return (text) => {
    const fields = scan(text);
    if (!fields) return undefined;
    const [days, microsOfDay] = [resolveDate(fields), resolveTime(fields)];
    if (days === undefined || !fitsInt(days) || microsOfDay === undefined) return undefined;
    const zone = fields.zone ?? (fields.offset === undefined ? undefined : fixedZone(fields.offset));
    return finish(days, microsOfDay, zone, (fields.nanosecond ?? 0) % 1000);
  };
}

/** Missing fields are those of 1970-01-01. Fields that say the same thing twice must agree. */
function resolveDate(fields: ScannedFields): number | undefined {
  const { era, yearOfEra, month, day, dayOfYear, modifiedJulianDay } = fields;
  if (yearOfEra !== undefined && yearOfEra < 1) return undefined;
  let year = fields.year;
  if (yearOfEra !== undefined && era !== undefined) year = era === 1 ? yearOfEra : 1 - yearOfEra;
  const countedDays = (days: number): number | undefined => {
    const date = civilOfDays(days);
    return agree(year, date.year) && agree(month, date.month) && agree(day, date.day) ? days : undefined;
  };
  if (modifiedJulianDay !== undefined) {
    return fitsInt(modifiedJulianDay)
      ? countedDays(modifiedJulianDay - MODIFIED_JULIAN_DAY_OF_1970)
      : undefined;
  }
  year ??= 1970;
  if (!fitsInt(year)) return undefined;
  if (dayOfYear !== undefined) {
    const isInYear = isBetween(dayOfYear, 1, isLeapYear(year) ? 366 : 365);
    return isInYear ? countedDays(daysOfCivil(year, 1, dayOfYear)) : undefined;
  }
  return isValidDate(year, month ?? 1, day ?? 1) ? daysOfCivil(year, month ?? 1, day ?? 1) : undefined;
}

function resolveTime(fields: ScannedFields): bigint | undefined {
  const { minute = 0, second = 0, nanosecond = 0 } = fields;
  const hour = resolveHour(fields);
  if (hour === undefined || !isBetween(minute, 0, 59) || !isBetween(second, 0, 59)) return undefined;
  const secondOfDay = hour * 3600 + minute * 60 + second;
  return microsOfClock({ days: 0, secondOfDay, microsecond: Math.floor(nanosecond / 1000) });
}

function resolveHour({
  hour,
  clockHour,
  hourOfHalf,
  clockHourOfHalf,
  halfOfDay,
}: ScannedFields): number | undefined {
  const isInRange =
    isBetween(hour, 0, 23) &&
    isBetween(clockHour, 1, 24) &&
    isBetween(hourOfHalf, 0, 11) &&
    isBetween(clockHourOfHalf, 1, 12);
  if (!isInRange) return undefined;
  const resolved =
    hour ?? wrap(clockHour, 24) ?? (halfOfDay ?? 0) * 12 + (hourOfHalf ?? wrap(clockHourOfHalf, 12) ?? 0);
  const isConsistent =
    agree(wrap(clockHour, 24), resolved) &&
    agree(hourOfHalf, resolved % 12) &&
    agree(wrap(clockHourOfHalf, 12), resolved % 12) &&
    agree(halfOfDay, Math.floor(resolved / 12));
  return isConsistent ? resolved : undefined;
}

function wrap(value: number | undefined, period: number): number | undefined {
  return value === undefined ? undefined : value % period;
}

function agree(given: number | undefined, resolved: number): boolean {
  return given === undefined || given === resolved;
}

function isBetween(value: number | undefined, least: number, most: number): boolean {
  return value === undefined || (value >= least && value <= most);
}
