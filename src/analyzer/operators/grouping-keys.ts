// What a GROUP BY clause groups by: its keys, and the sets that they form.
import { ExpressionMap } from "../../plan/equality.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import { groupingSetsOf } from "../../plan/grouping-sets.ts";
import type { Aggregate, Grouping } from "../../plan/relation.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Scope } from "../analysis.ts";
import { resolveIn } from "../analysis.ts";
import { hasAggregate, hasWindow, refuseWindow } from "../expressions/checks.ts";
import { isStar } from "../expressions/stars.ts";
import type { SelectItem } from "./select-list.ts";

export function groupingKey(
  key: Expression,
  { expressions }: Aggregate,
  items: readonly SelectItem[],
  scope: Scope,
): TypedExpression {
  if (key.kind !== "ordinal") {
    const value = resolveIn(scope, key.kind === "alias" ? key.child : key);
    if (!hasAggregate(value)) return value;
    throw new KindlingError(
      "GROUP_BY_AGGREGATE",
      `${value.label} holds an aggregate, so it cannot be a key. Aggregate in two steps.`,
    );
  }
  if (expressions.some(isStar)) {
    throw new KindlingError(
      "STAR_GROUP_BY_POS",
      "GROUP BY cannot use positions when the select list has *. Name the columns.",
    );
  }
  const item = items[key.position - 1];
  if (!item) {
    throw new KindlingError(
      "GROUP_BY_POS_OUT_OF_RANGE",
      `GROUP BY ${key.position} is not a position from 1 to ${items.length}.`,
    );
  }
  if (item.generator) {
    throw new KindlingError(
      "UNSUPPORTED_GENERATOR.OUTSIDE_SELECT",
      `GROUP BY ${key.position} refers to a generator. Select it first, and group by its column.`,
    );
  }
  if (!hasAggregate(item.value)) return item.value;
  throw new KindlingError(
    "GROUP_BY_POS_AGGREGATE",
    `GROUP BY ${key.position} refers to an aggregate. Group by another column.`,
  );
}

interface Keys {
  readonly keys: readonly TypedExpression[];
  readonly sets?: readonly (readonly number[])[];
}

export function implicitKeys(items: readonly SelectItem[]): Keys {
  const values = items.map(({ value }) => value).filter((value) => !hasAggregate(value) && !hasWindow(value));
  const firsts = new ExpressionMap<number>();
  return { keys: values.filter((value, at) => firsts.ensure(value, () => at) === at) };
}

export function expandGroupings(
  groupings: readonly Grouping[],
  declared: readonly Expression[] | undefined,
  resolveKey: (key: Expression) => TypedExpression,
): Keys {
  const keys: TypedExpression[] = [];
  const indexes = new ExpressionMap<number>();
  const indexOf = (expression: Expression): number => {
    const key = resolveKey(expression);
    refuseWindow(key, "GROUP BY");
    return indexes.ensure(key, () => keys.push(key) - 1);
  };
  declared?.forEach(indexOf);
  if (groupings.every((grouping) => grouping.kind === "expression")) {
    for (const { expression } of groupings) indexOf(expression);
    return { keys };
  }
  let sets: number[][] = [[]];
  for (const grouping of groupings) {
    const own =
      grouping.kind === "expression"
        ? [[indexOf(grouping.expression)]]
        : groupingSetsOf(
            grouping.kind,
            grouping.sets.map((set) => set.map(indexOf)),
          );
    sets = sets.flatMap((before) => own.map((set) => [...new Set([...before, ...set])]));
  }
  return { keys, sets };
}
