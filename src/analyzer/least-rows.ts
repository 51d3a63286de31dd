import { sameExpression } from "../plan/equality.ts";
import { keepsOnlyLeft } from "../plan/relation.ts";
import { containsNode } from "../plan/traversal.ts";
import type { TypedExpression } from "../plan/typed-expression.ts";
import type { Generate, TypedFilter, TypedJoin, TypedRelation } from "../plan/typed-relation.ts";

/** Gives the rows of a plan that can be run once more, with the same rows and no effects. */
type Counter = (plan: TypedFilter | TypedJoin | Generate) => number;

/** How many rows the plan is sure to give. Without a counter, it is told without reading any. */
export function leastRows(top: TypedRelation, count: Counter = () => 0): number {
  const rowsOf = (input: TypedRelation): number => leastRows(input, count);
  let plan = top;
  while (plan.kind === "extend" || plan.kind === "window" || (plan.kind === "filter" && keepsAll(plan)))
    plan = plan.input;
  switch (plan.kind) {
    case "range":
      return Math.max(Number((plan.end - plan.start) / plan.step), 0);
    case "values":
    case "local":
      return plan.rows.length;
    case "scan":
      return plan.source.leastRows?.(plan.derivedFrom && rowsOf(plan.derivedFrom.plan)) ?? 0;
    case "filter":
    case "generate":
      return isRepeatable(plan) ? count(plan) : 0;
    case "slice":
      return Math.min(Math.max(rowsOf(plan.input) - plan.offset, 0), plan.limit ?? Infinity);
    case "setOperation":
      if (plan.operator !== "union" || !plan.isAll) return 0;
      return plan.inputs.reduce((total, input) => total + rowsOf(input.plan), 0);
    case "join":
      return leastJoinedRows(plan, count);
    default:
      return 0;
  }
}

function leastJoinedRows(join: TypedJoin, count: Counter): number {
  const { joinType, left, right } = join;
  const pairsAll = !join.condition && join.correlations.length === 0;
  if (pairsAll && (joinType === "cross" || joinType === "inner"))
    return leastRows(left, count) * leastRows(right, count);
  const keepsLeft = joinType === "leftOuter" || joinType === "fullOuter";
  if (isRepeatable(join)) return Math.max(keepsLeft ? leastRows(left) : 0, count(join));
  return keepsLeft ? leastRows(left, count) : 0;
}

/** The most that counting could make of `leastRows`, which tells whether it is worth the time. */
export function mostCountedRows(top: TypedRelation): number {
  return leastRows(top, (plan) => {
    if (plan.kind === "generate") return Number.MAX_SAFE_INTEGER;
    if (plan.kind === "filter") return mostCountedRows(plan.input);
    return mostCountedRows(plan.left) * (keepsOnlyLeft(plan.joinType) ? 1 : mostCountedRows(plan.right));
  });
}

/** `x IS NULL OR x IS NOT NULL`, by which `map` makes its function run. */
function keepsAll({ condition }: TypedFilter): boolean {
  if (condition.origin?.name !== "or") return false;
  const [left, right] = condition.origin.args.map(({ origin }) => origin);
  return (
    left?.name === "isnull" && right?.name === "isnotnull" && sameExpression(left.args[0]!, right.args[0]!)
  );
}

/** Only operators that stream their output are repeated, so that a count stops as soon as it has enough. */
function isRepeatable(top: TypedRelation): boolean {
  const plans = new Set([top]);
  for (const plan of plans) {
    switch (plan.kind) {
      case "range":
      case "local":
        break;
      case "scan":
        if (!plan.source.files) return false;
        break;
      case "extend":
        if (!plan.columns.every(({ expression }) => isPure(expression))) return false;
        plans.add(plan.input);
        break;
      case "filter":
        if (!isPure(plan.condition)) return false;
        plans.add(plan.input);
        break;
      case "generate":
        if (!plan.arrays.every(({ expression }) => isPure(expression))) return false;
        plans.add(plan.input);
        break;
      case "join":
        if (plan.correlations.length > 0 || (plan.condition && !isPure(plan.condition))) return false;
        plans.add(plan.left).add(plan.right);
        break;
      case "setOperation":
        if (plan.operator !== "union" || !plan.isAll) return false;
        for (const input of plan.inputs) plans.add(input.plan);
        break;
      default:
        return false;
    }
  }
  return true;
}

function isPure(expression: TypedExpression): boolean {
  return !containsNode(expression, (node) => {
    if (node.kind === "native") return node.isVolatile === true;
    if (node.kind !== "closure") return node.kind === "subquery";
    if (node.isKernel) return node.isVolatile === true;
    return !node.isTranslated || node.standsIn?.() === false;
  });
}
