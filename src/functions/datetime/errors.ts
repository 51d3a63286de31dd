import type { DataType } from "../../plan/data-type.ts";
import { ansiRemedy, KindlingError } from "../../plan/errors.ts";
import type { Settings } from "../../plan/settings.ts";
import { hasNanoTimestamps, NANO_TIMESTAMPS } from "../../plan/settings.ts";
import { simpleString } from "../../plan/type-text.ts";

export function datetimeOverflow(): KindlingError {
  return new KindlingError(
    "DATETIME_OVERFLOW",
    "The result is beyond the range of its date or time type. Check the units of the input.",
  );
}

export function intervalOverflow(): KindlingError {
  return new KindlingError(
    "INTERVAL_ARITHMETIC_OVERFLOW",
    "The result is too large for an interval. Use a try_ function to get NULL.",
  );
}

export function calendarIntervalOverflow(): KindlingError {
  return new KindlingError(
    "ARITHMETIC_OVERFLOW",
    `A part of the interval overflows. ${ansiRemedy("a try_ function")}`,
  );
}

export function castOverflow(from: DataType, to: DataType): KindlingError {
  return new KindlingError(
    "CAST_OVERFLOW",
    `A value of ${simpleString(from)} does not fit ${simpleString(to)}. Use try_cast to get NULL.`,
  );
}

export function castInvalidInput(text: string, to: DataType): KindlingError {
  return new KindlingError(
    "CAST_INVALID_INPUT",
    `'${text}' is not a valid ${simpleString(to)}. ${ansiRemedy("try_cast")}`,
  );
}

export function fieldOutOfBounds(problem: string): KindlingError {
  return new KindlingError(
    "DATETIME_FIELD_OUT_OF_BOUNDS.WITHOUT_SUGGESTION",
    `${problem} Check the fields, or use a try_ function where there is one.`,
  );
}

export function requireNanoTimestamps(settings: Settings): void {
  if (hasNanoTimestamps(settings)) return;
  throw new KindlingError(
    "FEATURE_NOT_ENABLED",
    `Timestamps of nanoseconds are off. Set ${NANO_TIMESTAMPS} to true.`,
  );
}
