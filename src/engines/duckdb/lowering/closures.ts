// Where users' functions stand in a statement. DuckDB moves filters about freely, but such a function may throw on
// a row that an earlier step was meant to remove, so it must see just the rows that reach it.
import { mayRaise, native } from "../../../functions/core/expressions.ts";
import { sql } from "../../../functions/core/sql.ts";
import { types } from "../../../plan/data-type.ts";
import { containsNode, replaceNodes } from "../../../plan/traversal.ts";
import type { ColumnId, TypedExpression } from "../../../plan/typed-expression.ts";
import type { TypedFilter, TypedRelation } from "../../../plan/typed-relation.ts";
import { newAttribute, referenceTo } from "../../../plan/typed-relation.ts";
import { withCappedCounts } from "./capped-counts.ts";
import type { LoweringContext } from "./context.ts";
import { withFoldedGroups } from "./folded-groups.ts";
import { withFoldedWindows } from "./folded-windows.ts";
import { conjunctsOf } from "./short-circuits.ts";

/** Rewrites an operator that holds users' functions into ones that DuckDB can be given. */
export function placeClosures(
  plan: TypedRelation,
  needed: ReadonlySet<ColumnId>,
  context: LoweringContext,
): TypedRelation {
  if (plan.kind === "aggregate")
    return withCappedCounts(plan, needed, context) ?? withFoldedGroups(plan, needed, context);
  if (plan.kind === "window") return withFoldedWindows(plan, needed, context);
  return plan.kind === "filter" ? pinnedFilter(plan) : plan;
}

/** Puts each translation that still holds in the place of its function, and drops the others. */
export function withStandIns(root: TypedExpression): TypedExpression {
  return replaceNodes(root, (node) => {
    if (node.kind !== "closure" || !node.standsIn) return undefined;
    const [translation, ...args] = node.args;
    return withStandIns(node.standsIn() ? translation! : { ...node, args, standsIn: undefined });
  });
}

export function callsUser(expression: TypedExpression): boolean {
  return containsNode(expression, (node) => node.kind === "closure" && !node.isKernel);
}

/** DuckDB pushes no filter through the volatile column that it reads. What can safely go first still does. */
export function pinnedFilter(filter: TypedFilter): TypedFilter {
  if (!callsUser(filter.condition)) return filter;
  const condition = withStandIns(filter.condition);
  if (!callsUser(condition)) return { ...filter, condition };
  const parts = conjunctsOf(condition);
  const first = parts.findIndex(callsUser);
  const early = parts.filter((part, at) => at < first || !(callsUser(part) || mayRaise(part)));
  const late = parts.filter((part) => !early.includes(part));
  const input: TypedRelation = early.length > 0 ? { ...filter, condition: allOf(early) } : filter.input;
  const passes = newAttribute("passes", types.boolean, true);
  const tested: TypedRelation = {
    kind: "extend",
    input,
    columns: [{ id: passes.id, expression: allOf(late) }],
  };
  return { kind: "filter", input: tested, condition: referenceTo(passes) };
}

function allOf(conditions: readonly TypedExpression[]): TypedExpression {
  return conditions.reduce((left, right) => ({
    ...native(types.boolean, sql`${left} AND ${right}`),
    connective: "and",
    origin: { name: "and", args: [left, right] },
  }));
}
