import { KindlingError } from "../plan/errors.ts";
import type { Expression } from "../plan/expression.ts";
import { parseExpression } from "../sql/index.ts";

const written = new WeakMap<Expression, string>();

/** Reads an expression that the user wrote as text. A cluster may know syntax that we do not, so a refusal waits for the analyzer. */
export function expressionFromText(text: string): Expression {
  try {
    const expression = parseExpression(text);
    written.set(expression, text);
    return expression;
  } catch (error) {
    if (!(error instanceof KindlingError)) throw error;
    return { kind: "expressionString", text, refusal: error };
  }
}

export function writtenTextOf(expression: Expression): string | undefined {
  return written.get(expression);
}
