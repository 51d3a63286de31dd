import {
  daysOfCivil,
  floorDivide,
  isValidDate,
  MICROS_PER_DAY,
  microsOfClock,
} from "../../../values/datetime/calendar.ts";
import type { TimeZone } from "../../../values/datetime/time-zones.ts";
import { instantOfLocal } from "../../../values/datetime/time-zones.ts";
import type { Spelling } from "../messages.ts";

/** What a clock shows, in microseconds since 1970, and its offset in seconds if the text has one. */
interface Reading {
  readonly local: bigint;
  readonly offset?: number;
}

const DATETIME = /^(\d{4,})-(\d\d)-(\d\d)(?: (\d\d):(\d\d):(\d\d)(?:\.(\d{1,6}))?([+-][\d:]+)?)?( BC)?$/;
const PLAIN_DATE = /^\d{4}-\d\d-\d\d$/;
const CLOCK = /^(-?)(\d+):(\d\d):(\d\d)(?:\.(\d{1,3})\d*)?([+-][\d:]+)?$/;

/** Spark reads PostgreSQL's infinities as the ends of the years 1 to 9999, the first in the Julian calendar. */
const INFINITIES = new Map([
  ["infinity", "9999-12-31 23:59:59.999+00"],
  ["-infinity", "0001-01-03 00:00:00+00"],
]);

export function datetimeParser(
  kind: "date" | "timestamp" | "timestampNtz",
  spelling: Spelling,
  zone: TimeZone,
): (text: string) => number | bigint | undefined {
  return (text) => {
    if (kind === "date" && PLAIN_DATE.test(text)) return daysOfPlainDate(text);
    const reading = spelling === "clock" ? parseClock(text) : parse(completed(text, spelling));
    if (!reading) return undefined;
    const { local, offset } = reading;
    if (kind === "date") return Number(floorDivide(local, MICROS_PER_DAY));
    if (offset !== undefined) return offset === 0 ? local : local - BigInt(offset * 1e6);
    return kind === "timestamp" ? instantOfLocal(local, zone) : local;
  };
}

/** The common case, without the cost of bigints. */
function daysOfPlainDate(text: string): number | undefined {
  const year = Number(text.slice(0, 4));
  const month = Number(text.slice(5, 7));
  const day = Number(text.slice(8));
  return isValidDate(year, month, day) ? daysOfCivil(year, month, day) : undefined;
}

function completed(text: string, spelling: Spelling): string {
  if (spelling === "year") return `${text}-01-01`;
  return text.endsWith("y") ? (INFINITIES.get(text) ?? text) : text;
}

function parse(text: string): Reading | undefined {
  const parts = DATETIME.exec(text);
  if (!parts) return undefined;
  const [, yearOfEra, month, day, hour = 0, minute = 0, second = 0, fraction = "", offset, era] = parts;
  const year = era ? 1 - Number(yearOfEra) : Number(yearOfEra);
  if (!isValidDate(year, Number(month), Number(day))) return undefined;
  const local = microsOfClock({
    days: daysOfCivil(year, Number(month), Number(day)),
    secondOfDay: secondsOf(hour, minute, second),
    microsecond: Number(fraction.padEnd(6, "0")),
  });
  return { local, offset: offsetOf(offset) };
}

/** A time is counted from the start of 1970, in whole milliseconds as Java's drivers give it. */
function parseClock(text: string): Reading | undefined {
  const [, sign, hours, minutes = 0, seconds = 0, fraction = "", offset] = CLOCK.exec(text) ?? [];
  if (hours === undefined) return undefined;
  const milliseconds = secondsOf(hours, minutes, seconds) * 1000 + Number(fraction.padEnd(3, "0"));
  return { local: BigInt(sign ? -milliseconds : milliseconds) * 1000n, offset: offsetOf(offset) };
}

function offsetOf(text: string | undefined): number | undefined {
  return text === undefined ? undefined : (text[0] === "-" ? -1 : 1) * secondsOf(...text.slice(1).split(":"));
}

function secondsOf(...[hours = 0, minutes = 0, seconds = 0]: (string | number)[]): number {
  return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
}
