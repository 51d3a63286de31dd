import { cast } from "../../functions/casts/cast.ts";
import { drawingForEveryRow } from "../../functions/core/drawing.ts";
import { engineAggregate } from "../../functions/core/expressions.ts";
import { containsType, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression, SortOrder } from "../../plan/expression.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import type { Deduplicate, Filter, Limit, Offset, Qualify, Sort, Tail } from "../../plan/relation.ts";
import { keyExpressions, containsNode } from "../../plan/traversal.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { SortKey, TypedExpression } from "../../plan/typed-expression.ts";
import type { TypedRelation } from "../../plan/typed-relation.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { Analysis, Scope } from "../analysis.ts";
import { emptyScope, resolveIn } from "../analysis.ts";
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
import { ascending, lift, numberRows } from "../lifting.ts";
import type { NamedColumn, Resolved } from "../resolved.ts";
import { fresh, materialize } from "../resolved.ts";
import { ungroupedInHaving } from "./aggregation.ts";
import { group, overGroups, rolledUpKeys } from "./grouping.ts";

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
export function prepare(input: Resolved, values: readonly TypedExpression[]): ReturnType<typeof lift> {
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

export function resolveSlice(relation: Limit | Offset, input: Resolved, analysis: Analysis): Resolved {
  const count = rowCount(relation.count, relation.kind, analysis);
  const bounds = relation.kind === "limit" ? { offset: 0, limit: count } : { offset: count };
  return { ...input, plan: slice(input, bounds), partitioning: undefined };
}

/** A limit joins the offset under it, so that DuckDB sorts only the rows that it needs. */
function slice({ plan, order }: Resolved, bounds: { offset: number; limit?: number }): TypedRelation {
  if (plan.kind === "slice" && plan.limit === undefined && plan.order === order && bounds.offset === 0) {
    return { ...plan, limit: bounds.limit };
  }
  return { kind: "slice", input: plan, order, ...bounds };
}

function rowCount(expression: Expression, clause: string, analysis: Analysis): number {
  const count = resolveIn(emptyScope(analysis), expression);
  const value = analysis.functions.constant(count);
  const problem =
    (value === undefined && "IS_UNFOLDABLE") ||
    (count.type.kind !== "integer" && "DATA_TYPE") ||
    (value === null && "IS_NULL") ||
    (Number(value) < 0 && "IS_NEGATIVE");
  if (!problem) return Number(value);
  throw new KindlingError(
    `INVALID_LIMIT_LIKE_EXPRESSION.${problem}`,
    `The ${clause} must be a constant int of 0 or more, but it is ${count.label} (${simpleString(count.type)}).`,
  );
}

export function resolveTail({ count }: Tail, source: Resolved): Resolved {
  const { input, position } = numberRows(source);
  const backwards = [{ ...ascending(position), descending: true }];
  const plan: TypedRelation = { kind: "slice", input: input.plan, order: backwards, offset: 0, limit: count };
  return { ...input, plan, order: [ascending(position)], partitioning: undefined };
}

export function resolveDeduplicate({ keys: names, isOfSelect }: Deduplicate, input: Resolved): Resolved {
  if (!names) return isOfSelect ? distinct(input) : withDroppedColumns(distinct(input), input);
  const keys = names.flatMap((name) => columnsAmong(input.output, name));
  keys.forEach(checkComparable);
  const plan: TypedRelation =
    keys.length === 0
      ? { kind: "slice", input: input.plan, order: input.order, offset: 0, limit: 1 }
      : { kind: "deduplicate", input: input.plan, keys: keys.map(referenceTo), order: input.order };
  return { ...input, plan, order: [], partitioning: undefined, aggregation: undefined };
}

/** A later filter or sort may still use a column that a select had dropped. It is that of one of the equal rows. */
function withDroppedColumns(rows: Resolved, { beforeSelect, aggregation, output }: Resolved): Resolved {
  if (!beforeSelect || aggregation || rows.plan.kind !== "aggregate") return rows;
  const keys = new Set(output.map(({ id }) => id));
  const aggregates = beforeSelect.output
    .filter(({ id }) => !keys.has(id))
    .map((column) => ({
      id: column.id,
      expression: engineAggregate("first", [referenceTo(column)], column.type),
    }));
  const plan = { ...rows.plan, aggregates };
  return { ...rows, plan, beforeSelect: fresh(plan, beforeSelect.output) };
}

export function distinct(input: Resolved): Resolved {
  input.output.forEach(checkComparable);
  const keys = [...new Map(input.output.map((column) => [column.id, referenceTo(column)])).values()];
  const plan: TypedRelation =
    keys.length > 0
      ? group(input, keys).plan
      : { kind: "slice", input: input.plan, order: [], offset: 0, limit: 1 };
  return { plan, output: input.output, hidden: [], order: [] };
}

export function checkComparable({ name, type }: NamedColumn): void {
  const kind = (["map", "variant"] as const).find((each) =>
    containsType(type, (nested) => nested.kind === each),
  );
  if (!kind) return;
  throw new KindlingError(
    `UNSUPPORTED_FEATURE.SET_OPERATION_ON_${kind.toUpperCase()}_TYPE`,
    `${quoteName(name)} holds a ${kind}, so rows cannot be compared. Drop it, or turn it into text with to_json.`,
  );
}

/** The columns of exactly this name, dots and all. */
export function columnsAmong(output: readonly NamedColumn[], name: string): readonly NamedColumn[] {
  const columns = columnsNamed(output, name);
  if (columns.length > 0) return columns;
  const names = output.map((column) => quoteName(column.name)).join(", ");
  throw new KindlingError(
    "UNRESOLVED_COLUMN_AMONG_FIELD_NAMES",
    `There is no column ${quoteName(name)} among ${names}.`,
  );
}
