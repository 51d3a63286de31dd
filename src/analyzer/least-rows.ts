import { sameExpression } from "../plan/equality.ts";
import { containsNode } from "../plan/traversal.ts";
import type { TypedExpression } from "../plan/typed-expression.ts";
import type { TypedFilter, TypedRelation } from "../plan/typed-relation.ts";

/** Gives the rows of a filter whose plan can be run once more, with the same rows and no effects. */
type FilterCounter = (filter: TypedFilter) => number;

/** How many rows the plan is sure to give. Without a counter, it is told without reading any. */
export function leastRows(top: TypedRelation, count: FilterCounter = () => 0): number {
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
      return isRepeatable(plan) ? count(plan) : 0;
    case "slice":
      return Math.min(Math.max(rowsOf(plan.input) - plan.offset, 0), plan.limit ?? Infinity);
    case "setOperation":
      if (plan.operator !== "union" || !plan.isAll) return 0;
      return plan.inputs.reduce((total, input) => total + rowsOf(input.plan), 0);
    case "join":
      if (plan.joinType === "leftOuter" || plan.joinType === "fullOuter") return rowsOf(plan.left);
      if (plan.condition || plan.correlations.length > 0) return 0;
      if (plan.joinType !== "cross" && plan.joinType !== "inner") return 0;
      return rowsOf(plan.left) * rowsOf(plan.right);
    default:
      return 0;
  }
}

/** What `leastRows` would be if the filters that can be counted kept every row. */
export function unfilteredRows(plan: TypedRelation): number {
  return leastRows(plan, ({ input }) => unfilteredRows(input));
}

/** `x IS NULL OR x IS NOT NULL`, by which `map` makes its function run. */
function keepsAll({ condition }: TypedFilter): boolean {
  if (condition.origin?.name !== "or") return false;
  const [left, right] = condition.origin.args.map(({ origin }) => origin);
  return (
    left?.name === "isnull" && right?.name === "isnotnull" && sameExpression(left.args[0]!, right.args[0]!)
  );
}

/** Only operators that stream are repeated, so that a count stops as soon as it has enough. */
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
      case "join":
        if (plan.condition) return false;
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
