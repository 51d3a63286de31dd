import { cast } from "../../functions/casts/cast.ts";
import { drawingForEveryRow } from "../../functions/core/drawing.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { SortOrder } from "../../plan/expression.ts";
import { sameName } from "../../plan/names.ts";
import type { Filter, Qualify, Sort } from "../../plan/relation.ts";
import { containsNode, keyExpressions } from "../../plan/traversal.ts";
import type { SortKey, TypedExpression } from "../../plan/typed-expression.ts";
import { ascending } from "../../plan/typed-expression.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { Analysis, Scope } from "../analysis.ts";
import { resolveIn } from "../analysis.ts";
import {
  checkedCondition,
  engineKeys,
  hasAggregate,
  hasWindow,
  refuseWindow,
  toSortKey,
} from "../expressions/checks.ts";
import { columnsNamed } from "../expressions/columns.ts";
import { checkSubqueriesInSort, refuseOuterColumns } from "../expressions/subquery-limits.ts";
import { lift } from "../lifting.ts";
import type { Resolved } from "../resolved.ts";
import { materialize } from "../resolved.ts";
import { ungroupedInHaving } from "./aggregation.ts";
import { overGroups, rolledUpKeys } from "./grouping.ts";

/** A filter or sort sees the input's columns, then those that selects dropped, then those under an aggregation. */
export function scopeWithDropped(input: Resolved, analysis: Analysis): Scope {
  const layers: Resolved[] = [];
  for (let layer: Resolved | undefined = input; layer; layer = layer.beforeSelect) layers.push(layer);
  if (!input.aggregation) return { analysis, layers };
  const ungrouped = input.aggregation.input;
  return {
    analysis,
    layers: [...layers, ungrouped],
    aggregateLayers: [ungrouped],
    rolledUp: rolledUpKeys(input.aggregation),
  };
}

/** Makes expressions of `scopeWithDropped` computable over the input. */
function prepare(input: Resolved, values: readonly TypedExpression[]): ReturnType<typeof lift> {
  if (!input.aggregation) return lift(input, values);
  const { grouped, expressions } = overGroups(input, values, ungroupedInHaving);
  return lift(grouped, expressions);
}

/** The input as a filter or sort sees it. */
function inSight(input: Resolved, { seesOnlyOutput }: Filter | Sort): Resolved {
  return seesOnlyOutput ? { ...input, beforeSelect: undefined, aggregation: undefined } : input;
}

export function resolveFilter(filter: Filter, input: Resolved, analysis: Analysis): Resolved {
  const source = inSight(input, filter);
  const value = resolveIn({ ...scopeWithDropped(source, analysis), isFilter: true }, filter.condition);
  refuseWindow(value, "WHERE");
  if (!source.aggregation && hasAggregate(value)) {
    throw new KindlingError(
      "INVALID_WHERE_CONDITION",
      `A filter on rows cannot hold an aggregate, as ${value.label} does. Aggregate first, or use HAVING.`,
    );
  }
  return filterBy(source, checkedCondition(value));
}

/** A name is one of the select's columns first, except inside a window, where its input's come first. */
export function resolveQualify({ condition }: Qualify, source: Resolved, analysis: Analysis): Resolved {
  const { beforeSelect, aggregation, output } = source;
  const layers = beforeSelect
    ? [beforeSelect, source]
    : [source, ...(aggregation ? [aggregation.input] : [])];
  const leadingAliases = output.map((column) => ({ name: column.name, value: referenceTo(column) }));
  const value = resolveIn({ analysis, layers, leadingAliases }, condition);
  if (hasAggregate(value)) {
    throw new KindlingError(
      "QUALIFY_AGGREGATE_NOT_ALLOWED",
      "QUALIFY cannot hold an aggregate. Select it with an alias, and use that.",
    );
  }
  return { ...filterBy(source, cast(value, types.boolean, analysis.functions)), aggregation: undefined };
}

export function filterBy(source: Resolved, condition: TypedExpression): Resolved {
  // Only the rows that the earlier conditions keep draw a random number.
  if (condition.kind === "native" && condition.connective === "and" && countsRows(condition))
    return condition.args.reduce(filterBy, source);
  const { input, expressions } = prepare(source, [condition]);
  return { ...input, plan: { kind: "filter", input: input.plan, condition: expressions[0]! } };
}

function countsRows(condition: TypedExpression): boolean {
  return containsNode(condition, (node) => node.kind === "rowProperty" && node.property !== "file");
}

export function resolveSort(sort: Sort, unsorted: Resolved, analysis: Analysis): Resolved {
  const { order, isGlobal } = sort;
  const source = inSight(unsorted, sort);
  const scope = scopeWithDropped(source, analysis);
  const keys = engineKeys(order.flatMap((item) => sortKeysOf(item, order.length, source, scope)));
  if (keyExpressions(keys).some(hasWindow)) {
    throw new KindlingError(
      "UNSUPPORTED_EXPR_FOR_OPERATOR",
      "A sort cannot hold a window function. Select it as a column first.",
    );
  }
  if (!source.aggregation && keyExpressions(keys).some(hasAggregate)) {
    throw new KindlingError(
      "UNSUPPORTED_EXPR_FOR_OPERATOR",
      "A sort can hold an aggregate only after an aggregation.",
    );
  }
  checkSubqueriesInSort(keyExpressions(keys));
  refuseOuterColumns(keyExpressions(keys), "ORDER BY", analysis);
  const { input, expressions } = prepare(source, keyExpressions(keys).map(drawingForEveryRow));
  const { plan, references } = materialize(input.plan, expressions);
  const sorted = keys.map((key, at) => ({ ...key, expression: references[at]! }));
  const partitioning = isGlobal ? undefined : input.partitioning;
  return {
    ...input,
    plan,
    partitioning,
    order: partitioning ? [ascending(partitioning.index), ...sorted] : sorted,
  };
}

function sortKeysOf(item: SortOrder, itemCount: number, { output }: Resolved, scope: Scope): SortKey[] {
  const { child } = item;
  const isAll =
    child.kind === "unresolvedAttribute" && itemCount === 1 && sameName(child.parts.join("."), "all");
  if (isAll && scope.layers.every((layer) => columnsNamed(layer.output, "all").length === 0)) {
    return output.map((column) => toSortKey(referenceTo(column), item));
  }
  if (child.kind !== "ordinal") return [toSortKey(resolveIn(scope, child), item)];
  const column = output[child.position - 1];
  if (column) return [toSortKey(referenceTo(column), item)];
  throw new KindlingError(
    "ORDER_BY_POS_OUT_OF_RANGE",
    `ORDER BY ${child.position} is not a position from 1 to ${output.length}.`,
  );
}
