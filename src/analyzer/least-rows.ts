import type { TypedRelation } from "../plan/typed-relation.ts";

/** How many rows the plan is sure to give, as far as that can be told without reading any. */
export function leastRows(top: TypedRelation): number {
  let plan = top;
  while (plan.kind === "extend" || plan.kind === "window") plan = plan.input;
  switch (plan.kind) {
    case "range":
      return Math.max(Number((plan.end - plan.start) / plan.step), 0);
    case "values":
    case "local":
      return plan.rows.length;
    case "scan":
      return plan.source.leastRows?.() ?? 0;
    case "slice":
      return Math.min(Math.max(leastRows(plan.input) - plan.offset, 0), plan.limit ?? Infinity);
    case "setOperation":
      if (plan.operator !== "union" || !plan.isAll) return 0;
      return plan.inputs.reduce((total, input) => total + leastRows(input.plan), 0);
    case "join":
      if (plan.joinType === "leftOuter" || plan.joinType === "fullOuter") return leastRows(plan.left);
      if (plan.condition || (plan.joinType !== "cross" && plan.joinType !== "inner")) return 0;
      return leastRows(plan.left) * leastRows(plan.right);
    default:
      return 0;
  }
}
