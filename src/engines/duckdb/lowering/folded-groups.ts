import { engineAggregate, literal, native } from "../../../functions/core/expressions.ts";
import { joined, sql } from "../../../functions/core/sql.ts";
import { types } from "../../../plan/data-type.ts";
import type { AggregateCall, ColumnId, TypedExpression } from "../../../plan/typed-expression.ts";
import { ascending, windowCall } from "../../../plan/typed-expression.ts";
import type { TypedAggregate, TypedRelation } from "../../../plan/typed-relation.ts";
import { newAttribute, referenceTo } from "../../../plan/typed-relation.ts";
import type { LoweringContext } from "./context.ts";
import { standsAlone } from "./context.ts";
import type { Fold } from "./folds.ts";
import { Builder, closure, foldOfList, identityOf, inputsOf, isFold, listOfInputs } from "./folds.ts";

export function withFoldedGroups(
  plan: TypedAggregate,
  needed: ReadonlySet<ColumnId>,
  context: LoweringContext,
): TypedRelation {
  const used = plan.aggregates.filter(({ id }) => needed.has(id));
  const folds = used.map(({ expression }) => expression).filter(isFold);
  if (folds.length === 0) return plan;
  // DuckDB runs a subquery for all the outer rows at once, and there cannot give the rows in sequence.
  const hasSequence = standsAlone(context);
  const rows = new Builder(plan.input);
  const arrival = hasSequence ? rows.sequence(folds[0]!.orderBy ?? []) : literal.null(types.long);
  const keys = plan.keys.map(({ id, expression }) => ({ id, expression: rows.add(expression) }));
  const groupBy = keys.map(({ expression }) => expression);
  const sets = plan.sets?.map((set) => set.map((at) => groupBy[at]!)) ?? [groupBy];
  const streamed = folds.filter(({ orderBy = [] }) => hasSequence || orderBy.length === 0);
  // A value may be new to one grouping set and not to another, so with DISTINCT each set folds for itself.
  const inputsFor = (fold: Fold): TypedExpression[][] =>
    fold.isDistinct ? sets.map((set) => firstInputs(fold, set, arrival, rows)) : [inputsOf(fold)];
  const passes = new Map(streamed.map((fold) => [fold, inputsFor(fold)]));
  const isReordered = hasSequence && streamed.some(({ isDistinct }) => isDistinct);
  const position = isReordered ? rows.sequence([ascending(arrival)]) : arrival;
  const group = identityOf([...groupBy, ...context.correlated.values()]);

  const aggregates = used.filter(({ expression }) => !isFold(expression));
  const carried = (expression: TypedExpression): TypedExpression => {
    const column = newAttribute("fold", expression.type, true);
    aggregates.push({ id: column.id, expression });
    return referenceTo(column);
  };
  const resultOf = (fold: Fold): TypedExpression => {
    if (!passes.has(fold)) return foldOfList(fold, carried(listOfInputs(fold)));
    const rounds = { isRepeated: context.isInRecursion === true };
    const sharing = { sharesBuffers: plan.sets !== undefined };
    const results = passes.get(fold)!.map((inputs) => {
      const folding = fold.startFolding();
      const handle = rows.add(
        closure(types.int, [...inputs, group, position], (batch) => folding.add(batch, rounds)),
      );
      return closure(fold.type, [carried(listOfHandles(handle))], (batch) => folding.finish(batch, sharing));
    });
    return results.length === 1 ? results[0]! : ofOwnSet(results, sets, carried);
  };
  const columns = used.flatMap(({ id, expression }) =>
    isFold(expression) ? { id, expression: resultOf(expression) } : [],
  );
  return { kind: "extend", input: { ...plan, input: rows.plan, keys, aggregates }, columns };
}

function listOfHandles(handle: TypedExpression): AggregateCall {
  const filter = native(types.boolean, sql`${handle} IS NOT NULL`);
  return engineAggregate("list", [handle], types.array(types.int), { filter });
}

/** Of a result for each grouping set, the one for the set that the group belongs to. */
function ofOwnSet(
  results: readonly TypedExpression[],
  sets: readonly (readonly TypedExpression[])[],
  carried: (aggregate: TypedExpression) => TypedExpression,
): TypedExpression {
  const keys = [...new Set(sets.flat())];
  if (keys.length === 0) return results[0]!;
  const flag = carried({ kind: "grouping", keys, type: types.long, nullable: false });
  const branches = sets.map((set, at) => {
    const bits = keys.map((key) => (set.includes(key) ? 0 : 1)).join("");
    return sql`WHEN ${literal.long(BigInt(`0b${bits}`))} THEN ${results[at]!}`;
  });
  return native(results[0]!.type, sql`CASE ${flag} ${joined(branches, sql` `)} END`);
}

/** Like `inputsOf`, but lets in only a group's first row with each value. The engine finds those by a sort, which spills. */
function firstInputs(
  fold: Fold,
  groupBy: readonly TypedExpression[],
  arrival: TypedExpression,
  rows: Builder,
): TypedExpression[] {
  const inputs = inputsOf(fold).map((input) => rows.add(input));
  const rowNumber = engineAggregate("row_number", [], types.long, { nullable: false });
  const number = rows.add(windowCall(rowNumber, [...groupBy, ...inputs], [ascending(arrival)]));
  return [...inputs.slice(0, -1), native(types.boolean, sql`${inputs.at(-1)!} AND ${number} = 1`)];
}
