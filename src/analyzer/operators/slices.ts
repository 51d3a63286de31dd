import { KindlingError } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import type { Limit, Offset, Tail } from "../../plan/relation.ts";
import { simpleString } from "../../plan/type-text.ts";
import { ascending } from "../../plan/typed-expression.ts";
import type { TypedRelation } from "../../plan/typed-relation.ts";
import type { Analysis } from "../analysis.ts";
import { emptyScope, resolveIn } from "../analysis.ts";
import type { Resolved } from "../resolved.ts";
import { numberRows } from "../row-numbers.ts";

export function resolveSlice(relation: Limit | Offset, input: Resolved, analysis: Analysis): Resolved {
  const count = rowCount(relation.count, relation.kind, analysis);
  const bounds = relation.kind === "limit" ? { offset: 0, limit: count } : { offset: count };
  return { ...input, plan: slice(input, bounds), partitioning: undefined };
}

/** A limit joins the offset under it, so that DuckDB sorts only the rows that it needs. */
function slice({ plan, order }: Resolved, bounds: { offset: number; limit?: number }): TypedRelation {
  if (plan.kind === "slice" && plan.limit === undefined && plan.order === order && bounds.offset === 0) {
    return { ...plan, limit: bounds.limit };
  }
  return { kind: "slice", input: plan, order, ...bounds };
}

function rowCount(expression: Expression, clause: string, analysis: Analysis): number {
  const count = resolveIn(emptyScope(analysis), expression);
  const value = analysis.functions.constant(count);
  const problem =
    (value === undefined && "IS_UNFOLDABLE") ||
    (count.type.kind !== "integer" && "DATA_TYPE") ||
    (value === null && "IS_NULL") ||
    (Number(value) < 0 && "IS_NEGATIVE");
  if (!problem) return Number(value);
  throw new KindlingError(
    `INVALID_LIMIT_LIKE_EXPRESSION.${problem}`,
    `The ${clause} must be a constant int of 0 or more, but it is ${count.label} (${simpleString(count.type)}).`,
  );
}

export function resolveTail({ count }: Tail, source: Resolved): Resolved {
  const { input, position } = numberRows(source);
  const backwards = [{ ...ascending(position), descending: true }];
  const plan: TypedRelation = { kind: "slice", input: input.plan, order: backwards, offset: 0, limit: count };
  return { ...input, plan, order: [ascending(position)], partitioning: undefined };
}
