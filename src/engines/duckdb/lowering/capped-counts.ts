// DuckDB keeps every value that it counts with DISTINCT. Where a count is needed only up to a limit, a kernel turns
// away the rows of the groups that have reached it.
import { CappedGroups, MARK_BITS } from "../../../functions/aggregates/capped-groups.ts";
import { engineAggregate, native, raise } from "../../../functions/core/expressions.ts";
import { sql } from "../../../functions/core/sql.ts";
import { types } from "../../../plan/data-type.ts";
import type { AggregateCall, ColumnId, TypedExpression } from "../../../plan/typed-expression.ts";
import type { Computed, TypedAggregate, TypedRelation } from "../../../plan/typed-relation.ts";
import { newAttribute, referenceTo } from "../../../plan/typed-relation.ts";
import type { LoweringContext } from "./context.ts";
import { Builder, closure, identityOf } from "./folds.ts";

type CappedCount = AggregateCall & { readonly countsUpTo: number };

function isCapped(node: TypedExpression): node is CappedCount {
  return node.kind === "aggregate" && node.countsUpTo !== undefined;
}

/** Gives `undefined` if there is nothing to cap. A recursion repeats its query, and so counts in full. */
export function withCappedCounts(
  plan: TypedAggregate,
  needed: ReadonlySet<ColumnId>,
  context: LoweringContext,
): TypedRelation | undefined {
  const used = plan.aggregates.filter(({ id }) => needed.has(id));
  if (!used.some(({ expression }) => isCapped(expression)) || context.isInRecursion) return undefined;
  const rows = new Builder(plan.input);
  const keys = plan.keys.map(({ id, expression }) => ({ id, expression: rows.add(expression) }));
  const identity = identityOf([...keys.map(({ expression }) => expression), ...context.correlated.values()]);
  const group = rows.add(native(types.long, sql`CAST(hash(${identity}) >> 1 AS BIGINT)`, false));
  const checked: Computed[] = [];
  const aggregates = used.flatMap(({ id, expression }): Computed[] => {
    if (!isCapped(expression)) return [{ id, expression }];
    const value = rows.add(expression.args[0]!);
    const filter = expression.filter ?? sql`true`;
    const counts = rows.add(native(types.boolean, sql`${filter} AND ${value} IS NOT NULL`));
    const isTurnedAway = rows.add(turnedAway(group, value, counts, expression.countsUpTo));
    const isLetIn = native(types.boolean, sql`${counts} AND NOT ${isTurnedAway}`);
    const count = newAttribute("count", types.long, false);
    const wasCut = newAttribute("cut", types.boolean, true);
    checked.push({
      id,
      expression: unlessCutShort(referenceTo(count), referenceTo(wasCut), expression.countsUpTo),
    });
    return [
      { id: count.id, expression: { ...expression, args: [value], filter: isLetIn, countsUpTo: undefined } },
      { id: wasCut.id, expression: engineAggregate("bool_or", [isTurnedAway], types.boolean) },
    ];
  });
  return { kind: "extend", input: { ...plan, input: rows.plan, keys, aggregates }, columns: checked };
}

function turnedAway(
  group: TypedExpression,
  value: TypedExpression,
  counts: TypedExpression,
  limit: number,
): TypedExpression {
  const bit = sql`CAST(hash(${group}, ${value}) >> ${64 - MARK_BITS} AS INTEGER)`;
  const mark = native(types.int, sql`CASE WHEN ${counts} THEN ${bit} ELSE -1 END`, false);
  const groups = new CappedGroups(limit);
  return {
    ...closure(types.boolean, [group, mark], (batch) => groups.turnAway(batch)),
    isKernel: true,
    isVolatile: true,
  };
}

/** Only two groups with one 63-bit hash could make a count stop below its limit. */
function unlessCutShort(count: TypedExpression, wasCut: TypedExpression, limit: number): TypedExpression {
  const failure = raise("INTERNAL_ERROR", "countDistinctUpTo took two groups for one. Use countDistinct.");
  return native(
    types.long,
    sql`CASE WHEN ${wasCut} AND ${count} < ${limit} THEN ${failure} ELSE ${count} END`,
    false,
  );
}
