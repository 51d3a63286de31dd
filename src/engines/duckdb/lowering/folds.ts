// DuckDB takes no aggregate function from JavaScript. So an aggregator becomes a scalar function that folds the rows
// as they pass, and one of DuckDB's own aggregates that carries the outcome to the group or the frame.
import { engineAggregate, literal, makeStruct, native } from "../../../functions/core/expressions.ts";
import { joined, sql } from "../../../functions/core/sql.ts";
import type { Sql } from "../../../functions/core/sql.ts";
import type { DataType } from "../../../plan/data-type.ts";
import { types } from "../../../plan/data-type.ts";
import type {
  AggregateCall,
  Closure,
  ColumnId,
  Folding,
  SortKey,
  TypedExpression,
  WindowCall,
} from "../../../plan/typed-expression.ts";
import { ascending } from "../../../plan/typed-expression.ts";
import type { Computed, TypedAggregate, TypedRelation, TypedWindow } from "../../../plan/typed-relation.ts";
import { inSequence, newAttribute, referenceTo } from "../../../plan/typed-relation.ts";
import type { LoweringContext } from "./context.ts";
import { standsAlone } from "./context.ts";

type Needed = ReadonlySet<ColumnId>;
type Fold = AggregateCall & { readonly startFolding: () => Folding };

function isFold(node: TypedExpression): node is Fold {
  return node.kind === "aggregate" && node.startFolding !== undefined;
}

/** A plan to which columns are added one at a time. */
class Builder {
  constructor(public plan: TypedRelation) {}

  add(expression: TypedExpression): TypedExpression {
    if (expression.kind === "column") return expression;
    const column = newAttribute("fold", expression.type, true);
    const kind = expression.kind === "window" ? "window" : "extend";
    this.plan = { kind, input: this.plan, columns: [{ id: column.id, expression }] };
    return referenceTo(column);
  }

  /** DuckDB moves no filter or limit below a window, so an expression in one is computed for every row. */
  fence(expression: TypedExpression): TypedExpression {
    const { type } = expression;
    const same = engineAggregate("lag", [this.add(expression), literal.int(0)], type);
    return this.add({ kind: "window", function: same, partitionBy: [], orderBy: [], type, nullable: true });
  }

  /** Gives each row twice, with a flag that tells the two apart. */
  double(): TypedExpression {
    const flag = newAttribute("second", types.boolean, false);
    const expression = native(types.array(types.boolean), sql`[false, true]`);
    this.plan = { kind: "generate", input: this.plan, arrays: [{ id: flag.id, expression }], isOuter: false };
    return referenceTo(flag);
  }

  keep(condition: TypedExpression): void {
    this.plan = { kind: "filter", input: this.plan, condition };
  }

  /** See `inSequence`. */
  sequence(order: readonly SortKey[]): TypedExpression {
    const { plan, position } = inSequence(this.plan, order);
    this.plan = plan;
    return position;
  }
}

function closure(type: DataType, args: readonly TypedExpression[], run: Closure["run"]): Closure {
  return { kind: "closure", description: "aggregator", args, type, nullable: true, run };
}

/** The arguments, then whether FILTER lets the row in. Those of other rows are not computed, since they may fail. */
function inputsOf({ args, filter }: Fold): TypedExpression[] {
  if (!filter) return [...args, literal.boolean(true)];
  return [...args.map((arg) => native(arg.type, sql`CASE WHEN ${filter} THEN ${arg} END`)), filter];
}

/** Gathers the inputs into a list, for the folds that cannot stream. */
function listOfInputs({ args, isDistinct, filter, orderBy }: Fold): AggregateCall {
  const row = makeStruct(args.map((arg, at) => [`_${at}`, arg]));
  return engineAggregate("list", [row], types.array(row.type), { isDistinct, filter, orderBy });
}

function foldOfList({ type, startFolding }: Fold, list: TypedExpression): Closure {
  const folding = startFolding();
  return closure(type, [list], (batch) => folding.foldLists(batch));
}

function canStream(
  { isDistinct, orderBy = [] }: Fold,
  { sets }: TypedAggregate,
  context: LoweringContext,
): boolean {
  // Each round would find the buffers of the one before.
  if (context.isInRecursion) return false;
  // DuckDB runs a correlated subquery for all the outer rows at once, so it cannot give the rows in sequence.
  if (context.correlated.size > 0) return !isDistinct && orderBy.length === 0;
  // A value may be new to one grouping set and not to another, and a row is folded just once for all.
  return !(isDistinct && sets);
}

