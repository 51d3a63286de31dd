import { KindlingError } from "../../plan/errors.ts";
import { columnsOf, containsNode, replaceNodes } from "../../plan/traversal.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { newColumnId } from "../../plan/typed-expression.ts";
import type { TypedJoin } from "../../plan/typed-relation.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import { hasAggregate, hasWindow } from "../expressions/checks.ts";
import { columnFor, extend } from "../resolved.ts";

export function checkJoinCondition(condition: TypedExpression): TypedExpression {
  if (condition.type.kind !== "boolean") {
    throw new KindlingError(
      "JOIN_CONDITION_IS_NOT_BOOLEAN_TYPE",
      `A join's condition must be boolean, but ${condition.label} is ${simpleString(condition.type)}. To join on a shared column, pass its name.`,
    );
  }
  if (hasAggregate(condition) || hasWindow(condition)) {
    throw new KindlingError(
      "UNSUPPORTED_EXPR_FOR_OPERATOR",
      "A join's condition cannot hold an aggregate or a window. Select it first.",
    );
  }
  if (containsNode(condition, ({ kind }) => kind === "rowProperty")) {
    throw new KindlingError(
      "INVALID_NON_DETERMINISTIC_EXPRESSIONS",
      "A join's condition cannot hold a random value. Select it first.",
    );
  }
  return condition;
}

/** The join with its condition, in a form that DuckDB takes. Its outer joins take less than its inner ones. */
export function withCondition(join: TypedJoin, condition: TypedExpression | undefined): TypedJoin {
  if (!condition || join.joinType === "inner" || join.joinType === "cross") return { ...join, condition };
  return join.correlations.length > 0
    ? filterLateralSide(join, condition)
    : computeSubqueriesInSides(join, condition);
}

/** The right side of a lateral join can read the left, so it can apply the condition itself. */
function filterLateralSide(join: TypedJoin, condition: TypedExpression): TypedJoin {
  const correlations = [...join.correlations];
  const inside = replaceNodes(condition, (node) => {
    if (node.kind !== "column") return undefined;
    const id = join.rightColumns.get(node.id) ?? newColumnId();
    if (!join.rightColumns.has(node.id)) correlations.push({ id, value: node });
    return { ...node, id };
  });
  return { ...join, correlations, right: { kind: "filter", input: join.right, condition: inside } };
}

function computeSubqueriesInSides(join: TypedJoin, given: TypedExpression): TypedJoin {
  let { left, right } = join;
  const rightColumns = new Map(join.rightColumns);
  const condition = replaceNodes(given, (node) => {
    if (node.kind !== "subquery") return undefined;
    const sides = new Set([...columnsOf([node])].map((id) => join.rightColumns.has(id)));
    if (sides.size > 1) return undefined;
    const column = columnFor(node.label ?? "subquery", node);
    if (sides.has(true)) {
      const expression = replaceNodes(node, (each) =>
        each.kind === "column" ? { ...each, id: join.rightColumns.get(each.id)! } : undefined,
      );
      right = extend(right, [{ id: column.id, expression }]);
      rightColumns.set(column.id, column.id);
    } else {
      left = extend(left, [{ id: column.id, expression: node }]);
    }
    return referenceTo(column);
  });
  return { ...join, left, right, rightColumns, condition };
}
