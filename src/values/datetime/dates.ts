import { offsetSeconds } from "./time-zones.ts";

export const MS_PER_DAY = 86_400_000;

/** The microseconds that a `Date` cannot hold, kept so that a timestamp can pass through JavaScript whole. */
const exactMicroseconds = new WeakMap<Date, bigint>();

export function dateOfMicroseconds(microseconds: bigint): Date {
  const remainder = ((microseconds % 1000n) + 1000n) % 1000n;
  const date = new Date(Number((microseconds - remainder) / 1000n));
  if (remainder !== 0n) exactMicroseconds.set(date, microseconds);
  return date;
}

export function microsecondsOfDate(date: Date): bigint {
  const whole = BigInt(date.getTime()) * 1000n;
  const exact = exactMicroseconds.get(date);
  const isUnchanged = exact !== undefined && exact >= whole && exact < whole + 1000n;
  return isUnchanged ? exact : whole;
}

/** A date is midnight UTC, as `new Date("2026-01-01")` is. */
export function dateOfDays(days: number): Date {
  return new Date(days * MS_PER_DAY);
}

/** Any instant but midnight UTC counts as the day on which it falls in the session's zone. */
export function daysOfDate(date: Date, timeZone: string): number {
  const milliseconds = date.getTime();
  if (milliseconds % MS_PER_DAY === 0) return milliseconds / MS_PER_DAY;
  const offset = offsetSeconds(timeZone, Math.floor(milliseconds / 1000)) * 1000;
  return Math.floor((milliseconds + offset) / MS_PER_DAY);
}
