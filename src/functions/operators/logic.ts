import { types } from "../../plan/data-type.ts";
import { isFoldable } from "../../plan/traversal.ts";
import type { Traits, ValueFunction } from "../core/definition.ts";
import { derived, infixLabel, scalar } from "../core/definition.ts";
import { native } from "../core/expressions.ts";
import { any, boolean, named } from "../core/parameters.ts";
import { keyword, sql } from "../core/sql.ts";
import type { OperandRule } from "../types/operands.ts";
import { coerceOperands, promoteStrings } from "../types/operands.ts";

const BOOLEANS: OperandRule = {
  description: "boolean",
  accepts: ({ kind }) => kind === "boolean",
  fallback: types.boolean,
};

function connective(word: "and" | "or", help: string, example: Traits["example"]): ValueFunction {
  return derived(
    [any, any],
    (operands, context) => {
      const [left, right] = coerceOperands(promoteStrings(operands, context), BOOLEANS, context);
      return {
        ...native(types.boolean, sql`${left} ${keyword(word.toUpperCase())} ${right}`),
        connective: word,
      };
    },
    { help, example, label: infixLabel(word.toUpperCase()), isConditional: true, isSyntax: true },
  );
}

const not = scalar([named("condition", boolean)], types.boolean, ([value]) => sql`NOT ${value}`, {
  help: "The opposite truth value.",
  example: ["not(true)", "false"],
  label: ([value]) => `(NOT ${value})`,
});

/** Spark keeps the word UNKNOWN only after a literal. */
function unknownLabel(test: string): Traits["label"] {
  return ([value], _, result) => `(${value} ${test} ${isFoldable(result) ? "UNKNOWN" : "NULL"})`;
}

export const logicFunctions = {
  and: connective("and", "True if both are true.", ["true AND false", "false"]),
  or: connective("or", "True if either is true.", ["true OR false", "true"]),
  not,
  isunknown: scalar([boolean], types.boolean, ([value]) => sql`${value} IS NULL`, {
    help: "Whether the truth value is NULL.",
    example: ["(1 > NULL) IS UNKNOWN", "true"],
    label: unknownLabel("IS"),
    nullable: false,
    isSyntax: true,
  }),
  isnotunknown: scalar([boolean], types.boolean, ([value]) => sql`${value} IS NOT NULL`, {
    help: "Whether the truth value is true or false.",
    example: ["(1 > 2) IS NOT UNKNOWN", "true"],
    label: unknownLabel("IS NOT"),
    nullable: false,
    isSyntax: true,
  }),
  "!": { ...not, isSyntax: true },
};
