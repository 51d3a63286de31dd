// Writes dates and times by Java's patterns. Each function reads its pattern once, and throws if it is bad.
import type { NanoTimestampType } from "../../../plan/data-type.ts";
import { KindlingError } from "../../../plan/errors.ts";
import type { CivilDate } from "../calendar.ts";
import {
  civilOfDays,
  clockOfMicros,
  daysOfCivil,
  MODIFIED_JULIAN_DAY_OF_1970,
  weekdayOfDays,
} from "../calendar.ts";
import { splitNanos } from "../nanoseconds.ts";
import type { TimeZone } from "../time-zones.ts";
import { offsetOfInstant, offsetText, timeZoneOf } from "../time-zones.ts";
import type { NumberPart, OffsetPart, PatternField, PatternPart } from "./syntax.ts";
import { readPattern } from "./syntax.ts";
import { zoneName } from "./zone-names.ts";

export function timestampFormatter(pattern: string, timeZone: string): (micros: bigint) => string {
  const zone = timeZoneOf(timeZone);
  const print = compile(pattern, "timestamp", ["date", "time", "zone"]);
  return (micros) => print(momentIn(zone, micros));
}

export function timestampNtzFormatter(pattern: string): (micros: bigint) => string {
  const print = compile(pattern, "timestamp_ntz", ["date", "time"]);
  return (micros) => print(momentOf(micros));
}

export function dateFormatter(pattern: string): (days: number) => string {
  const print = compile(pattern, "date", ["date"]);
  return (days) => print({ days, secondOfDay: 0, nanosecond: 0, date: civilOfDays(days), offset: 0 });
}

export function timeFormatter(pattern: string): (nanos: bigint) => string {
  const print = compile(pattern, "time", ["time"]);
  return (nanos) => print(momentOf(...splitNanos(nanos)));
}

export function nanoTimestampFormatter(
  pattern: string,
  type: NanoTimestampType,
  timeZone: string,
): (nanos: bigint) => string {
  if (type.kind === "timestampNtzNanos") {
    const print = compile(pattern, "timestamp_ntz", ["date", "time"]);
    return (nanos) => print(momentOf(...splitNanos(nanos)));
  }
  const zone = timeZoneOf(timeZone);
  const print = compile(pattern, "timestamp", ["date", "time", "zone"]);
  return (nanos) => print(momentIn(zone, ...splitNanos(nanos)));
}

interface Moment {
  readonly days: number;
  readonly date: CivilDate;
  readonly secondOfDay: number;
  readonly nanosecond: number;
  readonly zone?: TimeZone;
  readonly offset: number;
}

type Printer = (moment: Moment) => string;
type Aspect = "date" | "time" | "zone";

function momentOf(local: bigint, nanosOfMicro = 0, zone?: TimeZone, offset = 0): Moment {
  const { days, secondOfDay, microsecond } = clockOfMicros(local);
  const nanosecond = microsecond * 1000 + nanosOfMicro;
  return { days, secondOfDay, nanosecond, date: civilOfDays(days), zone, offset };
}

function momentIn(zone: TimeZone, instant: bigint, nanosOfMicro = 0): Moment {
  const offset = offsetOfInstant(instant, zone);
  return momentOf(instant + BigInt(offset * 1e6), nanosOfMicro, zone, offset);
}

function compile(pattern: string, typeName: string, aspects: readonly Aspect[]): Printer {
  const parts = readPattern(pattern, "format");
  const print = sectionPrinter(parts, aspects);
  if (print) return print;
  throw new KindlingError(
    "INVALID_PARAMETER_VALUE.PATTERN",
    `The pattern '${pattern}' has a field that a ${typeName} lacks. Remove it, or put it in square brackets.`,
  );
}

/** `undefined` where a part needs what the value lacks. An optional section like that is left out. */
function sectionPrinter(parts: readonly PatternPart[], aspects: readonly Aspect[]): Printer | undefined {
  const needs = parts.flatMap((part) => aspectOf(part) ?? []);
  if (!needs.every((aspect) => aspects.includes(aspect))) return undefined;
  const printers = parts.map((part) => partPrinter(part, aspects));
  return (moment) => {
    let text = "";
    for (const print of printers) text += print(moment);
    return text;
  };
}

