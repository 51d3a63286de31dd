import { cast } from "../../functions/casts/cast.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import { attribute } from "../../plan/expression.ts";
import { quoteName } from "../../plan/names.ts";
import type { Aggregate, Project } from "../../plan/relation.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Analysis, Binding, Scope } from "../analysis.ts";
import { resolveIn, scopeOf } from "../analysis.ts";
import { hasAggregate, refuseWindow } from "../expressions/checks.ts";
import { columnsNamed } from "../expressions/columns.ts";
import {
  checkSubqueriesOverGroups,
  refuseOuterAggregates,
  refuseOuterColumns,
} from "../expressions/subquery-limits.ts";
import { liftOne } from "../lifting.ts";
import type { Resolved } from "../resolved.ts";
import { expandGroupings, groupingKey, implicitKeys } from "./grouping-keys.ts";
import { group, missingAggregation, overGroups, rolledUpKeys } from "./grouping.ts";
import type { SelectItem } from "./select-list.ts";
import { resolveSelectList, select } from "./select-list.ts";
import { withTimeWindows } from "./time-windows.ts";

export function resolveProject({ expressions }: Project, source: Resolved, analysis: Analysis): Resolved {
  const { input, rewrite } = withTimeWindows(source, expressions, [], analysis);
  const scope = scopeOf(input, analysis);
  const items = resolveSelectList(expressions.map(rewrite), scope);
  return selectOrAggregate(input, items, analysis);
}

/** A select list that holds an aggregate makes one group of the whole input. */
export function selectOrAggregate(
  input: Resolved,
  items: readonly SelectItem[],
  analysis: Analysis,
): Resolved {
  const values = items.map(({ value }) => value);
  refuseOuterAggregates(values, analysis);
  if (!values.some(hasAggregate)) return select(input, items);
  refuseOuterColumns(values, "aggregation", analysis);
  return selectOverGroups(group(input, []), items, missingGroupBy);
}

/** In GROUP BY ALL, a column named `all` comes before the keyword. */
function withColumnNamedAll(aggregate: Aggregate, { output }: Resolved): Aggregate {
  if (aggregate.groupBy !== "all" || columnsNamed(output, "all").length === 0) return aggregate;
  return { ...aggregate, groupBy: [{ kind: "expression", expression: attribute("all") }] };
}

export function resolveAggregate(aggregate: Aggregate, source: Resolved, analysis: Analysis): Resolved {
  const written = withColumnNamedAll(aggregate, source);
  const plainKeys =
    written.groupBy === "all"
      ? []
      : written.groupBy.flatMap((item) => (item.kind === "expression" ? item.expression : []));
  const { input, rewrite } = withTimeWindows(source, written.expressions, plainKeys, analysis);
  const selected = written.expressions.map(rewrite);
  const below = scopeOf(input, analysis);
  const itemsBelow = resolveSelectList(selected, below);
  // Of several aliases of one name, GROUP BY takes the first.
  const aliases = [
    ...new Map(
      aliasesOf(itemsBelow)
        .reverse()
        .map((each) => [each.name.toLowerCase(), each]),
    ).values(),
  ];
  const resolveKey = (key: Expression): TypedExpression =>
    groupingKey(rewrite(key), written, itemsBelow, { ...below, aliases });
  const { keys, sets } =
    written.groupBy === "all"
      ? implicitKeys(itemsBelow)
      : expandGroupings(written.groupBy, written.keys, resolveKey);
  refuseOuterColumns([...keys, ...itemsBelow.map(({ value }) => value)], "aggregation", analysis);
  const grouped = group(input, keys, sets);

  const rolledUp = rolledUpKeys(grouped.aggregation!);
  const above = { ...below, rolledUp };
  const items = rolledUp.length > 0 ? resolveSelectList(selected, above) : itemsBelow;
  const withoutKey = keys.length === 0 ? missingGroupBy : missingAggregation;
  const onUngrouped = written.groupBy === "all" ? unresolvedAll : withoutKey;
  const having = written.having && resolveHaving(written.having, keys, aliasesOf(items), above);
  return selectOverGroups(
    having ? filterGroups(grouped, having, items, onUngrouped) : grouped,
    items,
    onUngrouped,
  );
}

function aliasesOf(items: readonly SelectItem[]): Binding[] {
  return items
    .filter(({ generator }) => !generator)
    .map(({ column, value }) => ({ name: column.name, value }));
}

function filterGroups(
  source: Resolved,
  condition: TypedExpression,
  items: readonly SelectItem[],
  onUngrouped: (name: string) => KindlingError,
): Resolved {
  // A fault in the select list is reported before one in HAVING.
  const checked = overGroups(
    source,
    items.map(({ value }) => value),
    onUngrouped,
  ).grouped;
  const { grouped, expressions } = overGroups(checked, [condition], ungroupedInHaving);
  const { input, value } = liftOne(grouped, expressions[0]!);
  return { ...input, plan: { kind: "filter", input: input.plan, condition: value } };
}

export function selectOverGroups(
  source: Resolved,
  items: readonly SelectItem[],
  onUngrouped: (name: string) => KindlingError = missingAggregation,
): Resolved {
  const { grouped, expressions } = overGroups(
    source,
    items.map(({ value }) => value),
    onUngrouped,
  );
  checkSubqueriesOverGroups(expressions);
  const addsNulls = grouped.aggregation?.node.sets !== undefined;
  const rewritten = items.map((item, at): SelectItem => {
    const value = expressions[at]!;
    const nullable = item.column.nullable || (addsNulls && value.kind === "column" && value.nullable);
    return { ...item, value, column: { ...item.column, nullable } };
  });
  return { ...select(grouped, rewritten), beforeSelect: undefined };
}

/** In HAVING a name is a grouping column first, then an alias, and only inside an aggregate any other column. */
function resolveHaving(
  having: Expression,
  keys: readonly TypedExpression[],
  aliases: readonly Binding[],
  scope: Scope,
): TypedExpression {
  const keyIds = new Set(keys.flatMap((key) => (key.kind === "column" ? key.id : [])));
  const isKey = (name: string): boolean =>
    columnsNamed(scope.layers[0]!.output, name).some(({ id }) => keyIds.has(id));
  const leadingAliases = aliases.filter(({ name }) => !isKey(name));
  const condition = resolveIn({ ...scope, leadingAliases }, having);
  refuseWindow(condition, "HAVING");
  // Unlike WHERE, HAVING casts what it is given.
  return cast(condition, types.boolean, scope.analysis.functions);
}

function missingGroupBy(name: string): KindlingError {
  return new KindlingError(
    "MISSING_GROUP_BY",
    `${quoteName(name)} stands beside an aggregate, but nothing is grouped. Group by it, or put the aggregate over a window.`,
  );
}

function unresolvedAll(name: string): KindlingError {
  return new KindlingError(
    "UNRESOLVED_ALL_IN_GROUP_BY",
    `GROUP BY ALL cannot tell whether ${quoteName(name)} is a key, since it is mixed with an aggregate. Name the keys.`,
  );
}

export function ungroupedInHaving(name: string): KindlingError {
  return new KindlingError(
    "UNRESOLVED_COLUMN.WITH_SUGGESTION",
    `There is no column ${quoteName(name)} after the aggregation. Add it to the keys, or aggregate it.`,
  );
}
