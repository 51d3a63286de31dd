import type { Expression } from "../../plan/expression.ts";
import type { Analysis } from "../analysis.ts";
import type { Resolved } from "../resolved.ts";

export function withTimeWindows(
  input: Resolved,
  _selected: readonly Expression[],
  _keys: readonly Expression[],
  _analysis: Analysis,
): { input: Resolved; rewrite: (expression: Expression) => Expression } {
  return { input, rewrite: (expression) => expression };
}
