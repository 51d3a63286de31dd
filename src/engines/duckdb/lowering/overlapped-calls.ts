// DuckDB waits for each call of a function, so its threads and the user's take turns. But an aggregate does not mind
// when a row arrives. Under one, each call gives back the rows of an earlier call, and all the threads work at once.
import { literal, native, structField } from "../../../functions/core/expressions.ts";
import { sql } from "../../../functions/core/sql.ts";
import { field, isNested, types } from "../../../plan/data-type.ts";
import { nodesOf, replaceNodes } from "../../../plan/traversal.ts";
import type { Closure, ColumnId, ColumnReference, TypedExpression } from "../../../plan/typed-expression.ts";
import type {
  Attribute,
  Computed,
  Extend,
  TypedAggregate,
  TypedFilter,
  TypedRelation,
} from "../../../plan/typed-relation.ts";
import { newAttribute, referenceTo } from "../../../plan/typed-relation.ts";
import type { Batch, Vector } from "../../../plan/vector.ts";
import { pinnedFilter, withStandIns } from "./closures.ts";
import type { LoweringContext } from "./context.ts";
import { demandBelow } from "./demand.ts";
import { alwaysComputedChildren } from "./hoisting.ts";

/** Other columns travel with the arguments. More than this many would cost what the overlap saves. */
const MAX_CARRIED = 2;

type Operator = TypedAggregate | Extend | TypedFilter;
type References = Map<ColumnId, ColumnReference>;

/** Overlaps the calls that are nearest to the aggregate. Gives the same plan if there are none that can be. */
export function withOverlappedCalls(
  plan: TypedAggregate,
  needed: ReadonlySet<ColumnId>,
  { demand, resources }: LoweringContext,
): TypedAggregate {
  // A filter from above could no longer reach the source, and would leave the function more rows to see.
  if (!demand.isTakenWhole || !demandBelow(plan, demand).isUnordered) return plan;
  const above: Operator[] = [];
  const wanted: References = new Map();
  const aggregates = plan.aggregates.filter(({ id }) => needed.has(id));
  for (let next: Operator | undefined = { ...plan, aggregates }; next;) {
    const operator = mapExpressions(next, withStandIns);
    const expressions = expressionsOf(operator);
    const nodes = [...nodesOf(expressions)];
    if (nodes.some(needsRowsInTurn)) return plan;
    const calls = callsOnEveryRow(expressions);
    if (calls.length > 0) {
      const late = onLateRows(operator, calls, wanted);
      if (!late) return plan;
      return above.reduceRight((input, each) => ({ ...each, input }), late) as TypedAggregate;
    }
    above.push(operator);
    addReferences(nodes, wanted);
    const { input } = operator;
    next = resources.cachedTable(input, new Set(wanted.keys())) ? undefined : wantedPartOf(input, wanted);
  }
  return plan;
}

/** Of an operator that late rows can pass. The columns that it computes are taken out of `wanted`. */
function wantedPartOf(plan: TypedRelation, wanted: References): Operator | undefined {
  if (plan.kind === "extend") return { ...plan, columns: plan.columns.filter(({ id }) => wanted.delete(id)) };
  if (plan.kind !== "filter") return undefined;
  const pinned = pinnedFilter(plan);
  return pinned.input === plan.input ? undefined : pinned;
}

function needsRowsInTurn(node: TypedExpression): boolean {
  return node.kind === "closure" && (node.isKernel ? node.inTurn !== undefined : !node.isRowWise);
}

/** The outermost calls of row-wise functions that no condition guards. */
function callsOnEveryRow(expressions: readonly TypedExpression[]): Closure[] {
  const nodes = new Set(expressions);
  for (const node of nodes) {
    for (const child of alwaysComputedChildren(node)) nodes.add(child);
  }
  return [...nodes].filter((node): node is Closure => node.kind === "closure" && node.isRowWise === true);
}

