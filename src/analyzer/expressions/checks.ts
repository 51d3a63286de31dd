import { typeMismatch } from "../../functions/core/errors.ts";
import { orderingKey } from "../../functions/types/ordering.ts";
import { isOrderable } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { SortOrder } from "../../plan/expression.ts";
import { containsNode } from "../../plan/traversal.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { SortKey, TypedExpression } from "../../plan/typed-expression.ts";

export function hasAggregate(expression: TypedExpression): boolean {
  return containsNode(expression, ({ kind }) => kind === "aggregate" || kind === "grouping");
}

export function hasWindow(expression: TypedExpression): boolean {
  return containsNode(expression, ({ kind }) => kind === "window");
}

export function refuseWindow(expression: TypedExpression, clause: string): void {
  if (!hasWindow(expression)) return;
  throw new KindlingError(
    "WINDOW_FUNCTION_NOT_ALLOWED_IN_CLAUSE",
    `${clause} cannot hold a window function. Select it as a column first, and use that column.`,
  );
}

export function checkedCondition(value: TypedExpression): TypedExpression {
  if (value.type.kind === "boolean") return value;
  throw typeMismatch(
    "FILTER_NOT_BOOLEAN",
    `A condition must be boolean, but ${value.label} is ${simpleString(value.type)}. Compare it with something.`,
  );
}

export function toSortKey(
  value: TypedExpression,
  { descending, nullsFirst }: Omit<SortOrder, "kind" | "child">,
): SortKey {
  if (!isOrderable(value.type)) {
    throw typeMismatch(
      "INVALID_ORDERING_TYPE",
      `${value.label} is ${simpleString(value.type)}, which has no order. Sort by a part of it.`,
    );
  }
  return { expression: value, descending, nullsFirst };
}

/** The keys as DuckDB must sort them. */
export function engineKeys(keys: readonly SortKey[]): SortKey[] {
  return keys.map((key) => ({ ...key, expression: orderingKey(key.expression) }));
}
