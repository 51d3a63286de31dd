import { isNested, types } from "../../plan/data-type.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import type { CallContext, LambdaArgument } from "../core/context.ts";
import { derived } from "../core/definition.ts";
import { refuseSeeds } from "../core/drawing.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal, native, raise } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { lambdaLabel, VARIABLE_LABEL } from "../core/lambda-labels.ts";
import { foldable, lambdaParameter, named, optional, strictly, withDefault } from "../core/parameters.ts";
import { sql, text } from "../core/sql.ts";
import { orderingKey } from "../types/ordering.ts";
import { anyArray, requireOrderable } from "./element-types.ts";
import { applyLambda } from "./lambdas.ts";
import type { ElementBody } from "./lists.ts";
import { arrayType, filterList, once, selectFrom, transformList } from "./lists.ts";

function sorted(
  list: TypedExpression,
  direction: "ASC" | "DESC",
  nulls: "FIRST" | "LAST",
  context: CallContext,
): TypedExpression {
  const { element } = arrayType(list);
  requireOrderable(element, context);
  const order = sql`${text(direction)}, ${text(`NULLS ${nulls}`)}`;
  if (!isNested(element)) return native(list.type, sql`list_sort(${list}, ${order})`);
  return selectFrom(list, sql`list_grade_up(${transformList(list, orderingKey)}, ${order})`);
}

function extreme(list: TypedExpression, which: "min" | "max", context: CallContext): TypedExpression {
  const { element } = arrayType(list);
  requireOrderable(element, context);
  const body = isNested(element)
    ? sql`${sorted(list, which === "min" ? "ASC" : "DESC", "LAST", context)}[1]`
    : sql`list_aggregate(${list}, ${text(which)})`;
  return native(element, body, true);
}

/**
 * DuckDB cannot sort by a comparator, so each element is ranked by how many come before it. A comparator that
 * contradicts itself gives two the same rank; then the order is whatever the sorting algorithm makes of it.
 */
function sortedBy(list: TypedExpression, comparator: LambdaArgument): TypedExpression {
  const isBefore =
    (...placed: Placed): ElementBody<TypedExpression> =>
    (...other) =>
      comesBefore(comparator, other, placed);
  const ranks = transformList(list, (...placed) =>
    native(types.long, sql`len(${filterList(list, isBefore(...placed))})`, false),
  );
  const comparisons = transformList(list, (...placed) => transformList(list, isBefore(...placed)));
  const fallback = kernel("array_sort", [comparisons], ranks.type, sortedPositions);
  return once(ranks, (rank) =>
    selectFrom(
      list,
      sql`CASE WHEN list_unique(${rank}) = len(${rank}) THEN list_grade_up(${rank}) ELSE ${fallback} END`,
    ),
  );
}

type Placed = readonly [element: TypedExpression, position: TypedExpression];

/** Like Java's sort, this always passes the later element first, and moves it only on a negative answer. */
function comesBefore(
  comparator: LambdaArgument,
  [left, leftAt]: Placed,
  [right, rightAt]: Placed,
): TypedExpression {
  const isLess = (later: TypedExpression, earlier: TypedExpression) => {
    const answer = refuseSeeds(applyLambda(comparator, [later, earlier]), "array_sort");
    if (answer.type.kind !== "integer") {
      throw typeMismatch(
        "UNEXPECTED_RETURN_TYPE",
        `A comparator must give an int, but gives ${simpleString(answer.type)}. Cast it.`,
      );
    }
    const refusal = raise(
      "COMPARATOR_RETURNS_NULL",
      "The comparator gave NULL. Make it handle null elements.",
    );
    return sql`coalesce(${answer}, ${refusal}) < 0`;
  };
  const body = sql`CASE WHEN ${leftAt} > ${rightAt} THEN ${isLess(left, right)} WHEN ${leftAt} < ${rightAt} THEN NOT (${isLess(right, left)}) ELSE false END`;
  return native(types.boolean, body, false);
}

/** V8 and Java both use TimSort, and on arrays under 32 elements they ask the same questions. */
function sortedPositions(isAfter: readonly (readonly boolean[])[]): Value {
  const indexes = isAfter.map((_, at) => at);
  return indexes.sort((left, right) => (isAfter[right]![left] ? -1 : 1)).map((at) => BigInt(at + 1));
}

/** How Spark spells the comparator that `array_sort` uses when it is given none. */
function defaultComparatorLabel(): string {
  const isNull = `(${VARIABLE_LABEL} IS NULL)`;
  const branches = [
    [`(${isNull} AND ${isNull})`, 0],
    [isNull, 1],
    [isNull, -1],
    [`(${VARIABLE_LABEL} < ${VARIABLE_LABEL})`, -1],
    [`(${VARIABLE_LABEL} > ${VARIABLE_LABEL})`, 1],
  ] as const;
  return lambdaLabel(
    branches.reduceRight((otherwise, [test, answer]) => `(IF(${test}, ${answer}, ${otherwise}))`, "0"),
    2,
  );
}

export const sortingFunctions = {
  sort_array: derived(
    [anyArray, named("ascending", withDefault(foldable(strictly(types.boolean)), literal.boolean(true)))],
    ([list, { value: isAscending }], context) => {
      if (isAscending === null) return literal.null(list.type);
      return isAscending ? sorted(list, "ASC", "FIRST", context) : sorted(list, "DESC", "LAST", context);
    },
    {
      help: "The array in order. Nulls count as the least.",
      example: ["sort_array(array(5, NULL, 2))", "[null, 2, 5]"],
    },
  ),
  array_sort: derived(
    [anyArray, named("comparator", optional(lambdaParameter))],
    ([list, comparator], context) =>
      comparator ? once(list, (items) => sortedBy(items, comparator)) : sorted(list, "ASC", "LAST", context),
    {
      help: "The array in order, with nulls last, or by a comparator that gives a negative int, 0 or a positive one.",
      example: ["array_sort(array(2, 8, 5), (a, b) -> b - a)", "[8, 5, 2]"],
      label: ([list, comparator = defaultComparatorLabel()]) => `array_sort(${list}, ${comparator})`,
    },
  ),
  array_min: derived([anyArray], ([list], context) => extreme(list, "min", context), {
    help: "The least element that is not null.",
    example: ["array_min(array(5, NULL, 2))", "2"],
  }),
  array_max: derived([anyArray], ([list], context) => extreme(list, "max", context), {
    help: "The greatest element that is not null.",
    example: ["array_max(array(5, NULL, 2))", "5"],
  }),
};
