import { engineAggregate, native } from "../functions/core/expressions.ts";
import { sql } from "../functions/core/sql.ts";
import { types } from "../plan/data-type.ts";
import { hasSubquery } from "../plan/traversal.ts";
import type { SortKey, TypedExpression } from "../plan/typed-expression.ts";
import { ascending, windowCall } from "../plan/typed-expression.ts";
import type { TypedRelation } from "../plan/typed-relation.ts";
import { referenceTo } from "../plan/typed-relation.ts";
import type { Resolved } from "./resolved.ts";
import { columnFor } from "./resolved.ts";

export interface Numbered {
  readonly input: Resolved;
  /** A long, from 0. */
  readonly position: TypedExpression;
}

/** Numbers all the rows, in the same way on every run and with any number of threads. */
export function numberRows(input: Resolved): Numbered {
  if (input.order.length === 0 && hasStableOrder(input.plan)) return numberWithin(input, [], []);
  const byContent = input.output.map((column) => ascending(referenceTo(column)));
  return numberWithin(input, [], [...input.order, ...byContent]);
}

export function numberWithin(input: Resolved, partitionBy: TypedExpression[], orderBy: SortKey[]): Numbered {
  const rowNumber = engineAggregate("row_number", [], types.long, { nullable: false });
  const window = windowCall(rowNumber, partitionBy, orderBy);
  const column = columnFor("position", window);
  const plan: TypedRelation = {
    kind: "window",
    input: input.plan,
    columns: [{ id: column.id, expression: window }],
  };
  return { input: { ...input, plan }, position: native(types.long, sql`${referenceTo(column)} - 1`) };
}

/** Whether DuckDB gives the rows in one order on every run. It does until they pass through a hash table. */
export function hasStableOrder(plan: TypedRelation): boolean {
  switch (plan.kind) {
    case "range":
    case "values":
    case "local":
    case "scan":
      return true;
    case "extend":
      return plan.columns.every(({ expression }) => !hasSubquery(expression)) && hasStableOrder(plan.input);
    case "filter":
      return !hasSubquery(plan.condition) && hasStableOrder(plan.input);
    case "generate":
      return hasStableOrder(plan.input);
    case "slice":
      return (plan.order.length > 0 && plan.limit === undefined) || hasStableOrder(plan.input);
    case "window":
      return plan.columns.every(({ expression }) => isStreaming(expression)) && hasStableOrder(plan.input);
    case "setOperation":
      return (
        plan.operator === "union" &&
        plan.isAll &&
        plan.inputs.every((input) => input.order.length > 0 || hasStableOrder(input.plan))
      );
    case "join":
    case "aggregate":
    case "deduplicate":
    case "recursion":
    case "recursionStep":
      return false;
  }
}

function isStreaming(window: TypedExpression): boolean {
  return window.kind === "window" && window.partitionBy.length === 0 && window.orderBy.length === 0;
}
