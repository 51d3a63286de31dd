import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { CallContext } from "../core/context.ts";
import { derived } from "../core/definition.ts";
import { typeMismatch, wrongArgumentCount } from "../core/errors.ts";
import { makeStruct } from "../core/expressions.ts";
import { any, named, repeated } from "../core/parameters.ts";
import { EXTRACTION } from "./extraction.ts";

/** Splits arguments that alternate, as keys and values do. */
export function inPairs(
  args: readonly TypedExpression[],
  context: CallContext,
): [TypedExpression, TypedExpression][] {
  if (args.length % 2 !== 0) throw wrongArgumentCount(context, "an even number of", args.length);
  return Array.from({ length: args.length / 2 }, (_, at) => [args[2 * at]!, args[2 * at + 1]!]);
}

function fieldName(name: TypedExpression, context: CallContext): string {
  const value = name.type.kind === "string" ? context.constant(name) : undefined;
  if (typeof value === "string") return value;
  throw typeMismatch(
    value === null ? "UNEXPECTED_NULL" : "CREATE_NAMED_STRUCT_WITHOUT_FOLDABLE_STRING",
    `named_struct takes a constant string before each value, but got ${name.label ?? "another"}.`,
  );
}

/** The name of a column or alias, or the last name in `items[0].price`. */
export function ownName({ name, origin }: TypedExpression): string | undefined {
  const key = origin?.name === EXTRACTION ? origin.args[1] : undefined;
  return name ?? (key?.kind === "constant" && typeof key.value === "string" ? key.value : undefined);
}

export const structFunctions = {
  struct: derived(
    [named("fields", repeated(any))],
    ([values]) => makeStruct(values.map((value, at) => [ownName(value) ?? `col${at + 1}`, value])),
    {
      help: "A struct of the values. A column or alias gives its field its name.",
      example: ["struct(7 AS id, 'pen')", "{7, pen}"],
    },
  ),
  named_struct: derived(
    [named("namesAndValues", repeated(any))],
    ([args], context) =>
      makeStruct(inPairs(args, context).map(([name, value]) => [fieldName(name, context), value])),
    {
      help: "A struct from names and values in turn.",
      example: ["named_struct('id', 7, 'item', 'pen').item", "pen"],
    },
  ),
};
