import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Traits } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { anyNullable, makeStruct, native, structField, unlessNull } from "../core/expressions.ts";
import { any, named } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { normalizedKey } from "../types/ordering.ts";
import { anyArray, requireOrderable, unifyArrays } from "./element-types.ts";
import {
  arrayType,
  concatLists,
  filterList,
  hasNullElement,
  once,
  onceBoth,
  positionsUpTo,
  selectFrom,
  transformList,
} from "./lists.ts";

/** Up to this length, searching the list for each element is faster than sorting it. */
const SEARCHED_LENGTH = 200;

/** The position at which each different element first stands, in order. DuckDB's own set functions lose it. */
function firstPositions(list: TypedExpression): TypedExpression {
  const searched = filterList(
    positionsUpTo(sql`len(${list})`),
    (position) => sql`list_position(${list}, ${list}[${position}]) = ${position}`,
  );
  const body = sql`CASE WHEN len(${list}) > ${SEARCHED_LENGTH} THEN ${firstPositionsBySorting(list)} ELSE ${searched} END`;
  return native(searched.type, body, list.nullable);
}

function firstPositionsBySorting(list: TypedExpression): TypedExpression {
  const pairs = transformList(list, (element, position) =>
    makeStruct([
      ["element", element],
      ["position", position],
    ]),
  );
  return once(native(pairs.type, sql`list_sort(${pairs})`), (sorted) => {
    const firsts = filterList(
      sorted,
      (pair, at) =>
        sql`${at} = 1 OR ${structField(pair, 0)} IS DISTINCT FROM struct_extract_at(${sorted}[${at} - 1], 1)`,
    );
    const positions = transformList(firsts, (pair) => structField(pair, 1));
    return native(positions.type, sql`list_sort(${positions})`);
  });
}

export function distinct(list: TypedExpression): TypedExpression {
  return once(normalizedKey(list), (items) => selectFrom(items, firstPositions(items)));
}

/** The different elements of `items` that `others` has, or those that it lacks. */
function sifted(
  items: TypedExpression,
  others: TypedExpression,
  keep: "shared" | "unshared",
): TypedExpression {
  const test = keep === "shared" ? sql`IS NOT NULL` : sql`IS NULL`;
  const searched = filterList(
    distinct(items),
    (element) => sql`list_position(${others}, ${element}) ${test}`,
  );
  const unshared = withoutLong(items, others);
  const sorted = keep === "shared" ? withoutLong(items, unshared) : unshared;
  const body = sql`CASE WHEN len(${others}) > ${SEARCHED_LENGTH} THEN ${sorted} WHEN ${others} IS NOT NULL THEN ${searched} END`;
  return native(items.type, body, anyNullable([items, others]));
}

/** Removes many elements without searching for each: with those put first, no other copy of them is a first. */
function withoutLong(items: TypedExpression, others: TypedExpression): TypedExpression {
  return once(others, (unwanted) =>
    once(normalizedKey(concatLists(unwanted, items)), (both) =>
      selectFrom(
        both,
        filterList(firstPositionsBySorting(both), (position) => sql`${position} > len(${unwanted})`),
      ),
    ),
  );
}

function except(left: TypedExpression, right: TypedExpression): TypedExpression {
  return onceBoth(left, right, (items, others) => sifted(items, others, "unshared"));
}

function intersect(left: TypedExpression, right: TypedExpression): TypedExpression {
  const containsNull = arrayType(left).containsNull && arrayType(right).containsNull;
  const shared = onceBoth(left, right, (items, others) => sifted(items, others, "shared"));
  return { ...shared, type: { ...arrayType(left), containsNull } };
}

function overlap(left: TypedExpression, right: TypedExpression): TypedExpression {
  const isUnknown = sql`len(${left}) > 0 AND len(${right}) > 0 AND (${hasNullElement(left)} OR ${hasNullElement(right)})`;
  const body = sql`CASE WHEN list_has_any(${left}, ${right}) THEN true WHEN ${isUnknown} THEN NULL ELSE false END`;
  const nullable =
    anyNullable([left, right]) || arrayType(left).containsNull || arrayType(right).containsNull;
  return native(types.boolean, unlessNull([left, right], body), nullable);
}

function setOperation(
  combine: (left: TypedExpression, right: TypedExpression) => TypedExpression,
  traits: Traits,
) {
  return derived(
    [named("left", any), named("right", any)],
    ([left, right], context) => combine(...unifyArrays(left, right, context)),
    traits,
  );
}

export const setFunctions = {
  array_distinct: derived(
    [anyArray],
    ([list], context) => {
      requireOrderable(list.type, context);
      return distinct(list);
    },
    {
      help: "The array with only the first of equal elements.",
      example: ["array_distinct(array(5, 2, 5))", "[5, 2]"],
    },
  ),
  array_union: setOperation((left, right) => distinct(concatLists(left, right)), {
    help: "The elements of either array, each once.",
    example: ["array_union(array(5, 2), array(2, 8))", "[5, 2, 8]"],
  }),
  array_except: setOperation(except, {
    help: "The elements of the first array that the second lacks, each once.",
    example: ["array_except(array(5, 2), array(2, 8))", "[5]"],
  }),
  array_intersect: setOperation(intersect, {
    help: "The elements that both arrays have, each once.",
    example: ["array_intersect(array(5, 2), array(2, 8))", "[2]"],
  }),
  arrays_overlap: setOperation(overlap, {
    help: "Whether the arrays share an element. If they do not, a NULL element makes it unknown.",
    example: ["arrays_overlap(array(5, 2), array(2, 8))", "true"],
  }),
};
