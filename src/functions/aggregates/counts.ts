import { types } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import type { GroupingFlag, TypedExpression } from "../../plan/typed-expression.ts";
import { aggregate, derived, scalar } from "../core/definition.ts";
import { engineAggregate, makeStruct, nativeAs } from "../core/expressions.ts";
import {
  any,
  boolean,
  double,
  foldable,
  int,
  integral,
  named,
  optional,
  repeated,
} from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { normalizedKey } from "../types/ordering.ts";
import { allPresent, countOf, over, withoutMaps } from "./leaves.ts";

const MAX_DEVIATION = 0.39;

function groupingFlag(keys: readonly TypedExpression[]): GroupingFlag {
  return { kind: "grouping", keys, type: types.long, nullable: false };
}

const allTrue = (name: string) =>
  aggregate([boolean], ([value]) => engineAggregate("bool_and", [value], types.boolean), {
    help: "Whether every value is true.",
    example: [`${name}(x) ${over("(true), (false)")}`, "false"],
  });

const anyTrue = (name: string) =>
  aggregate([boolean], ([value]) => engineAggregate("bool_or", [value], types.boolean), {
    help: "Whether any value is true.",
    example: [`${name}(x) ${over("(true), (false)")}`, "true"],
  });

const bitwise = (name: string, operation: string, result: string) =>
  aggregate([integral], ([value]) => engineAggregate(name, [value], value.type), {
    help: `The bitwise ${operation} of the values.`,
    example: [`${name}(x) ${over("(12), (10)")}`, result],
  });

export const counts = {
  count: aggregate(
    [named("value", any), named("more", repeated(any))],
    ([value, more], { isDistinct }) => {
      if (more.length === 0)
        return countOf(isDistinct || value.kind !== "constant" || value.nullable ? [value] : []);
      const row = makeStruct([value, ...more].map((member, at) => [`f${at}`, member]));
      return countOf([row], { filter: allPresent(value, ...more) });
    },
    {
      help: "The number of rows in which no argument is NULL. `count(*)` counts every row.",
      example: [`count(x) ${over("(1), (NULL)")}`, "1"],
    },
  ),
  count_if: aggregate([boolean], ([test]) => countOf([test], { filter: test }), {
    help: "The number of rows in which the condition is true.",
    example: [`count_if(x > 1) ${over("(1), (2), (3)")}`, "2"],
  }),
  approx_count_distinct: aggregate(
    [named("value", withoutMaps), named("relativeSD", optional(foldable(double)))],
    ([value, deviation]) => {
      if (deviation && !(Number(deviation.value) > 0 && Number(deviation.value) <= MAX_DEVIATION)) {
        throw illegalArgument(
          `The relative standard deviation must be above 0 and at most ${MAX_DEVIATION}.`,
        );
      }
      return countOf([value], { isDistinct: true });
    },
    {
      help: "The number of different values. Spark estimates it; the embedded engine counts exactly.",
      example: [`approx_count_distinct(x) ${over("(4), (4), (7)")}`, "2"],
      label: ([value], { isDistinct }) => `approx_count_distinct(${isDistinct ? "DISTINCT " : ""}${value})`,
    },
  ),
  count_distinct_up_to: aggregate(
    [named("value", withoutMaps), named("limit", foldable(int))],
    ([value, limit]) => {
      if (!(Number(limit.value) >= 1)) throw illegalArgument("The limit must be 1 or more.");
      const count = countOf([normalizedKey(value)], { isDistinct: true, countsUpTo: Number(limit.value) });
      return nativeAs(types.int, sql`least(${count}, ${limit})`, false);
    },
    {
      help: "The number of different values, or the limit if there are more. Spark does not have it.",
      example: [`count_distinct_up_to(x, 2) ${over("(4), (7), (9)")}`, "2"],
      isSyntax: true,
    },
  ),
  bool_and: allTrue("bool_and"),
  every: allTrue("every"),
  bool_or: anyTrue("bool_or"),
  any: anyTrue("any"),
  some: anyTrue("some"),
  bit_and: bitwise("bit_and", "AND", "8"),
  bit_or: bitwise("bit_or", "OR", "14"),
  bit_xor: bitwise("bit_xor", "XOR", "6"),
  grouping: scalar([named("key", any)], types.byte, ([key]) => sql`${groupingFlag([key])}`, {
    help: "1 in the rows of a rollup or cube that total over this key, and 0 in the others.",
    example: [`grouping(x) ${over("(5)")} GROUP BY ROLLUP(x) ORDER BY 1`, "0; 1"],
    nullable: false,
  }),
  grouping_id: derived(
    [named("keys", repeated(any))],
    ([keys]) => nativeAs(types.long, sql`${{ ...groupingFlag(keys), isWhole: true }}`),
    {
      help: "The `grouping` of every key, as the bits of one number.",
      example: [`grouping_id() ${over("(5, 6)", "x, y")} GROUP BY ROLLUP(x, y) ORDER BY 1`, "0; 1; 3"],
    },
  ),
};
