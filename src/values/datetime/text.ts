import type { CalendarInterval } from "../../plan/value.ts";
import type { Clock } from "./calendar.ts";
import {
  civilOfDays,
  clockOfMicros,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
} from "./calendar.ts";
import type { AnsiIntervalType } from "./intervals.ts";
import { FIELD_SIZES, fieldsOf, qualifierOf } from "./intervals.ts";
import { splitNanos } from "./nanoseconds.ts";
import type { TimeZone } from "./time-zones.ts";
import { localOfInstant } from "./time-zones.ts";

export function dateText(days: number): string {
  const { year, month, day } = civilOfDays(days);
  return `${yearText(year)}-${twoDigits(month)}-${twoDigits(day)}`;
}

/** The text of a timestamp_ntz, or of a timestamp that was moved to its zone's clock. */
export function localTimestampText(micros: bigint): string {
  const clock = clockOfMicros(micros);
  return `${dateText(clock.days)} ${clockText(clock)}`;
}

/** Like `localTimestampText`. The zone, if there is one, is the one whose clock shows the instant. */
export function nanoTimestampText(nanos: bigint, zone?: TimeZone): string {
  const [micros, nanosOfMicro] = splitNanos(nanos);
  const clock = clockOfMicros(zone ? localOfInstant(micros, zone) : micros);
  return `${dateText(clock.days)} ${clockText(clock, nanosOfMicro)}`;
}

export function timeText(nanos: bigint): string {
  const [micros, nanosOfMicro] = splitNanos(nanos);
  return clockText(clockOfMicros(micros), nanosOfMicro);
}

/** `INTERVAL '1 02:03' DAY TO MINUTE`. The amount is in months or microseconds. */
export function ansiIntervalText(amount: bigint, type: AnsiIntervalType): string {
  let rest = amount < 0n ? -amount : amount;
  let text = amount < 0n ? "-" : "";
  for (const field of fieldsOf(type)) {
    const count = rest / FIELD_SIZES[field];
    rest %= FIELD_SIZES[field];
    if (field !== type.start) text += INTERVAL_SEPARATORS[field] ?? ":";
    text += type.kind === "yearMonthInterval" || field === "day" ? String(count) : twoDigits(count);
  }
  if (type.end === "second") text += fractionText(Number(rest));
  return `INTERVAL '${text}' ${qualifierOf(type)}`;
}

const INTERVAL_SEPARATORS: Readonly<Record<string, string>> = { month: "-", hour: " " };

export function calendarIntervalText([months, days, micros]: CalendarInterval): string {
  const counts = [
    [Math.trunc(months / 12), "years"],
    [months % 12, "months"],
    [days, "days"],
    [Number(micros / MICROS_PER_HOUR), "hours"],
    [Number((micros % MICROS_PER_HOUR) / MICROS_PER_MINUTE), "minutes"],
  ] as const;
  const parts = counts.filter(([count]) => count !== 0).map(([count, unit]) => `${count} ${unit}`);
  const rest = (micros < 0n ? -micros : micros) % MICROS_PER_MINUTE;
  if (rest !== 0n || parts.length === 0) {
    const seconds = `${rest / MICROS_PER_SECOND}${fractionText(Number(rest % MICROS_PER_SECOND))}`;
    parts.push(`${micros < 0n ? "-" : ""}${seconds} seconds`);
  }
  return parts.join(" ");
}

function yearText(year: number): string {
  if (year > 9999) return `+${year}`;
  return (year < 0 ? "-" : "") + String(Math.abs(year)).padStart(4, "0");
}

function clockText({ secondOfDay, microsecond }: Clock, nanosOfMicro = 0): string {
  const [hour, minute] = [Math.floor(secondOfDay / 3600), Math.floor(secondOfDay / 60) % 60];
  return `${twoDigits(hour)}:${twoDigits(minute)}:${twoDigits(secondOfDay % 60)}${fractionText(microsecond, nanosOfMicro)}`;
}

function fractionText(microsecond: number, nanosOfMicro = 0): string {
  const nanosecond = microsecond * 1000 + nanosOfMicro;
  return nanosecond === 0 ? "" : `.${String(nanosecond).padStart(9, "0").replace(/0+$/, "")}`;
}

function twoDigits(value: number | bigint): string {
  return value < 10 ? `0${value}` : String(value);
}
