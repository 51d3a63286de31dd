import type {
  DataType,
  DayTimeField,
  DayTimeIntervalType,
  YearMonthField,
  YearMonthIntervalType,
} from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import {
  fitsInt,
  longOrNothing,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
} from "./calendar.ts";

export type AnsiIntervalType = YearMonthIntervalType | DayTimeIntervalType;

export const DAY_TIME_FIELDS: readonly DayTimeField[] = ["day", "hour", "minute", "second"];

/** The size of each field in the unit that its interval is held in: months, or microseconds. */
export const FIELD_SIZES: Readonly<Record<YearMonthField | DayTimeField, bigint>> = {
  year: 12n,
  month: 1n,
  day: MICROS_PER_DAY,
  hour: MICROS_PER_HOUR,
  minute: MICROS_PER_MINUTE,
  second: MICROS_PER_SECOND,
};

export function fieldsOf(type: AnsiIntervalType): readonly (YearMonthField | DayTimeField)[] {
  if (type.start === type.end) return [type.start];
  if (type.kind === "yearMonthInterval") return ["year", "month"];
  return DAY_TIME_FIELDS.slice(DAY_TIME_FIELDS.indexOf(type.start), DAY_TIME_FIELDS.indexOf(type.end) + 1);
}

/** `DAY TO SECOND`, or `YEAR`. */
export function qualifierOf({ start, end }: AnsiIntervalType): string {
  return (start === end ? start : `${start} to ${end}`).toUpperCase();
}

/** The value that holds a count of months or microseconds, or `undefined` if it does not fit. */
export function intervalOfAmount(amount: bigint, type: AnsiIntervalType): number | bigint | undefined {
  if (type.kind === "dayTimeInterval") return longOrNothing(amount);
  return fitsInt(Number(amount)) ? Number(amount) : undefined;
}

/** The type with the fields of both, which must be of one kind. */
export function widerInterval(left: AnsiIntervalType, right: AnsiIntervalType): AnsiIntervalType {
  const start = FIELD_SIZES[left.start] > FIELD_SIZES[right.start] ? left.start : right.start;
  const end = FIELD_SIZES[left.end] < FIELD_SIZES[right.end] ? left.end : right.end;
  return { kind: left.kind, start, end } as AnsiIntervalType;
}

/** The type with all the fields of its kind, which a product or a mean has. */
export function widestInterval({ kind }: DataType): AnsiIntervalType {
  return kind === "yearMonthInterval" ? types.yearMonthInterval() : types.dayTimeInterval();
}
