// The present, which is one instant for a whole query and a new one on each action.
import { types, withPrecision } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Constant, TypedExpression } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import type { FunctionFamily, Traits } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal } from "../core/expressions.ts";
import { foldable, int, named, optional, withDefault } from "../core/parameters.ts";
import { currentInstant, dateOf, localOf } from "./clocks.ts";
import { timeOfDay } from "./nanoseconds.ts";

const digits = named("precision", optional(foldable(int)));
const withoutArguments: Traits["label"] = (_args, { name }) => `${name}()`;

function currentDate(example: Traits["example"]) {
  return derived([], (_args, context) => dateOf(currentInstant(), context), {
    help: "The date on which the query starts, in the session's zone.",
    example,
    label: () => "current_date()",
  });
}

function currentTimestamp(example: Traits["example"]) {
  return derived([digits], ([precision], context) => inPrecision(currentInstant(), precision, context), {
    help: "The instant at which the query starts.",
    example,
    label: withoutArguments,
  });
}

function inPrecision(
  now: TypedExpression,
  precision: Constant | undefined,
  context: CallContext,
): TypedExpression {
  const count = (precision ? precision.value : 6) as number | null;
  if (count !== null && count >= 6 && count <= 9) return cast(now, withPrecision(now.type, count), context);
  throw new KindlingError(
    "INVALID_TIMESTAMP_PRECISION",
    `The precision of a timestamp must be from 6 to 9, not ${count}.`,
  );
}

function currentTime(example: Traits["example"]) {
  return derived(
    [named("precision", withDefault(foldable(int), literal.int(6)))],
    ([{ value }], context) => {
      const precision = value as number | null;
      if (precision === null || precision < 0 || precision > 9) {
        throw typeMismatch(
          "VALUE_OUT_OF_RANGE",
          `The precision of a time must be from 0 to 9, not ${precision}.`,
        );
      }
      return timeOfDay(currentInstant(), types.time(precision), context);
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
  localtimestamp: derived(
    [digits],
    ([precision], context) => inPrecision(localOf(currentInstant(), context), precision, context),
    {
      help: "What the session's clocks show when the query starts, as a timestamp_ntz.",
      label: withoutArguments,
      example: ["localtimestamp() = to_timestamp_ntz(now())", "true"],
    },
  ),
  current_time: currentTime(["hour(current_time()) = hour(now())", "true"]),
  localtime: currentTime(["localtime(3) = current_time(3)", "true"]),
} satisfies FunctionFamily;