/** The operator over rows that hold the calls' results, and the other columns that it or those above it read. */
function onLateRows(operator: Operator, calls: readonly Closure[], wanted: References): Operator | undefined {
  const results = calls.map(({ type, nullable }) => referenceTo(newAttribute("result", type, nullable)));
  const resultOf = new Map<TypedExpression, TypedExpression>(calls.map((call, at) => [call, results[at]!]));
  const reading = mapExpressions(operator, (root) => replaceNodes(root, (node) => resultOf.get(node)));
  addReferences(nodesOf(expressionsOf(reading)), wanted);
  for (const { id } of results) wanted.delete(id);
  const carried = [...wanted.values()];
  if (carried.length > MAX_CARRIED || carried.some(({ type }) => isNested(type))) return undefined;

  const members = [...results, ...carried];
  const row = newAttribute("row", types.struct(members.map(({ type }, at) => field(`_${at}`, type))), false);
  const late = lateRows(operator.input, row, {
    kind: "closure",
    description: "overlapped calls",
    args: [...calls.flatMap(({ args }) => args), ...carried],
    type: types.array(row.type),
    nullable: true,
    run: (batch) => runAll(calls, batch),
  });
  const columns = members.map(({ id }, at) => ({ id, expression: structField(referenceTo(row), at) }));
  return { ...reading, input: { kind: "extend", input: late, columns } };
}

/** What the closure makes of the input's rows, in the column `row`. Each batch travels as one list. */
function lateRows(input: TypedRelation, row: Attribute, closure: Closure): TypedRelation {
  const batch = referenceTo(newAttribute("batch", closure.type, true));
  const called: TypedRelation = {
    kind: "extend",
    input,
    columns: [{ id: batch.id, expression: { ...closure, overlap: "earlier" } }],
  };
  // An outer join gives what found no match after all the other rows. That row asks for the rest.
  const end = newAttribute("end", types.boolean, true);
  const withEnd: TypedRelation = {
    kind: "join",
    joinType: "fullOuter",
    left: { kind: "filter", input: called, condition: native(types.boolean, sql`${batch} IS NOT NULL`) },
    right: { kind: "values", columns: [end], rows: [[literal.boolean(true)]] },
    rightColumns: new Map([[end.id, end.id]]),
    condition: literal.boolean(false),
    correlations: [],
  };
  const rest: Closure = { ...closure, args: [], overlap: "rest" };
  const rows = native(closure.type, sql`CASE WHEN ${referenceTo(end)} THEN ${rest} ELSE ${batch} END`);
  return { kind: "generate", input: withEnd, arrays: [{ id: row.id, expression: rows }], isOuter: false };
}

/** The batch holds the arguments of each call in turn. The columns after those are passed on as they are. */
function runAll(calls: readonly Closure[], { length, columns }: Batch): Vector {
  const remaining = [...columns];
  const results = calls.map(({ args, run }) => run({ length, columns: remaining.splice(0, args.length) }));
  return { layout: "struct", length, validity: null, fields: [...results, ...remaining] };
}

function addReferences(nodes: Iterable<TypedExpression>, references: References): void {
  for (const node of nodes) {
    if (node.kind === "column") references.set(node.id, node);
  }
}

function expressionsOf(operator: Operator): TypedExpression[] {
  if (operator.kind === "filter") return [operator.condition];
  const columns = operator.kind === "extend" ? operator.columns : [...operator.keys, ...operator.aggregates];
  return columns.map(({ expression }) => expression);
}

function mapExpressions(operator: Operator, rewrite: (root: TypedExpression) => TypedExpression): Operator {
  const each = (columns: readonly Computed[]): Computed[] =>
    columns.map(({ id, expression }) => ({ id, expression: rewrite(expression) }));
  switch (operator.kind) {
    case "filter":
      return { ...operator, condition: rewrite(operator.condition) };
    case "extend":
      return { ...operator, columns: each(operator.columns) };
    case "aggregate":
      return { ...operator, keys: each(operator.keys), aggregates: each(operator.aggregates) };
  }
}
