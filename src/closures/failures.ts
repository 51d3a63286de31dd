import { inspect } from "node:util";
import type { UserFunction } from "../plan/closure.ts";
import { illegalArgument, KindlingError } from "../plan/errors.ts";

const MAX_SOURCE_LENGTH = 60;

export const DECLARE_TYPE =
  'Declare the type after the function, as in udf(f, "double") or map(f, "id long, price double").';

/** A function's name, or the start of its text. */
export function describeFunction(fn: UserFunction): string {
  const text = Function.prototype.toString.call(fn).replace(/\s+/g, " ");
  if (fn.name && /^(async )?function\b/.test(text)) return fn.name;
  return text.length > MAX_SOURCE_LENGTH ? `${text.slice(0, MAX_SOURCE_LENGTH - 3)}...` : text;
}

export function showValue(value: unknown): string {
  return inspect(value, { depth: 2, breakLength: Infinity, maxStringLength: 80, maxArrayLength: 10 });
}

/** What a user's function threw, with its input. The original is the cause, and lends its frames to the stack. */
export function failedOn(thrown: unknown, inputs: readonly unknown[]): KindlingError {
  if (thrown instanceof KindlingError && thrown.errorClass !== "ROW_VALUE_IS_NULL") return thrown;
  const problem = thrown instanceof Error ? `${thrown.name}: ${thrown.message}` : showValue(thrown);
  const input = inputs.length > 0 ? `\nIts input was ${inputs.map(showValue).join(", ")}` : "";
  const error = new KindlingError("FAILED_EXECUTE_UDF", `A function on the data threw ${problem}${input}`, {
    cause: thrown,
  });
  const frames = thrown instanceof Error ? thrown.stack?.match(/\n {4}at .*/g) : undefined;
  if (frames) error.stack = `${error.name}: ${error.message}${frames.join("")}`;
  return error;
}

export function callUser(fn: UserFunction, ...inputs: unknown[]): unknown {
  try {
    return fn(...inputs);
  } catch (thrown) {
    throw failedOn(thrown, inputs);
  }
}

/** Checks an argument that must be a function to run on the data. */
export function userFunction(fn: unknown, method: string): UserFunction {
  if (typeof fn !== "function") throw illegalArgument(`${method} takes a function, not ${showValue(fn)}.`);
  if (Object.prototype.toString.call(fn).startsWith("[object Async")) {
    throw illegalArgument(
      `${method} cannot wait for an async function. Await what it needs beforehand, and pass a plain one.`,
    );
  }
  return fn as UserFunction;
}

/** Checks what a function gave for several items. A string is one item, so it is refused. */
export function asIterable(result: unknown): Iterable<unknown> {
  if (typeof result === "object" && result !== null && Symbol.iterator in result) {
    return result as Iterable<unknown>;
  }
  throw illegalArgument(
    `The function must give an array or an iterator, but gave ${showValue(result)}. For no items, give [].`,
  );
}
