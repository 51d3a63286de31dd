import { cast } from "../../functions/casts/cast.ts";
import { engineAggregate, literal, makeArray, native } from "../../functions/core/expressions.ts";
import { joined, sql } from "../../functions/core/sql.ts";
import { commonType } from "../../functions/types/coercion.ts";
import { isNumeric, isOrderable, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import type { Pivot, Unpivot } from "../../plan/relation.ts";
import { columnsOf, isFoldable, replaceNodes } from "../../plan/traversal.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { Analysis, Scope } from "../analysis.ts";
import { resolveIn, scopeOf } from "../analysis.ts";
import { withFilter } from "../expressions/aggregate-calls.ts";
import { hasAggregate } from "../expressions/checks.ts";
import type { Selected } from "../expressions/stars.ts";
import { computed, kept } from "../expressions/stars.ts";
import type { Resolved } from "../resolved.ts";
import { selectOverGroups } from "./aggregation.ts";
import { group } from "./grouping.ts";
import { filterBy } from "./rows.ts";
import { generatedItems, resolveSelectList, select } from "./select-list.ts";

export function resolvePivot(pivot: Pivot, input: Resolved, analysis: Analysis): Resolved {
  const scope = scopeOf(input, analysis);
  const column = resolveIn(scope, pivot.column);
  if (!isOrderable(column.type)) {
    throw new KindlingError(
      "INCOMPARABLE_PIVOT_COLUMN",
      `${column.label} is ${simpleString(column.type)}, which cannot be compared.`,
    );
  }
  const aggregates = resolveSelectList(pivot.aggregates, scope);
  const bare = aggregates.find(({ value }) => !hasAggregate(value) && !isFoldable(value));
  if (bare)
    throw new KindlingError(
      "PIVOT_AGGREGATE_REQUIRED",
      `A pivot needs aggregates, but ${bare.value.label} is not one.`,
    );
  const used = columnsOf([column, ...aggregates.map(({ value }) => value)]);
  const keys = pivot.groupBy
    ? resolveSelectList(pivot.groupBy, scope)
    : input.output.filter(({ id }) => !used.has(id)).map(kept);

  // With results of only these types Spark aggregates in two steps, so even a count is NULL where no row matches.
  const isNullWhereEmpty = aggregates.every(
    ({ value: { type } }) => isNumeric(type) || type.kind === "boolean",
  );
  const cells = pivot.values.flatMap((written) => {
    const { name, value } = pivotValue(written, column, scope);
    // In those two steps it looks each value up in a way that never finds NaN.
    const isNeverFound = isNullWhereEmpty && Number.isNaN(analysis.functions.constant(value));
    const matches = isNeverFound ? literal.boolean(false) : analysis.functions.call("<=>", column, value);
    return aggregates.map((aggregate) => {
      const cell = overMatches(aggregate.value, matches, isNullWhereEmpty, scope);
      return computed(aggregates.length === 1 ? name : `${name}_${aggregate.column.name}`, cell);
    });
  });
  const grouped = group(
    input,
    keys.map(({ value }) => value),
  );
  return { ...selectOverGroups(grouped, [...keys, ...cells]), aggregation: undefined };
}

function pivotValue(
  written: Expression,
  column: TypedExpression,
  scope: Scope,
): { name: string; value: TypedExpression } {
  const { functions } = scope.analysis;
  const given = resolveIn(scope, written);
  if (!isFoldable(given))
    throw new KindlingError("NON_LITERAL_PIVOT_VALUES", "A pivot's values must be constants.");
  let value: TypedExpression;
  try {
    value = cast(given, column.type, functions);
  } catch (cause) {
    throw new KindlingError(
      "PIVOT_VALUE_DATA_TYPE_MISMATCH",
      `The value ${given.label} is ${simpleString(given.type)}, but the pivot's column is ${simpleString(column.type)}.`,
      { cause },
    );
  }
  const text = (): string =>
    (functions.constant(cast(given, types.string, functions)) as string | null) ?? "null";
  return { name: written.kind === "alias" ? written.names[0]! : text(), value };
}

function overMatches(
  aggregate: TypedExpression,
  matches: TypedExpression,
  isNullWhereEmpty: boolean,
  scope: Scope,
): TypedExpression {
  const { functions } = scope.analysis;
  const filtered = replaceNodes(aggregate, (node) => {
    if (node.kind !== "aggregate") return undefined;
    // In one step Spark turns the other rows' values into NULL, and so must have first and last skip every NULL.
    const skipsNulls = !isNullWhereEmpty && ["first", "last"].includes(node.engineFunction);
    const filter = skipsNulls
      ? functions.call("and", matches, functions.call("isnotnull", node.args[0]!))
      : matches;
    return withFilter(node, filter, scope);
  });
  if (!isNullWhereEmpty) return filtered;
  const matching = engineAggregate("count", [], types.long, { filter: matches });
  return native(aggregate.type, sql`CASE WHEN ${matching} > 0 THEN ${filtered} END`, true);
}

export function resolveUnpivot(unpivot: Unpivot, input: Resolved, analysis: Analysis): Resolved {
  const { variableName, valueNames, includeNulls } = unpivot;
  const scope = scopeOf(input, analysis);
  const othersThan = (chosen: readonly Selected[]): Selected[] => {
    const used = columnsOf(chosen.map(({ value }) => value));
    return input.output.filter(({ id }) => !used.has(id)).map(kept);
  };
  const givenIds = unpivot.ids && resolveSelectList(unpivot.ids, scope);
  const givenSets = unpivot.values?.flatMap(({ columns, name }) => {
    const items = resolveSelectList(columns, scope);
    return valueNames.length === 1 ? items.map((item) => ({ items: [item], name })) : [{ items, name }];
  });
  if (!givenIds && givenSets?.some(({ items }) => items.some(({ value }) => value.kind !== "column")))
    throw new KindlingError(
      "UNPIVOT_REQUIRES_ATTRIBUTES",
      "UNPIVOT takes whole columns. Select the field first.",
    );
  const ids = givenIds ?? othersThan(givenSets?.flatMap(({ items }) => items) ?? []);
  const sets = givenSets ?? othersThan(ids).map((item) => ({ items: [item], name: undefined }));
  if (sets.length === 0)
    throw new KindlingError(
      "UNPIVOT_REQUIRES_VALUE_COLUMNS",
      "An unpivot needs at least one column of values.",
    );
  if (sets.some(({ items }) => items.length !== valueNames.length)) {
    throw new KindlingError(
      "UNPIVOT_VALUE_SIZE_MISMATCH",
      `Each set of columns to unpivot must have ${valueNames.length} columns.`,
    );
  }

  const variables = sets.map(({ items, name }) =>
    literal.string(name ?? items.map(({ column }) => column.name).join("_")),
  );
  const columns = [
    { name: variableName, values: makeArray(types.string, variables) },
    ...valueNames.map((name, at) => ({
      name,
      values: stacked(
        sets.map(({ items }) => items[at]!.value),
        analysis,
      ),
    })),
  ];
  const generated = generatedItems({ columns }, []);
  const unpivoted = {
    ...select(input, [...ids, ...generated]),
    beforeSelect: undefined,
    aggregation: undefined,
  };
  if (includeNulls) return unpivoted;
  const present = generated.slice(1).map(({ column }) => sql`${referenceTo(column)} IS NOT NULL`);
  return filterBy(unpivoted, native(types.boolean, joined(present, sql` OR `)));
}

function stacked(values: readonly TypedExpression[], { functions }: Analysis): TypedExpression {
  const found = values.map((value) => value.type);
  const kinds = new Set(found.map(({ kind }) => kind).filter((kind) => kind !== "null"));
  const type = kinds.has("string") && kinds.size > 1 ? undefined : commonType(found, functions);
  if (type)
    return makeArray(
      type,
      values.map((value) => cast(value, type, functions)),
    );
  throw new KindlingError(
    "UNPIVOT_VALUE_DATA_TYPE_MISMATCH",
    `The columns to unpivot mix ${[...new Set(found.map(simpleString))].join(" and ")}. Cast them to one type.`,
  );
}
