import type { CallArguments } from "../../functions/core/binding.ts";
import type { FunctionContext } from "../../functions/core/context.ts";
import { literal } from "../../functions/core/expressions.ts";
import { lengthLimitOf } from "../../plan/column-metadata.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";

const COMPARISONS = new Set(["=", "<=>", "<", "<=", ">", ">=", "in", "between"]);

/** A CHAR column is stored padded, so Spark pads the constants and other CHAR columns that it is compared with. */
export function withCharsPadded(
  name: string,
  given: CallArguments,
  functions: FunctionContext,
): CallArguments {
  if (!COMPARISONS.has(name)) return given;
  const args = given.positional.filter((arg) => arg.kind !== "lambdaArgument");
  const comparesChars =
    args.length === given.positional.length && args.some((arg) => lengthLimitOf(arg)?.isPadded);
  return comparesChars ? { ...given, positional: paddedAlike(args, functions) } : given;
}

function paddedAlike(
  args: readonly TypedExpression[],
  functions: FunctionContext,
): readonly TypedExpression[] {
  const lengths = args.map((arg) => knownLength(arg, functions));
  if (lengths.includes(undefined)) return args;
  const longest = lengths.reduce((most: number, length = 0) => Math.max(most, length), 0);
  return args.map((arg, at) => {
    if (lengths[at] === longest) return arg;
    return { ...functions.call("rpad", arg, literal.int(longest)), label: arg.label };
  });
}

function knownLength(arg: TypedExpression, functions: FunctionContext): number | undefined {
  const limit = lengthLimitOf(arg);
  if (limit?.isPadded) return limit.length;
  const value = functions.constant(arg);
  if (value === null) return 0;
  return typeof value === "string" ? Array.from(value).length : undefined;
}
