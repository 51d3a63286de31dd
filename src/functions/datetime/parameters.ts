import type { DataType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { FunctionContext } from "../core/context.ts";
import type { Parameter } from "../core/parameters.ts";
import { exactly, family, named, plain, string } from "../core/parameters.ts";
import { isTimestamp } from "./clocks.ts";

/** A timestamp of either type. Anything else becomes one with a zone. */
export const anyTimestamp = family("timestamp", isTimestamp, types.timestamp);
export const timestampNtz = exactly(types.timestampNtz);
export const time = family("time", ({ kind }) => kind === "time", types.time());
export const seconds = named("seconds", exactly(types.decimal(16, 6)));
export const pattern = named("format", plain(string));
export const zoneId = named("timeZone", plain(string));

/** Takes the types that pass the test and casts no others. A NULL gets the type `ofNull`. */
export function only(
  description: string,
  test: (type: DataType) => boolean,
  ofNull: DataType,
): Parameter<TypedExpression> {
  return {
    description,
    accept: (type) => {
      if (type.kind === "null") return ofNull;
      return test(type) ? type : undefined;
    },
  };
}

/** The value of a string argument that is the same for every row. */
export function constantText(arg: TypedExpression, context: FunctionContext): string | null | undefined {
  return context.constant(arg) as string | null | undefined;
}
