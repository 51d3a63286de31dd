// The operators of `df.na`.
import type { Expression } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import type { LiteralMessage } from "../literals.ts";
import { literalToMessage } from "../literals.ts";
import { constantOf } from "./aggregates.ts";
import type { RelationContent, RelationMessage } from "./context.ts";

export function missingValuesContent(
  relation: Extract<Relation, { kind: "naFill" | "naDrop" | "naReplace" }>,
  input: RelationMessage,
): RelationContent {
  switch (relation.kind) {
    case "naFill":
      return {
        case: "fillNa",
        value: { input, cols: [...relation.columns], values: relation.values.map(fillOf) },
      };
    case "naDrop":
      return {
        case: "dropNa",
        value: { input, cols: relation.columns?.slice(), minNonNulls: relation.minNonNulls },
      };
    case "naReplace": {
      const replacements = relation.replacements.map(([from, to]) => ({
        oldValue: replacedOf(from),
        newValue: replacedOf(to),
      }));
      return { case: "replace", value: { input, cols: relation.columns?.slice(), replacements } };
    }
  }
}

/** Connect fills with longs, doubles, strings and booleans only. */
function fillOf(value: Expression): LiteralMessage {
  const literal = constantOf(value);
  return literal.type.kind === "integer"
    ? { literalType: { case: "long", value: BigInt(literal.value as number) } }
    : literalToMessage(literal);
}

/** Connect replaces numbers as doubles. */
function replacedOf(value: Expression): LiteralMessage {
  const literal = constantOf(value);
  return literal.type.kind === "integer" && literal.value !== null
    ? { literalType: { case: "double", value: literal.value as number } }
    : literalToMessage(literal);
}
