import { isFloating, types } from "../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import type { SortKey, TypedExpression } from "../../plan/typed-expression.ts";
import type { CallContext } from "../core/context.ts";
import type { ValueFunction } from "../core/definition.ts";
import { aggregate } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { engineAggregate, makeStruct, native, structField } from "../core/expressions.ts";
import { any, boolean, foldable, int, named, optional, orderable } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { normalizedKey, orderingKey } from "../types/ordering.ts";
import { allPresent, over } from "./leaves.ts";
import { refuseDistinct, soleWithinGroup } from "./within-group.ts";

const MAX_PICKED = 100_000;

function extreme(name: "min" | "max", help: string, result: string): ValueFunction {
  const pick = ([value]: readonly [TypedExpression]): TypedExpression => {
    const key = orderingKey(value);
    return key === value
      ? engineAggregate(name, [value], value.type)
      : engineAggregate(`arg_${name}`, [value, key], value.type);
  };
  return aggregate([orderable], pick, { help, example: [`${name}(x) ${over("(4), (NULL), (7)")}`, result] });
}

function sortKey(value: TypedExpression, descending: boolean): SortKey {
  return { expression: orderingKey(value), descending, nullsFirst: false };
}

function extremeBy(name: "min" | "max", word: string, result: string): ValueFunction {
  return aggregate(
    [named("value", any), named("key", orderable), named("k", optional(foldable(int)))],
    ([value, key, count]) => {
      if (!count)
        return engineAggregate(`arg_${name}_null`, [value, orderingKey(key)], value.type, {
          filter: allPresent(key),
        });
      const wanted = Number(count.value);
      if (!(wanted >= 1 && wanted <= MAX_PICKED))
        throw typeMismatch("VALUE_OUT_OF_RANGE", `k must be from 1 to ${MAX_PICKED}.`);
      const type = types.array(value.type);
      const sorted = engineAggregate("list", [value], type, {
        filter: allPresent(key),
        orderBy: [sortKey(key, name === "max")],
      });
      return native(type, sql`list_slice(${sorted}, 1, ${wanted})`);
    },
    {
      help: `The value in the row with the ${word} key, or an array of the values in the k such rows.`,
      example: [`${name}_by(x, y) ${over("('tea', 4), ('jam', 7)", "x, y")}`, result],
    },
  );
}

function endOfGroup(end: "first" | "last", name: string, help: string, result: string): ValueFunction {
  return aggregate(
    [named("value", any), named("ignoreNulls", optional(foldable(boolean)))],
    ([value, skipsNulls], context) => {
      const ignoreNulls = context.ignoreNulls ?? skipsNulls?.value === true;
      // Over a window DuckDB takes IGNORE NULLS but no filter, and in a group the other way round.
      if (context.window)
        return engineAggregate(`${end}_value`, [value], value.type, { ignoreNulls, isOrderSensitive: true });
      return engineAggregate(end, [value], value.type, {
        filter: ignoreNulls ? allPresent(value) : undefined,
        isOrderSensitive: true,
      });
    },
    {
      help,
      example: [`${name}(x, true) ${over("(NULL), (4), (7), (NULL)")}`, result],
      // IGNORE NULLS makes Spark forget the name that the function was called by.
      label: ([value], { isDistinct, ignoreNulls }) =>
        `${ignoreNulls && name !== "any_value" ? end : name}(${isDistinct ? "DISTINCT " : ""}${value})`,
      accepts: ["ignoreNulls"],
    },
  );
}

/** Among values that are equally frequent, DuckDB takes the first that it meets. */
function mode(value: TypedExpression, tieOrder?: SortKey): TypedExpression {
  const orderBy = tieOrder && [tieOrder];
  if (!isFloating(value.type))
    return engineAggregate("mode", [normalizedKey(value)], value.type, { orderBy });
  // DuckDB counts each NaN apart, unless it is inside a struct.
  const wrapped = makeStruct([["value", normalizedKey(value)]]);
  const commonest = engineAggregate("mode", [wrapped], wrapped.type, { orderBy, filter: allPresent(value) });
  return structField(commonest, 0);
}

function resolveMode(
  value: TypedExpression | undefined,
  isDeterministic: boolean,
  context: CallContext,
): TypedExpression {
  if (!value) {
    const key = soleWithinGroup(context);
    return mode(key.expression, sortKey(key.expression, key.descending));
  }
  if (context.withinGroup) {
    throw new KindlingError(
      "INVALID_WITHIN_GROUP_EXPRESSION.WRONG_NUM_ORDERINGS",
      "Give mode either an argument or WITHIN GROUP.",
    );
  }
  refuseDistinct(context);
  if (value.type.kind === "variant") throw notImplemented("The mode of a variant");
  return mode(value, isDeterministic ? sortKey(value, false) : undefined);
}

export const picks = {
  min: extreme("min", "The least value.", "4"),
  max: extreme("max", "The greatest value.", "7"),
  min_by: extremeBy("min", "least", "tea"),
  max_by: extremeBy("max", "greatest", "jam"),
  first: endOfGroup(
    "first",
    "first",
    "The first value, or the first that is not NULL. It follows an earlier sort.",
    "4",
  ),
  first_value: endOfGroup("first", "first_value", "Another name for `first`.", "4"),
  any_value: endOfGroup("first", "any_value", "One of the values, or one that is not NULL.", "4"),
  last: endOfGroup(
    "last",
    "last",
    "The last value, or the last that is not NULL. It follows an earlier sort.",
    "7",
  ),
  last_value: endOfGroup("last", "last_value", "Another name for `last`.", "7"),
  mode: aggregate(
    [named("value", optional(any)), named("deterministic", optional(foldable(boolean)))],
    ([value, deterministic], context) => resolveMode(value, deterministic?.value === true, context),
    {
      help: "The most frequent value. Among equals it takes any, or if `deterministic`, the least.",
      example: [`mode(x) ${over("(4), (7), (7)")}`, "7"],
      accepts: ["withinGroup"],
      // Spark's name shows the direction reversed.
      label: ([value, deterministic], { withinGroup: [key] = [] }) => {
        if (key)
          return `mode() WITHIN GROUP (ORDER BY ${key.expression.label}${key.descending ? "" : " DESC"})`;
        return deterministic === "true" ? `mode() WITHIN GROUP (ORDER BY ${value} DESC)` : `mode(${value})`;
      },
    },
  ),
};
