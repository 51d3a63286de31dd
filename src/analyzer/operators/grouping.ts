import { drawingForEveryRow } from "../../functions/core/drawing.ts";
import { engineAggregate, literal, native } from "../../functions/core/expressions.ts";
import { sql } from "../../functions/core/sql.ts";
import { normalizedKey } from "../../functions/types/ordering.ts";
import { containsType, types } from "../../plan/data-type.ts";
import { ExpressionMap, sameExpression } from "../../plan/equality.ts";
import { internalError, KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import { replaceNodes } from "../../plan/traversal.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { AggregateCall, GroupingFlag, TypedExpression } from "../../plan/typed-expression.ts";
import { newColumnId } from "../../plan/typed-expression.ts";
import type { Computed, TypedAggregate, TypedRelation } from "../../plan/typed-relation.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import { lift } from "../lifting.ts";
import type { Aggregation, Resolved } from "../resolved.ts";
import { columnFor, fresh, inputOf, materialize } from "../resolved.ts";

/** Starts an aggregation with keys only. `overGroups` adds the aggregates. */
export function group(
  source: Resolved,
  keys: readonly TypedExpression[],
  sets?: TypedAggregate["sets"],
): Resolved {
  keys.forEach(checkGroupable);
  const { input, expressions } = lift(source, keys.map(drawingForEveryRow).map(normalizedKey));
  // DuckDB's grouping() must be given the very columns that are grouped by.
  const { plan, references } = sets
    ? materialize(input.plan, expressions)
    : { plan: input.plan, references: expressions };
  const columns = keys.map((key, at) => ({
    ...columnFor(key.name ?? key.label ?? "", key),
    // A key that is a column stays that column, so that `df.col(name)` still finds it.
    id: key.kind === "column" && !sets ? key.id : newColumnId(),
    nullable: key.nullable || (sets ?? []).some((set) => !set.includes(at)),
  }));
  const node: TypedAggregate = {
    kind: "aggregate",
    input: plan,
    keys: columns.map(({ id }, at) => ({
      id,
      // DuckDB refuses to select a key that no set holds.
      expression:
        !sets || sets.some((set) => set.includes(at)) ? references[at]! : literal.null(keys[at]!.type),
    })),
    aggregates: [],
    sets,
  };
  const groupingKeys = keys.map((expression, at) => ({ expression, column: referenceTo(columns[at]!) }));
  const aggregation = { input: { ...input, plan }, node, keys: groupingKeys };
  const grouped = { ...fresh(node, columns), aggregation, provenance: { inputs: [inputOf(source)] } };
  const isPlainTotal = keys.length === 0 && sets?.length === 1;
  return !isPlainTotal && sets?.some((set) => set.length === 0) ? withoutEmptyTotal(grouped) : grouped;
}

/** The keys that are never NULL in a row, but are in a total. */
export function rolledUpKeys({ keys }: Aggregation): TypedExpression[] {
  return keys
    .filter(({ expression, column }) => column.nullable && !expression.nullable)
    .map(({ expression }) => expression);
}

/** Of no rows, Spark's rollup gives no grand total. */
function withoutEmptyTotal(source: Resolved): Resolved {
  const hasRows = native(types.boolean, sql`${engineAggregate("count", [], types.long)} > 0`);
  const { grouped, expressions } = overGroups(source, [hasRows], missingAggregation);
  return { ...grouped, plan: { kind: "filter", input: grouped.plan, condition: expressions[0]! } };
}

function checkGroupable({ type, label }: TypedExpression): void {
  if (!containsType(type, ({ kind }) => kind === "variant")) return;
  throw new KindlingError(
    "GROUP_EXPRESSION_TYPE_IS_NOT_ORDERABLE",
    `${label} is ${simpleString(type)}, which cannot be grouped by. Cast it to another type.`,
  );
}

export interface OverGroups {
  readonly grouped: Resolved;
  readonly expressions: readonly TypedExpression[];
}

/**
 * Rewrites expressions over an aggregation's input to read its output, adding the aggregates that they hold.
 * `onUngrouped` makes the error for a column that is neither a key nor inside an aggregate.
 */
export function overGroups(
  grouped: Resolved,
  expressions: readonly TypedExpression[],
  onUngrouped: (name: string) => KindlingError,
): OverGroups {
  const aggregation = grouped.aggregation!;
  const aggregates = [...aggregation.node.aggregates];
  const ids = new ExpressionMap(aggregates.map(({ id, expression }) => [expression, id] as const));
  const keys = new ExpressionMap(
    aggregation.keys.map(({ expression, column }) => [expression, column] as const),
  );
  const ungrouped = new Map(
    [...aggregation.input.output, ...aggregation.input.hidden].map(({ id, name }) => [id, name]),
  );
  const add = (expression: TypedExpression): TypedExpression => {
    const id = ids.ensure(expression, () => {
      aggregates.push({ id: newColumnId(), expression });
      return aggregates.at(-1)!.id;
    });
    return {
      kind: "column",
      id,
      type: expression.type,
      nullable: expression.nullable,
      label: expression.label,
    };
  };
  const replace = (node: TypedExpression): TypedExpression | undefined => {
    if (node.kind === "aggregate") return add(inInputOrder(node, aggregation));
    if (node.kind === "grouping") return add(groupingFlag(node, aggregation));
    if (node.kind === "constant" && !(aggregation.node.sets && expressions.includes(node))) return node;
    const key = keys.get(node);
    if (key) return key;
    if (node.kind === "column" && ungrouped.has(node.id)) throw onUngrouped(ungrouped.get(node.id)!);
    return undefined;
  };
  const rewritten = expressions.map((expression) => replaceNodes(expression, replace));
  return { grouped: withAggregates(grouped, aggregation, aggregates), expressions: rewritten };
}

export function missingAggregation(name: string): KindlingError {
  return new KindlingError(
    "MISSING_AGGREGATION",
    `${quoteName(name)} is neither grouped by nor aggregated. Add it to the keys, or wrap it in any_value().`,
  );
}

function inInputOrder(call: AggregateCall, { input }: Aggregation): AggregateCall {
  const takesOrder = call.isOrderSensitive && !call.isDistinct && input.order.length > 0;
  return takesOrder ? { ...call, orderBy: [...(call.orderBy ?? []), ...input.order] } : call;
}

function groupingFlag(flag: GroupingFlag, { node, keys }: Aggregation): TypedExpression {
  if (!node.sets) {
    throw new KindlingError(
      "UNSUPPORTED_GROUPING_EXPRESSION",
      "grouping and grouping_id need a rollup, a cube or grouping sets.",
    );
  }
  const asked = flag.keys.map((key) => {
    const at = keys.findIndex(
      ({ expression, column }) => sameExpression(expression, key) || sameExpression(column, key),
    );
    if (at < 0)
      throw new KindlingError("GROUPING_COLUMN_MISMATCH", `${key.label} is not one of the grouping keys.`);
    return at;
  });
  if (flag.isWhole && asked.length > 0 && String(asked) !== String([...keys.keys()])) {
    throw new KindlingError(
      "GROUPING_ID_COLUMN_MISMATCH",
      "grouping_id takes all the keys in their order, or none.",
    );
  }
  const indexes = asked.length > 0 ? asked : [...keys.keys()];
  // A key that no set holds is unknown to DuckDB's GROUP BY, and always left out.
  const bits = indexes.map((at) =>
    node.sets!.some((set) => set.includes(at))
      ? { ...flag, keys: [node.keys[at]!.expression] }
      : literal.long(1),
  );
  return bits.reduce<TypedExpression>(
    (high, bit) => native(flag.type, sql`${high} * 2 + ${bit}`, false),
    literal.long(0),
  );
}

function withAggregates(
  grouped: Resolved,
  aggregation: Aggregation,
  aggregates: readonly Computed[],
): Resolved {
  if (aggregates.length === aggregation.node.aggregates.length) return grouped;
  const node: TypedAggregate = { ...aggregation.node, aggregates };
  return {
    ...grouped,
    plan: replaceUnder(grouped.plan, aggregation.node, node),
    aggregation: { ...aggregation, node },
  };
}

function replaceUnder(plan: TypedRelation, old: TypedRelation, replacement: TypedRelation): TypedRelation {
  if (plan === old) return replacement;
  if (!("input" in plan)) throw internalError("An aggregation was lost.");
  return { ...plan, input: replaceUnder(plan.input, old, replacement) };
}
