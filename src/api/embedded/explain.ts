import { outlinePlan } from "../../analyzer/plan-outline.ts";
import type { Engine } from "../../engines/engine.ts";
import type { TypedQuery } from "../../plan/typed-relation.ts";

export function explainQuery(query: TypedQuery, engine: Engine, lambdaNotes: readonly string[] = []): string {
  const { scans, statement, physicalPlan } = engine.explain(query);
  const sources = scans.length === 0 ? "" : `== Sources ==\n${scans.join("\n")}\n\n`;
  const lambdas = lambdaNotes.length === 0 ? "" : `== Lambdas ==\n${lambdaNotes.join("\n")}\n\n`;
  return `== Plan ==\n${outlinePlan(query)}\n\n${lambdas}${sources}== SQL ==\n${statement}\n\n== Physical Plan ==\n${physicalPlan}`;
}