export function withFoldedGroups(
  plan: TypedAggregate,
  needed: Needed,
  context: LoweringContext,
): TypedRelation {
  const used = plan.aggregates.filter(({ id }) => needed.has(id));
  const folds = used.map(({ expression }) => expression).filter(isFold);
  if (folds.length === 0) return plan;
  const rows = new Builder(plan.input);
  const arrival = standsAlone(context) ? rows.sequence(folds[0]!.orderBy ?? []) : literal.null(types.long);
  const keys = plan.keys.map(({ id, expression }) => ({ id, expression: rows.add(expression) }));
  const groupBy = keys.map(({ expression }) => expression);
  const distinctFolds = folds.filter((fold) => fold.isDistinct && canStream(fold, plan, context));
  const newInputs = new Map(distinctFolds.map((fold) => [fold, firstInputs(fold, groupBy, arrival, rows)]));
  const position = newInputs.size > 0 ? rows.sequence([ascending(arrival)]) : arrival;
  const group = identityOf([...groupBy, ...context.correlated.values()]);
  const finished: Computed[] = [];
  const aggregates = used.map(({ id, expression: fold }): Computed => {
    if (!isFold(fold)) return { id, expression: fold };
    const carry = (call: AggregateCall, finish: (carried: TypedExpression) => Closure): Computed => {
      const column = newAttribute("fold", call.type, true);
      finished.push({ id, expression: finish(referenceTo(column)) });
      return { id: column.id, expression: call };
    };
    if (!canStream(fold, plan, context)) return carry(listOfInputs(fold), (list) => foldOfList(fold, list));
    const folding = fold.startFolding();
    const inputs = [...(newInputs.get(fold) ?? inputsOf(fold)), group, position];
    const handle = rows.add(closure(types.int, inputs, (batch) => folding.add(batch)));
    const filter = native(types.boolean, sql`${handle} IS NOT NULL`);
    const sharing = { sharesBuffers: plan.sets !== undefined };
    return carry(engineAggregate("list", [handle], types.array(types.int), { filter }), (handles) =>
      closure(fold.type, [handles], (batch) => folding.finish(batch, sharing)),
    );
  });
  return { kind: "extend", input: { ...plan, input: rows.plan, keys, aggregates }, columns: finished };
}

/** Like `inputsOf`, but lets in only a group's first row with each value. The engine finds those by a sort, which spills. */
function firstInputs(
  fold: Fold,
  groupBy: readonly TypedExpression[],
  arrival: TypedExpression,
  rows: Builder,
): TypedExpression[] {
  const inputs = inputsOf(fold).map((input) => rows.add(input));
  const number = rows.add({
    kind: "window",
    function: engineAggregate("row_number", [], types.long),
    partitionBy: [...groupBy, ...inputs],
    orderBy: [ascending(arrival)],
    type: types.long,
    nullable: false,
  });
  return [...inputs.slice(0, -1), native(types.boolean, sql`${inputs.at(-1)!} AND ${number} = 1`)];
}

/** Bytes that are equal only for rows of one group. */
function identityOf(keys: readonly (TypedExpression | Sql)[]): TypedExpression {
  // Without a string among its parts, DuckDB makes a short key a number.
  const parts = [...keys, literal.string("")];
  return native(
    types.binary,
    sql`create_sort_key(${joined(parts.map((part) => sql`${part}, 'ASC NULLS LAST'`))})`,
  );
}

export function withFoldedWindows(
  plan: TypedWindow,
  needed: Needed,
  context: LoweringContext,
): TypedRelation {
  const isFolded = ({ expression }: Computed): boolean =>
    expression.kind === "window" && isFold(expression.function);
  if (!plan.columns.some(isFolded)) return plan;
  const rows = new Builder({ ...plan, columns: plan.columns.filter((column) => !isFolded(column)) });
  const columns = plan.columns
    .filter((column) => isFolded(column) && needed.has(column.id))
    .map(({ id, expression }) => {
      const window = expression as WindowCall;
      const fold = window.function as Fold;
      if (standsAlone(context)) return { id, expression: foldOverFrames(window, fold, rows) };
      const list = listOfInputs(fold);
      return { id, expression: foldOfList(fold, rows.add({ ...window, function: list, type: list.type })) };
    });
  return { kind: "extend", input: rows.plan, columns };
}

/** See `Folding.slide`. */
function foldOverFrames(window: WindowCall, fold: Fold, rows: Builder): TypedExpression {
  const { partitionBy, orderBy } = window;
  const { unit, lower, upper } = window.frame!;
  const rowNumber = engineAggregate("row_number", [], types.long);
  const number = rows.add({ ...window, function: rowNumber, type: types.long, frame: undefined });
  const edge = (name: "min" | "max"): TypedExpression =>
    rows.add({
      ...window,
      function: engineAggregate(name, [number], types.long),
      type: types.long,
      orderBy: unit === "rows" ? [ascending(number)] : orderBy,
    });
  const isGrowing = lower.kind === "unboundedPreceding";
  const first = isGrowing ? literal.long(1n) : edge("min");
  const last = unit === "rows" && upper.kind === "currentRow" ? number : edge("max");
  const inputs = inputsOf(fold).map((input) => rows.add(input));
  const asks = rows.double();
  const turn = native(
    types.long,
    sql`CASE WHEN ${asks} THEN coalesce(${last}, ${number}) ELSE ${number} END`,
  );
  const position = rows.sequence([...partitionBy, turn, asks, number].map(ascending));
  const folding = fold.startFolding();
  const args = [...inputs, asks, number, first, last, position];
  const result = rows.fence(closure(fold.type, args, (batch) => folding.slide(batch, { isGrowing })));
  rows.keep(asks);
  return result;
}
