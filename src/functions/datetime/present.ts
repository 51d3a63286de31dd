// The present, which is one instant for a whole query and a new one on each action.
import { notImplemented } from "../../plan/errors.ts";
import type { FunctionFamily, Traits } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal } from "../core/expressions.ts";
import { foldable, int, named, withDefault } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { currentInstant, dateOf, localOf, microsOf, timeOfMicros } from "./clocks.ts";

function currentDate(example: Traits["example"]) {
  return derived([], (_args, context) => dateOf(currentInstant(), context), {
    help: "The date on which the query starts, in the session's zone.",
    example,
    label: () => "current_date()",
  });
}

function currentTimestamp(example: Traits["example"]) {
  return derived([], currentInstant, { help: "The instant at which the query starts.", example });
}

function currentTime(example: Traits["example"]) {
  return derived(
    [named("precision", withDefault(foldable(int), literal.int(6)))],
    ([{ value }], context) => {
      const precision = value as number | null;
      if (precision === null || precision < 0 || precision > 9) {
        throw typeMismatch(
          "VALUE_OUT_OF_RANGE",
          `The precision of a time must be from 0 to 6, not ${precision}.`,
        );
      }
      if (precision > 6)
        throw notImplemented("A time finer than a microsecond", "Use a precision of 6 or less.");
      return timeOfMicros(microsOf(sql`CAST(${localOf(currentInstant(), context)} AS TIME)`), precision);
    },
    {
      help: "The time of day at which the query starts, in the session's zone.",
      example,
      label: ([precision]) => `current_time(${precision})`,
    },
  );
}

export const presentFunctions = {
  current_date: currentDate(["current_date() = to_date(now())", "true"]),
  curdate: currentDate(["curdate() = current_date()", "true"]),
  current_timestamp: currentTimestamp(["current_timestamp() > TIMESTAMP '2020-01-01'", "true"]),
  now: currentTimestamp(["now() = current_timestamp()", "true"]),
  localtimestamp: derived([], (_args, context) => localOf(currentInstant(), context), {
    help: "What the session's clocks show when the query starts, as a timestamp_ntz.",
    example: ["localtimestamp() = to_timestamp_ntz(now())", "true"],
  }),
  current_time: currentTime(["hour(current_time()) = hour(now())", "true"]),
  localtime: currentTime(["localtime(3) = current_time(3)", "true"]),
} satisfies FunctionFamily;
