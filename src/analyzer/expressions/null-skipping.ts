// Most of Spark's functions stop at the first NULL operand, so `a > 1 / b` does not divide where `a` is NULL.
import type { CallArguments } from "../../functions/core/binding.ts";
import { drawingIfReached } from "../../functions/core/drawing.ts";
import { mayRaise, native, unlessNull } from "../../functions/core/expressions.ts";
import { childrenOf, isFoldable, isVolatile } from "../../plan/traversal.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";

const FROM_THE_LEFT = new Set(
  [
    "= == < <= > >= + - * & | ^ nullif like ilike rlike contains startswith endswith",
    "pow power atan2 hypot shiftleft shiftright substr substring repeat lpad rpad split",
    "date_add date_sub datediff add_months array_contains element_at",
  ].flatMap((names) => names.split(" ")),
);
/** A division looks at its divisor first. */
const FROM_THE_RIGHT = new Set(["/", "div", "%", "mod", "pmod"]);
const AFTER_THE_FIRST = new Set(["in", "between"]);

/** An operand is computed twice in order to test it, so it must be about as small as one division. */
const MAX_TESTED_NODES = 12;

/** The arguments, with each that may fail left alone where Spark would not reach it. */
export function withOperandsSkipped(name: string, args: CallArguments): CallArguments {
  const { positional } = args;
  if (positional.length < 2 || !stopsAtNull(name)) return args;
  const operands = positional.filter((arg) => arg.kind !== "lambdaArgument");
  if (operands.length < positional.length) return args;
  const before = (at: number): TypedExpression[] => {
    if (FROM_THE_RIGHT.has(name)) return operands.slice(at + 1);
    return operands.slice(0, AFTER_THE_FIRST.has(name) ? Math.min(at, 1) : at);
  };
  return { ...args, positional: operands.map((operand, at) => guarded(operand, before(at))) };
}

function stopsAtNull(name: string): boolean {
  return FROM_THE_LEFT.has(name) || FROM_THE_RIGHT.has(name) || AFTER_THE_FIRST.has(name);
}

function guarded(operand: TypedExpression, before: readonly TypedExpression[]): TypedExpression {
  if (operand.kind !== "native" && !(operand.kind === "closure" && operand.ifSkippable)) return operand;
  const tested = before.filter(({ nullable, kind }) => nullable && kind !== "constant").filter(isCheap);
  if (tested.length === 0 || !mayRaise(operand) || isFoldable(operand)) return operand;
  const { type, nullable, label } = operand;
  const skippable = drawingIfReached(operand, tested[0]!);
  return { ...native(type, unlessNull(tested, skippable), nullable), label, isNullGuard: true };
}

function isCheap(operand: TypedExpression): boolean {
  const nodes = new Set([operand]);
  for (const node of nodes) {
    if (nodes.size > MAX_TESTED_NODES || node.kind === "subquery" || node.kind === "closure") return false;
    for (const child of childrenOf(node)) nodes.add(child);
  }
  return !isVolatile(operand);
}
