// The proleptic Gregorian calendar, over a wider range than a JavaScript `Date` has.

export const SECONDS_PER_DAY = 86_400;
export const MICROS_PER_SECOND = 1_000_000n;
export const MICROS_PER_MINUTE = 60n * MICROS_PER_SECOND;
export const MICROS_PER_HOUR = 60n * MICROS_PER_MINUTE;
export const MICROS_PER_DAY = 24n * MICROS_PER_HOUR;
export const NANOS_PER_MICRO = 1000n;
export const NANOS_PER_DAY = MICROS_PER_DAY * NANOS_PER_MICRO;

/** The calendar repeats itself, weekdays too, every 400 years. */
export const DAYS_PER_CYCLE = 146_097;
const DAYS_FROM_MARCH_0000_TO_1970 = 719_468;
export const MODIFIED_JULIAN_DAY_OF_1970 = 40_587;

export const MONTH_NAMES =
  "January February March April May June July August September October November December".split(" ");
export const DAY_NAMES = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

/** A count of microseconds, split so that each part fits a `number`. */
export interface Clock {
  readonly days: number;
  readonly secondOfDay: number;
  readonly microsecond: number;
}

export function floorDivide(value: bigint, divisor: bigint): bigint {
  const quotient = value / divisor;
  return value < 0n && quotient * divisor !== value ? quotient - 1n : quotient;
}

export function fitsLong(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}

export function longOrNothing(value: bigint): bigint | undefined {
  return fitsLong(value) ? value : undefined;
}

export function fitsInt(value: number): boolean {
  return (value | 0) === value;
}

export function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return isLeapYear(year) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

export function isValidDate(year: number, month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
}

/** Days since 1970. Years are counted from March, which puts the leap day last. */
export function daysOfCivil(year: number, month: number, day: number): number {
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  const daysBeforeMonth = Math.floor((153 * ((month + 9) % 12) + 2) / 5);
  return years * 365 + leapDays + daysBeforeMonth + day - 1 - DAYS_FROM_MARCH_0000_TO_1970;
}

export function civilOfDays(days: number): CivilDate {
  let year = 1970 + Math.floor((days * 400) / DAYS_PER_CYCLE);
  while (daysOfCivil(year, 3, 1) > days) year--;
  const sinceMarch = days - daysOfCivil(year, 3, 1);
  const months = Math.floor((5 * sinceMarch + 2) / 153);
  const day = sinceMarch - Math.floor((153 * months + 2) / 5) + 1;
  return months < 10 ? { year, month: months + 3, day } : { year: year + 1, month: months - 9, day };
}

/** From 0 for Monday to 6 for Sunday. */
export function weekdayOfDays(days: number): number {
  return (((days + 3) % 7) + 7) % 7;
}

/** A day that the target month lacks becomes that month's last. */
export function addMonths(days: number, months: number): number {
  const from = civilOfDays(days);
  const total = from.year * 12 + from.month - 1 + months;
  const year = Math.floor(total / 12);
  const month = total - year * 12 + 1;
  return daysOfCivil(year, month, Math.min(from.day, daysInMonth(year, month)));
}

export function clockOfMicros(micros: bigint): Clock {
  const days = floorDivide(micros, MICROS_PER_DAY);
  const ofDay = Number(micros - days * MICROS_PER_DAY);
  return { days: Number(days), secondOfDay: Math.floor(ofDay / 1e6), microsecond: ofDay % 1e6 };
}

export function microsOfClock({ days, secondOfDay, microsecond }: Clock): bigint {
  return BigInt(days) * MICROS_PER_DAY + BigInt(secondOfDay * 1e6 + microsecond);
}
