import type { CallArguments } from "../../functions/core/binding.ts";
import type { FunctionContext } from "../../functions/core/context.ts";
import { literal } from "../../functions/core/expressions.ts";
import { lengthLimitOf } from "../../plan/column-metadata.ts";
import { isFoldable } from "../../plan/traversal.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";

const COMPARISONS = new Set(["=", "<=>", "<", "<=", ">", ">=", "in", "equal_null"]);

/** A CHAR column is stored padded, so Spark pads the constants and other CHAR columns that it is compared with. */
export function withCharsPadded(
  name: string,
  given: CallArguments,
  functions: FunctionContext,
): CallArguments {
  if (!COMPARISONS.has(name)) return given;
  const args = given.positional.filter((arg) => arg.kind !== "lambdaArgument");
  // Spark pads a list only if it is all constant strings.
  const isPlainList =
    name !== "in" || args.slice(1).every((arg) => arg.type.kind === "string" && isFoldable(arg));
  return args.length === given.positional.length && isPlainList
    ? { ...given, positional: paddedAlike(args, functions) }
    : given;
}

/** The strings at one length, if each is a constant or a CHAR column. */
export function paddedAlike(
  args: readonly TypedExpression[],
  functions: FunctionContext,
): readonly TypedExpression[] {
  if (!args.some((arg) => lengthLimitOf(arg)?.isPadded)) return args;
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
