// Times and the finest timestamps count nanoseconds. Calendars and zones work on their whole microseconds.
import { floorDivide, NANOS_PER_MICRO } from "./calendar.ts";

export function splitNanos(nanos: bigint): [micros: bigint, nanosOfMicro: number] {
  const micros = floorDivide(nanos, NANOS_PER_MICRO);
  return [micros, Number(nanos - micros * NANOS_PER_MICRO)];
}

export function joinNanos(micros: bigint, nanosOfMicro: number): bigint {
  return micros * NANOS_PER_MICRO + BigInt(nanosOfMicro);
}

/** The nanoseconds in the last of that many fractional digits. */
export function stepOfPrecision(precision: number): bigint {
  return 10n ** BigInt(9 - precision);
}

export function cutToPrecision(nanos: bigint, precision: number): bigint {
  const step = stepOfPrecision(precision);
  return floorDivide(nanos, step) * step;
}
