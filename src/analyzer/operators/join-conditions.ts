import { native } from "../../functions/core/expressions.ts";
import { sql } from "../../functions/core/sql.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { JoinType } from "../../plan/relation.ts";
import { columnsOf, containsNode, mapChildren, replaceNodes } from "../../plan/traversal.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { ColumnId, TypedExpression } from "../../plan/typed-expression.ts";
import { newColumnId } from "../../plan/typed-expression.ts";
import type { TypedJoin } from "../../plan/typed-relation.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { OuterQuery } from "../analysis.ts";
import { hasAggregate, hasWindow } from "../expressions/checks.ts";
import { columnFor, extend } from "../resolved.ts";

/** The sides whose rows a join drops if its condition rules them out. */
const FILTERED_SIDES: Readonly<Record<Exclude<JoinType, "inner" | "cross">, readonly string[]>> = {
  leftSemi: ["left", "right"],
  leftOuter: ["right"],
  leftAnti: ["right"],
  rightOuter: ["left"],
  fullOuter: [],
};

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

/**
 * Spark makes a part of the condition into a filter where that changes nothing. In any other part, IN with
 * a subquery only finds a match or none, so NOT IN is true where SQL says NULL.
 */
export function withMatches(condition: TypedExpression, join: TypedJoin): TypedExpression {
  const isIn = (node: TypedExpression): boolean => node.kind === "subquery" && node.form === "in";
  const { joinType } = join;
  if (joinType === "inner" || joinType === "cross" || !containsNode(condition, isIn)) return condition;
  if (condition.kind === "native" && condition.connective === "and")
    return mapChildren(condition, (part) => withMatches(part, join));
  const [side, other] = new Set(
    [...columnsOf([condition])].map((id) => (join.rightColumns.has(id) ? "right" : "left")),
  );
  if (side && !other && FILTERED_SIDES[joinType].includes(side)) return condition;
  return replaceNodes(condition, (node) =>
    isIn(node) ? native(types.boolean, sql`coalesce(${node}, false)`) : undefined,
  );
}

/** The join with its condition, in a form that DuckDB takes. Its outer joins take less than its inner ones. */
export function withCondition(
  join: TypedJoin,
  condition: TypedExpression | undefined,
  outer: OuterQuery | undefined,
): TypedJoin {
  if (!condition || join.joinType === "inner" || join.joinType === "cross") return { ...join, condition };
  return join.correlations.length > 0
    ? filterLateralSide(join, condition)
    : computeInSides(join, condition, new Set(outer?.correlations.map(({ id }) => id)));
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

/** Moves the condition's subqueries, and the columns that it takes from an outer query, into the join's sides. */
function computeInSides(join: TypedJoin, given: TypedExpression, outerIds: ReadonlySet<ColumnId>): TypedJoin {
  let { left, right } = join;
  const rightColumns = new Map(join.rightColumns);
  const condition = replaceNodes(given, (node) => {
    if (node.kind !== "subquery" && !(node.kind === "column" && outerIds.has(node.id))) return undefined;
    const own = [...columnsOf([node])].filter((id) => !outerIds.has(id));
    const isOfRight =
      own.length > 0 ? own.some((id) => join.rightColumns.has(id)) : join.joinType === "rightOuter";
    if (isOfRight && !own.every((id) => join.rightColumns.has(id))) return undefined;
    const column = columnFor(node.label ?? "subquery", node);
    if (isOfRight) {
      const expression = replaceNodes(node, (each) =>
        each.kind === "column" ? { ...each, id: join.rightColumns.get(each.id) ?? each.id } : undefined,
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
