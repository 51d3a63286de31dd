import { outlinePlan } from "../../analyzer/plan-outline.ts";
import type { Engine } from "../../engines/engine.ts";
import type { TypedQuery } from "../../plan/typed-relation.ts";

export function explainQuery(query: TypedQuery, engine: Engine): string {
  const { statement, physicalPlan } = engine.explain(query);
  return `== Plan ==\n${outlinePlan(query)}\n\n== SQL ==\n${statement}\n\n== Physical Plan ==\n${physicalPlan}`;
}