function aspectOf(part: PatternPart): Aspect | undefined {
  if (part.kind === "literal" || part.kind === "optional") return undefined;
  if (part.kind === "fraction") return "time";
  if (part.kind === "number" || part.kind === "name") return part.field in TIME_FIELDS ? "time" : "date";
  return "zone";
}

function partPrinter(part: PatternPart, aspects: readonly Aspect[]): Printer {
  switch (part.kind) {
    case "literal":
      return () => part.text;
    case "optional":
      return sectionPrinter(part.parts, aspects) ?? (() => "");
    case "number": {
      const read = FIELDS[part.field];
      return (moment) => numberText(read(moment), part);
    }
    case "name": {
      const read = FIELDS[part.field];
      return (moment) => part.names[read(moment) - part.first]!;
    }
    case "fraction":
      return ({ nanosecond }) => String(nanosecond).padStart(9, "0").slice(0, part.width);
    case "offset":
      return ({ offset }) => patternOffsetText(offset, part);
    case "gmtOffset":
      return ({ offset }) => gmtOffsetText(offset, part.isFull);
    case "zoneId":
      return ({ zone }) => zone!.id;
    case "zoneName":
      return ({ zone, days, secondOfDay, offset }) =>
        zoneName(zone!, days * 86_400 + secondOfDay - offset, part);
  }
}

const hourOf = ({ secondOfDay }: Moment): number => Math.floor(secondOfDay / 3600);

const TIME_FIELDS = {
  halfOfDay: (moment: Moment) => Math.floor(hourOf(moment) / 12),
  hour: hourOf,
  clockHour: (moment: Moment) => hourOf(moment) || 24,
  hourOfHalf: (moment: Moment) => hourOf(moment) % 12,
  clockHourOfHalf: (moment: Moment) => hourOf(moment) % 12 || 12,
  minute: ({ secondOfDay }: Moment) => Math.floor(secondOfDay / 60) % 60,
  second: ({ secondOfDay }: Moment) => secondOfDay % 60,
  nanosecond: ({ nanosecond }: Moment) => nanosecond,
};

const FIELDS: Readonly<Record<PatternField, (moment: Moment) => number>> = {
  ...TIME_FIELDS,
  era: ({ date }) => (date.year > 0 ? 1 : 0),
  year: ({ date }) => date.year,
  yearOfEra: ({ date }) => (date.year > 0 ? date.year : 1 - date.year),
  quarter: ({ date }) => Math.ceil(date.month / 3),
  month: ({ date }) => date.month,
  day: ({ date }) => date.day,
  dayOfYear: ({ days, date }) => days - daysOfCivil(date.year, 1, 1) + 1,
  weekday: ({ days }) => weekdayOfDays(days),
  alignedWeekday: ({ date }) => ((date.day - 1) % 7) + 1,
  modifiedJulianDay: ({ days }) => days + MODIFIED_JULIAN_DAY_OF_1970,
};

function numberText(value: number, { minWidth, sign, isShortYear }: NumberPart): string {
  if (isShortYear) return String(Math.abs(value) % 100).padStart(2, "0");
  const digits = String(Math.abs(value)).padStart(minWidth, "0");
  if (value < 0) return `-${digits}`;
  return sign === "beyondWidth" && digits.length > minWidth ? `+${digits}` : digits;
}

export function patternOffsetText(offset: number, { style, zeroText }: OffsetPart): string {
  const shown = style < 4 ? offset - (offset % 60) : offset;
  if (shown === 0) return zeroText;
  const text = offsetText(shown);
  if (style === 3 || style === 5) return text;
  return (style === 1 ? text.replace(/:00$/, "") : text).replaceAll(":", "");
}

function gmtOffsetText(offset: number, isFull: boolean): string {
  if (offset === 0) return "GMT";
  const text = offsetText(offset);
  return `GMT${isFull ? text : text.replace(/^(.)0/, "$1").replace(/:00$/, "")}`;
}
