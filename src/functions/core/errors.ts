import { KindlingError } from "../../plan/errors.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { CallContext } from "./context.ts";

/** An error of Spark's class DATATYPE_MISMATCH, with its subclass. */
export function typeMismatch(subclass: string, message: string): KindlingError {
  return new KindlingError(`DATATYPE_MISMATCH.${subclass}`, message);
}

/** `at` counts from 0. */
export function unexpectedInput(
  context: CallContext,
  at: number,
  expected: string,
  arg: TypedExpression,
): KindlingError {
  return typeMismatch(
    "UNEXPECTED_INPUT_TYPE",
    `Argument ${at + 1} of ${context.name} must be ${expected}, but ${arg.label ?? "it"} is ${simpleString(arg.type)}. Cast it, or pass another column.`,
  );
}

export function differentTypes(context: CallContext, args: readonly TypedExpression[]): KindlingError {
  const found = args.map((arg) => simpleString(arg.type)).join(", ");
  return typeMismatch(
    "DATA_DIFF_TYPES",
    `${context.name} needs values of one type, but got ${found}. Cast them to one.`,
  );
}

export function wrongArgumentCount(context: CallContext, expected: string, count: number): KindlingError {
  return new KindlingError(
    "WRONG_NUM_ARGS.WITHOUT_SUGGESTION",
    `${context.name} takes ${expected} ${expected === "1" ? "argument" : "arguments"}, but got ${count}.`,
  );
}
