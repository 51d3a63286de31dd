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
import type { Computed, TypedAggregate, TypedRelation, TypedWindow } from "../../../plan/typed-relation.ts";
import { inSequence, newAttribute, referenceTo } from "../../../plan/typed-relation.ts";
import type { Columns } from "./context.ts";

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

/** DuckDB runs a correlated subquery for all the outer rows at once, so there it cannot give the rows in sequence. */
export function withFoldedGroups(plan: TypedAggregate, needed: Needed, correlated: Columns): TypedRelation {
  const used = plan.aggregates.filter(({ id }) => needed.has(id));
  const folds = used.map(({ expression }) => expression).filter(isFold);
  if (folds.length === 0) return plan;
  const rows = new Builder(plan.input);
  const isCorrelated = correlated.size > 0;
  // A value may be new to one grouping set and not to another, and a row is folded just once for all.
  const canStream = ({ isDistinct, orderBy = [] }: Fold): boolean =>
    isCorrelated ? !isDistinct && orderBy.length === 0 : !(isDistinct && plan.sets);
  const arrival = isCorrelated ? literal.null(types.long) : rows.sequence(folds[0]!.orderBy ?? []);
  const keys = plan.keys.map(({ id, expression }) => ({ id, expression: rows.add(expression) }));
  const groupBy = keys.map(({ expression }) => expression);
  const distinctFolds = folds.filter((fold) => fold.isDistinct && canStream(fold));
  const newInputs = new Map(distinctFolds.map((fold) => [fold, firstInputs(fold, groupBy, arrival, rows)]));
  const position = newInputs.size > 0 ? rows.sequence([ascending(arrival)]) : arrival;
  const group = identityOf([...groupBy, ...correlated.values()]);
  const finished: Computed[] = [];
  const aggregates = used.map(({ id, expression: fold }): Computed => {
    if (!isFold(fold)) return { id, expression: fold };
    const carry = (call: AggregateCall, finish: (carried: TypedExpression) => Closure): Computed => {
      const column = newAttribute("fold", call.type, true);
      finished.push({ id, expression: finish(referenceTo(column)) });
      return { id: column.id, expression: call };
    };
    if (!canStream(fold)) return carry(listOfInputs(fold), (list) => foldOfList(fold, list));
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

function ascending(expression: TypedExpression): SortKey {
  return { expression, descending: false, nullsFirst: true };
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

export function withFoldedWindows(plan: TypedWindow, needed: Needed, correlated: Columns): TypedRelation {
  const isFolded = ({ expression }: Computed): boolean =>
    expression.kind === "window" && isFold(expression.function);
  if (!plan.columns.some(isFolded)) return plan;
  const rows = new Builder({ ...plan, columns: plan.columns.filter((column) => !isFolded(column)) });
  const columns = plan.columns
    .filter((column) => isFolded(column) && needed.has(column.id))
    .map(({ id, expression }) => {
      const window = expression as WindowCall;
      const fold = window.function as Fold;
      if (correlated.size === 0 && window.frame?.lower.kind === "unboundedPreceding") {
        return { id, expression: growingFold(window, fold, rows) };
      }
      const list = listOfInputs(fold);
      return { id, expression: foldOfList(fold, rows.add({ ...window, function: list, type: list.type })) };
    });
  return { kind: "extend", input: rows.plan, columns };
}

/** A frame that starts with its partition only grows, so its result is the running one at its last row. */
function growingFold(window: WindowCall, fold: Fold, rows: Builder): TypedExpression {
  const { partitionBy, orderBy, frame } = window;
  const rowNumber = engineAggregate("row_number", [], types.long);
  const number = rows.add({ ...window, function: rowNumber, type: types.long, frame: undefined });
  const overFrame = (call: AggregateCall): TypedExpression =>
    rows.add({
      ...window,
      function: call,
      type: call.type,
      orderBy: frame!.unit === "rows" ? [ascending(number)] : orderBy,
    });
  const endsAtRow = frame!.unit === "rows" && frame!.upper.kind === "currentRow";
  const last = endsAtRow ? number : overFrame(engineAggregate("max", [number], types.long));
  // Without an offset, a row that ends any frame ends its own, and only there is the result needed.
  const isWanted =
    "offset" in frame!.upper ? literal.boolean(true) : native(types.boolean, sql`${last} = ${number}`);
  const position = rows.sequence([...partitionBy, number].map(ascending));
  const inputs = [...inputsOf(fold), native(types.boolean, sql`${number} = 1`), isWanted, position];
  const folding = fold.startFolding();
  const running = rows.add(closure(fold.type, inputs, (batch) => folding.accumulate(batch)));
  if (endsAtRow) return running;
  const atLast = overFrame(engineAggregate("arg_max_null", [running, number], fold.type));
  const ofNoRows = foldOfList(fold, literal.null(listOfInputs(fold).type));
  return native(fold.type, sql`CASE WHEN ${last} IS NULL THEN ${ofNoRows} ELSE ${atLast} END`);
}
