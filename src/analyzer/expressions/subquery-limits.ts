// Where Spark refuses a subquery or an outer query's column. DuckDB could run most of these, but a cluster could not.
import { KindlingError } from "../../plan/errors.ts";
import type { JoinType } from "../../plan/relation.ts";
import { columnsOf, nodesOf } from "../../plan/traversal.ts";
import type { ColumnId, Subquery, TypedExpression } from "../../plan/typed-expression.ts";
import type { Analysis } from "../analysis.ts";

export function unsupportedSubquery(subclass: string, message: string): KindlingError {
  return new KindlingError(`UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.${subclass}`, message);
}

export function subqueriesIn(values: readonly TypedExpression[]): Subquery[] {
  return [...nodesOf(values)].filter((node) => node.kind === "subquery");
}

/** `clause` is one that a subquery must compute from its own columns. */
export function refuseOuterColumns(
  values: readonly TypedExpression[],
  clause: string,
  { outer }: Analysis,
): void {
  if (!outer) return;
  const read = columnsOf(values);
  const used = outer.correlations.find(({ id }) => read.has(id));
  if (!used) return;
  throw unsupportedSubquery(
    "CORRELATED_REFERENCE",
    `A subquery's ${clause} cannot use the outer query's ${used.value.label}. Use it in WHERE, or outside the subquery.`,
  );
}

export function checkSubqueriesInSort(keys: readonly TypedExpression[]): void {
  for (const subquery of subqueriesIn(keys)) {
    if (subquery.form === "scalar") refuseCorrelatedValue(subquery, "A sort");
    else
      throw unsupportedSubquery(
        "UNSUPPORTED_IN_EXISTS_SUBQUERY",
        "A sort cannot hold IN or EXISTS with a subquery. Select it first.",
      );
  }
}

export function checkSubqueriesInJoin(
  condition: TypedExpression,
  isOfLeft: (id: ColumnId) => boolean,
  isOfRight: (id: ColumnId) => boolean,
): void {
  for (const subquery of subqueriesIn([condition])) {
    if (subquery.form === "scalar") refuseCorrelatedValue(subquery, "A join's condition");
    const read = [...columnsOf([subquery])];
    if (read.some(isOfLeft) && read.some(isOfRight)) {
      throw unsupportedSubquery(
        "UNSUPPORTED_CORRELATED_EXPRESSION_IN_JOIN_CONDITION",
        "A subquery in a join's condition cannot use both sides. Filter by it after the join.",
      );
    }
  }
}

function refuseCorrelatedValue({ correlations }: Subquery, place: string): void {
  if (correlations.length === 0) return;
  throw unsupportedSubquery(
    "UNSUPPORTED_CORRELATED_SCALAR_SUBQUERY",
    `${place} cannot hold a subquery that gives a value for each row. Select it first.`,
  );
}

const SIDES_WITHOUT_OUTER_COLUMNS: Readonly<Record<JoinType, readonly ("left" | "right")[]>> = {
  inner: [],
  cross: [],
  leftOuter: ["right"],
  leftSemi: ["right"],
  leftAnti: ["right"],
  rightOuter: ["left"],
  fullOuter: ["left", "right"],
};

/** Resolves one side of a join. Only a side whose rows the join keeps may use the outer query's columns. */
export function checkedSide<Side>(
  joinType: JoinType,
  side: "left" | "right",
  { outer }: Analysis,
  resolve: () => Side,
): Side {
  const usesBefore = outer?.uses;
  const resolved = resolve();
  if (outer?.uses === usesBefore || !SIDES_WITHOUT_OUTER_COLUMNS[joinType].includes(side)) return resolved;
  throw unsupportedSubquery(
    "ACCESSING_OUTER_QUERY_COLUMN_IS_NOT_ALLOWED",
    `The ${side} side of this join cannot use the outer query's columns. Use them in the join's condition.`,
  );
}
