// Where Spark refuses a subquery or an outer query's column. DuckDB could run most of these, but a cluster could not.
import { KindlingError } from "../../plan/errors.ts";
import type { JoinType } from "../../plan/relation.ts";
import { columnsOf, nodesOf } from "../../plan/traversal.ts";
import type { ColumnId, Correlation, Subquery, TypedExpression } from "../../plan/typed-expression.ts";
import type { Analysis } from "../analysis.ts";
import { hasAggregate } from "./checks.ts";

type Side = "left" | "right";

export function unsupportedSubquery(subclass: string, message: string): KindlingError {
  return new KindlingError(`UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.${subclass}`, message);
}

export function subqueriesIn(values: readonly TypedExpression[]): Subquery[] {
  return [...nodesOf(values)].filter(
    (node): node is Subquery => node.kind === "subquery" && !node.isOfFunction,
  );
}

function correlationsIn(values: readonly TypedExpression[], { outer }: Analysis): Correlation[] {
  if (!outer || outer.correlations.length === 0) return [];
  const read = columnsOf(values);
  return outer.correlations.filter(({ id }) => read.has(id));
}

function misplaced({ value }: Correlation, clause: string): KindlingError {
  return unsupportedSubquery(
    "CORRELATED_REFERENCE",
    `A subquery's ${clause} cannot use the outer query's ${value.label}. Use it in WHERE, or outside the subquery.`,
  );
}

/** `clause` is one that a subquery must compute from its own columns. */
export function refuseOuterColumns(
  values: readonly TypedExpression[],
  clause: string,
  analysis: Analysis,
): void {
  const [used] = correlationsIn(values, analysis);
  if (used) throw misplaced(used, clause);
}

export function refuseOuterAggregates(selected: readonly TypedExpression[], analysis: Analysis): void {
  const used = correlationsIn(selected, analysis).find(({ value }) => hasAggregate(value));
  if (used) throw misplaced(used, "select list");
}

/** Takes a select list as it reads an aggregation's output, so that keys and aggregates are columns already. */
export function checkSubqueriesOverGroups(selected: readonly TypedExpression[]): void {
  if (!subqueriesIn(selected).some(({ form, correlations }) => form === "scalar" && correlations.length > 0))
    return;
  throw new KindlingError(
    "SCALAR_SUBQUERY_IS_IN_GROUP_BY_OR_AGGREGATE_FUNCTION",
    "A subquery that gives a value for each row must be a key, or inside an aggregate. Select it after the aggregation.",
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

export function checkSubqueriesInGenerator(args: readonly TypedExpression[]): void {
  for (const subquery of subqueriesIn(args))
    if (subquery.form === "scalar") refuseCorrelatedValue(subquery, "A generator");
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

const DRIVING_SIDES: Readonly<Record<JoinType, readonly Side[]>> = {
  inner: ["left", "right"],
  cross: ["left", "right"],
  leftOuter: ["left"],
  leftSemi: ["left"],
  leftAnti: ["left"],
  rightOuter: ["right"],
  fullOuter: [],
};

/** Whether every row of the join comes from a row of this side. */
export function drivesJoin(side: Side, joinType: JoinType): boolean {
  return DRIVING_SIDES[joinType].includes(side);
}

/** Resolves one side of a join. Only a side that drives it may use the outer query's columns. */
export function checkedSide<Result>(
  joinType: JoinType,
  side: Side,
  { outer }: Analysis,
  resolve: () => Result,
): Result {
  const usesBefore = outer?.uses;
  const resolved = resolve();
  if (outer?.uses === usesBefore || drivesJoin(side, joinType)) return resolved;
  throw unsupportedSubquery(
    "ACCESSING_OUTER_QUERY_COLUMN_IS_NOT_ALLOWED",
    `The ${side} side of this join cannot use the outer query's columns. Use them in the join's condition.`,
  );
}
