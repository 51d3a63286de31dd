import type { DayTimeIntervalType, YearMonthIntervalType } from "../../plan/data-type.ts";
import type { CalendarInterval } from "../../plan/value.ts";
import { trimAll } from "../plain-text.ts";
import { fitsInt, fitsLong, MICROS_PER_SECOND } from "./calendar.ts";
import type { AnsiIntervalType } from "./intervals.ts";
import { FIELD_SIZES, fieldsOf, qualifierOf } from "./intervals.ts";

const LITERAL = /^INTERVAL\s+([+-]?)'([^']*)'\s+(\w+(?:\s+TO\s+\w+)?)$/i;
const SEPARATORS: Readonly<Record<string, string>> = { month: "-", hour: " ", minute: ":", second: ":" };
const LEADING_DIGITS: Readonly<Record<string, string>> = {
  day: "\\d{1,9}",
  hour: "\\d{1,10}",
  minute: "\\d{1,12}",
  second: "\\d{1,13}",
};

/** Months, from `1-2` for YEAR TO MONTH, `-3` for YEAR, or a whole literal of that type. */
export function parseYearMonthInterval(text: string, type: YearMonthIntervalType): number | undefined {
  const months = parseAnsiInterval(text, type);
  return months !== undefined && fitsInt(Number(months)) ? Number(months) : undefined;
}

/** Microseconds, from `1 02:03:04.5` for DAY TO SECOND, `2:03` for HOUR TO MINUTE, or a whole literal of that type. */
export function parseDayTimeInterval(text: string, type: DayTimeIntervalType): bigint | undefined {
  const micros = parseAnsiInterval(text, type);
  return micros !== undefined && fitsLong(micros) ? micros : undefined;
}

function parseAnsiInterval(text: string, type: AnsiIntervalType): bigint | undefined {
  const trimmed = trimAll(text);
  const [, outerSign, body = trimmed, qualifier] = LITERAL.exec(trimmed) ?? [];
  if (qualifier && qualifier.toUpperCase().replace(/\s+/g, " ") !== qualifierOf(type)) return undefined;
  const [, sign, ...digits] = shapeOf(type).exec(body) ?? [];
  if (sign === undefined) return undefined;
  const fields = fieldsOf(type);
  let total = fractionMicros(digits[fields.length]);
  for (const [at, field] of fields.entries()) {
    const amount = BigInt(digits[at]!) * FIELD_SIZES[field];
    if (at > 0 && amount >= FIELD_SIZES[fields[at - 1]!]) return undefined;
    total += amount;
  }
  return (sign === "-") === (outerSign === "-") ? total : -total;
}

const shapes = new Map<string, RegExp>();

function shapeOf(type: AnsiIntervalType): RegExp {
  const qualifier = qualifierOf(type);
  if (!shapes.has(qualifier)) {
    const laterDigits = type.kind === "yearMonthInterval" ? "\\d+" : "\\d\\d?";
    const fields = fieldsOf(type).map((field, at) =>
      at === 0 ? `(${LEADING_DIGITS[field] ?? "\\d+"})` : `${SEPARATORS[field]}(${laterDigits})`,
    );
    const fraction = type.end === "second" ? "(?:\\.(\\d{1,9}))?" : "";
    shapes.set(qualifier, new RegExp(`^([+-]?)${fields.join("")}${fraction}$`));
  }
  return shapes.get(qualifier)!;
}

function fractionMicros(digits = ""): bigint {
  return BigInt(digits.slice(0, 6).padEnd(6, "0"));
}

/** What one of each unit adds to the months, days or microseconds of an interval. */
const UNITS = new Map<string, readonly [part: 0 | 1 | 2, size: bigint]>([
  ["year", [0, 12n]],
  ["month", [0, 1n]],
  ["week", [1, 7n]],
  ["day", [1, 1n]],
  ["hour", [2, FIELD_SIZES.hour]],
  ["minute", [2, FIELD_SIZES.minute]],
  ["second", [2, MICROS_PER_SECOND]],
  ["millisecond", [2, 1000n]],
  ["microsecond", [2, 1n]],
]);

const AMOUNT_AND_UNIT = /\s*([+-]?)\s*(?=\.?\d)(\d*)(?:\.(\d{0,9}))?\s+([a-z]+?)s?(?:\s+|$)/y;

export interface MultiUnitInterval {
  readonly value: CalendarInterval;
  /** The units that the text names, in the singular. They decide the type of a literal. */
  readonly units: readonly string[];
}

/** Reads `1 year -2 days 3.5 seconds`, with or without the word `interval` before it. */
export function parseMultiUnitInterval(text: string): MultiUnitInterval | undefined {
  const body = trimAll(text)
    .toLowerCase()
    .replace(/^interval\s/, "");
  const parts: [bigint, bigint, bigint] = [0n, 0n, 0n];
  const units: string[] = [];
  AMOUNT_AND_UNIT.lastIndex = 0;
  do {
    const [, sign, whole = "", fraction, unit = ""] = AMOUNT_AND_UNIT.exec(body) ?? [];
    const [part, size] = UNITS.get(unit) ?? [];
    if (part === undefined || size === undefined) return undefined;
    if (unit !== "second" && fraction) return undefined;
    const amount = BigInt(whole) * size + fractionMicros(fraction);
    parts[part] += sign === "-" ? -amount : amount;
    units.push(unit);
  } while (AMOUNT_AND_UNIT.lastIndex < body.length);
  const value = [Number(parts[0]), Number(parts[1]), parts[2]] as const;
  return fitsInt(value[0]) && fitsInt(value[1]) && fitsLong(value[2]) ? { value, units } : undefined;
}
