import type { FunctionContext } from "../../functions/core/context.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";

const MAX_CHAIN = 64;

/** Regroups a long `a OR b OR c ...`, or one of AND, as a shallow tree. The operands keep their order. */
export function withOperandsBalanced(root: TypedExpression, functions: FunctionContext): TypedExpression {
  const word = root.kind === "native" ? root.connective : undefined;
  if (!word) return root;
  const operands: TypedExpression[] = [];
  let rest = root;
  for (; rest.origin?.name === word; rest = rest.origin.args[0]!) operands.push(rest.origin.args[1]!);
  if (operands.length < MAX_CHAIN) return root;
  const combined = (parts: readonly TypedExpression[]): TypedExpression => {
    if (parts.length === 1) return parts[0]!;
    const half = Math.floor(parts.length / 2);
    return functions.call(word, combined(parts.slice(0, half)), combined(parts.slice(half)));
  };
  return { ...combined([rest, ...operands.reverse()]), label: root.label };
}
