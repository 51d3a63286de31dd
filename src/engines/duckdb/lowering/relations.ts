import { engineType } from "../../../functions/core/engine-types.ts";
import { literal, native } from "../../../functions/core/expressions.ts";
import type { Sql } from "../../../functions/core/sql.ts";
import { joined, keyword, sql } from "../../../functions/core/sql.ts";
import type { JoinType } from "../../../plan/relation.ts";
import { columnsOf, keyExpressions } from "../../../plan/traversal.ts";
import type { ColumnId, TypedExpression } from "../../../plan/typed-expression.ts";
import type {
  Attribute,
  Computed,
  Generate,
  Recursion,
  Slice,
  TypedAggregate,
  TypedDeduplicate,
  TypedJoin,
  TypedQuery,
  TypedRelation,
  TypedSetOperation,
} from "../../../plan/typed-relation.ts";
import { referenceTo } from "../../../plan/typed-relation.ts";
import { placeClosures } from "./closures.ts";
import type { LoweringContext, Resources } from "./context.ts";
import type { Demand } from "./demand.ts";
import { demandBelow, demandOnRight, EVERY_ROW } from "./demand.ts";
import { correlate, lowerExpression, orderClause } from "./expressions.ts";
import { withFewFilters } from "./filtered-aggregates.ts";
import { withPartsHoisted } from "./hoisting.ts";
import { addInLayers } from "./layers.ts";
import { lowerLocal, lowerRange, lowerValues } from "./leaves.ts";
import { withOverlappedCalls } from "./overlapped-calls.ts";
import { PushdownGuards } from "./pushdown-guards.ts";
import { lowerScan } from "./scans.ts";
import type { Select } from "./select.ts";
import { nest, only, renderSelect, selectByPosition } from "./select.ts";
import { guardedConjuncts } from "./short-circuits.ts";
import type { Step, Stepwise } from "./steps.ts";
import { columnsAddedBy, expressionsOfStep, isStepwise, stepsOf } from "./steps.ts";

type Needed = ReadonlySet<ColumnId>;

/** A whole SELECT, with a column of exactly the engine's type for each of the output's. */
export function lowerStatement(query: TypedQuery, resources: Resources): Sql {
  let aliases = 0;
  const context: LoweringContext = {
    resources,
    correlated: new Map(),
    demand: EVERY_ROW,
    pushdown: new PushdownGuards(),
    newAlias: () => sql`t${++aliases}`,
    lowerQuery,
  };
  const select = lowerQuery(query, context, {
    item: (value, { type }, at) => sql`CAST(${value} AS ${engineType(type)}) AS o${at}`,
    demand: { ...EVERY_ROW, isTakenWhole: true },
  });
  return context.pushdown.withStages(select);
}

interface QueryOptions {
  /** Writes an entry of the select list. */
  readonly item?: (value: Sql, column: Attribute, at: number) => Sql;
  readonly demand?: Demand;
}

function lowerQuery(
  { plan, output, order }: TypedQuery,
  context: LoweringContext,
  { item = (value) => value, demand = EVERY_ROW }: QueryOptions = {},
): Sql {
  const { select, lower } = readInput(plan, new Set(idsOf(output)), keyExpressions(order), {
    ...context,
    demand,
  });
  const list = output.map((column, at) => item(lower(referenceTo(column)), column, at));
  // A limit has sorted the rows already, and DuckDB keeps their order.
  const isSorted = plan.kind === "slice" && select.sortedBy === order;
  return renderSelect(select, list, isSorted ? {} : { tail: orderClause(order, lower) });
}

/** Lowers a plan so that it gives at least the needed columns. What nothing needs is never computed. */
function lowerRelation(written: TypedRelation, needed: Needed, above: LoweringContext): Select {
  const cached = above.resources.cachedTable(written, needed);
  if (cached) return selectByPosition(cached.name, cached.ids, above);
  const besideIt = above.pushdown.enter();
  const select = lowerOperator(placeClosures(written, needed, above), needed, above);
  above.pushdown.leave(besideIt);
  return select;
}

function lowerOperator(plan: TypedRelation, needed: Needed, above: LoweringContext): Select {
  const context = { ...above, demand: demandBelow(plan, above.demand) };
  switch (plan.kind) {
    case "range":
      return lowerRange(plan, context);
    case "values":
      return lowerValues(plan, context);
    case "local":
      return lowerLocal(plan, context);
    case "scan":
      return lowerScan(plan, needed, context);
    case "extend":
    case "filter":
    case "window":
      return lowerRun(plan, needed, context);
    case "join":
      return lowerJoin(plan, needed, demandOnRight(plan, above.demand), context);
    case "aggregate":
      return lowerAggregate(withPartsHoisted(withOverlappedCalls(plan, needed, above)), needed, context);
    case "generate":
      return lowerGenerate(plan, needed, context);
    case "slice":
      return lowerSlice(plan, needed, context);
    case "deduplicate":
      return lowerDeduplicate(plan, needed, context);
    case "setOperation":
      return lowerSetOperation(plan, needed, context);
    case "recursion":
      return lowerRecursion(plan, context);
    case "recursionStep":
      return selectByPosition(sql`r${plan.id}`, idsOf(plan.columns), context);
  }
}

interface Input {
  readonly select: Select;
  readonly lower: (expression: TypedExpression) => Sql;
}

/** Lowers an operator's input, which must give the columns that pass through and those that `reads` refer to. */
function readInput(
  plan: TypedRelation,
  passedThrough: Iterable<ColumnId>,
  reads: readonly TypedExpression[],
  context: LoweringContext,
): Input {
  const read = inputColumnsOf(reads, context);
  const needed = new Set([...passedThrough, ...read]);
  const open = lowerRelation(plan, needed, context);
  const select = read.some((id) => open.computed.has(id))
    ? nest(open, only(open.columns, needed), context)
    : open;
  return { select, lower: (expression) => lowerExpression(expression, select.columns, context) };
}

/** Takes a whole run of such operators in a loop, since it can be deeper than the stack. */
function lowerRun(top: Stepwise, needed: Needed, context: LoweringContext): Select {
  const { correlated, resources } = context;
  const run: Step[] = [];
  const wanted = new Set(needed);
  let { demand } = context;
  for (let plan = top; ; demand = demandBelow(plan, demand)) {
    const { steps, input } = stepsOf(plan, wanted, correlated);
    for (const step of steps.reverse()) {
      if (step.kind === "column" && !wanted.has(step.column.id)) continue;
      run.push(step);
      for (const { id } of columnsAddedBy(step)) wanted.delete(id);
      for (const id of inputColumnsOf(expressionsOfStep(step), context)) wanted.add(id);
    }
    const next =
      isStepwise(input) && !resources.cachedTable(input, wanted) && placeClosures(input, wanted, context);
    if (!next || !isStepwise(next))
      return addInLayers(
        lowerRelation(input, wanted, { ...context, demand }),
        run.reverse(),
        needed,
        context,
      );
    plan = next;
  }
}

function lowerGenerate(
  { input, arrays, isOuter }: Generate,
  needed: Needed,
  context: LoweringContext,
): Select {
  // One array must be read even if none is needed, because it sets the number of rows.
  const used = arrays.filter(({ id }) => needed.has(id));
  const unnested = (used.length > 0 ? used : arrays.slice(0, 1)).map(({ id, expression: array }) => {
    const rows = isOuter
      ? native(array.type, sql`CASE WHEN len(${array}) > 0 THEN ${array} ELSE [NULL] END`)
      : array;
    return { id, expression: rows };
  });
  const added = new Set(idsOf(unnested));
  const passedThrough = [...needed].filter((id) => !added.has(id));
  const { select, lower } = readInput(input, passedThrough, expressionsOf(unnested), context);
  const columns = only(select.columns, needed);
  for (const { id, expression } of unnested) columns.set(id, sql`unnest(${lower(expression)})`);
  return nest(select, columns, context);
}

function lowerSlice(
  { input, order, offset, limit }: Slice,
  needed: Needed,
  context: LoweringContext,
): Select {
  const { select, lower } = readInput(input, needed, keyExpressions(order), context);
  const limitClause = limit === undefined ? sql`` : sql` LIMIT ${limit}`;
  const offsetClause = offset === 0 ? sql`` : sql` OFFSET ${offset}`;
  const tail = sql`${orderClause(order, lower)}${limitClause}${offsetClause}`;
  return {
    ...nest(select, only(select.columns, needed), context, { tail }),
    sortedBy: limit === undefined ? undefined : order,
  };
}

function lowerDeduplicate(
  { input, keys, order }: TypedDeduplicate,
  needed: Needed,
  context: LoweringContext,
): Select {
  const { select, lower } = readInput(input, needed, [...keys, ...keyExpressions(order)], context);
  const keyList = joined(keys.map(lower));
  const clauses =
    order.length === 0
      ? { head: sql`DISTINCT ON (${keyList}) ` }
      : {
          tail: sql`\nQUALIFY row_number() OVER (PARTITION BY ${keyList}${orderClause(order, lower)}) = 1`,
          isVisitedTwice: true,
        };
  return nest(select, only(select.columns, needed), context, clauses);
}

function lowerAggregate(
  { input, keys, aggregates, sets }: TypedAggregate,
  needed: Needed,
  context: LoweringContext,
): Select {
  const used = withFewFilters(aggregates.filter(({ id }) => needed.has(id)));
  const { select, lower } = readInput(input, [], expressionsOf([...keys, ...used]), context);
  const columns = new Map([...keys, ...used].map(({ id, expression }) => [id, lower(expression)]));
  if (keys.length > 0) context.resources.noteGrouping(Math.max(used.length, 1));
  // The keys come first in the list, so GROUP BY names them by position.
  const positions = (indexes: Iterable<number>): Sql => joined([...indexes].map((index) => index + 1));
  const allKeys = keys.length > 0 ? positions(keys.keys()) : sql`()`;
  const grouping = sets
    ? sql`GROUPING SETS (${joined(sets.map((set) => sql`(${positions(set)})`))})`
    : allKeys;
  return nest(select, columns, context, { tail: sql`\nGROUP BY ${grouping}`, isVisitedTwice: true });
}

const JOIN_KEYWORDS: Record<JoinType, string> = {
  inner: "JOIN",
  cross: "JOIN",
  leftOuter: "LEFT JOIN",
  rightOuter: "RIGHT JOIN",
  fullOuter: "FULL JOIN",
  leftSemi: "SEMI JOIN",
  leftAnti: "ANTI JOIN",
};

function lowerJoin(join: TypedJoin, needed: Needed, rightDemand: Demand, context: LoweringContext): Select {
  const { rightColumns, condition, correlations } = join;
  const read = inputColumnsOf(condition ? [condition] : [], context);
  const wanted = [...needed, ...read];
  const givenToRight = inputColumnsOf(
    correlations.map(({ value }) => value),
    context,
  );

  const leftIds = new Set([...wanted.filter((id) => !rightColumns.has(id)), ...givenToRight]);
  const left = asJoinSide(lowerRelation(join.left, leftIds, context), leftIds, context);

  const exposed = wanted.filter((id) => rightColumns.has(id));
  const rightIds = new Set(exposed.map((id) => rightColumns.get(id)!));
  const rightContext = correlate(
    correlations,
    (value) => lowerExpression(value, left.columns, context),
    context,
  );
  const open = lowerRelation(join.right, rightIds, { ...rightContext, demand: rightDemand });
  const right = asJoinSide(open, rightIds, context, open.isJoin === true || correlations.length > 0);

  const columns = only(left.columns, leftIds);
  for (const id of exposed) columns.set(id, right.columns.get(rightColumns.get(id)!)!);
  const parts = guardedConjuncts(condition ?? literal.boolean(true), true);
  const on = joined(
    parts.map((part) => lowerExpression(part, columns, context)),
    sql` AND `,
  );
  const lateral = correlations.length > 0 ? sql`LATERAL ` : sql``;
  const from = sql`${left.from}\n${keyword(JOIN_KEYWORDS[join.joinType])} ${lateral}${right.from} ON ${on}`;
  return { from, where: [], columns, computed: new Set(), isJoin: true };
}

/** A side's filters and expressions must apply before the join, which may add rows of nulls. */
function asJoinSide(side: Select, needed: Needed, context: LoweringContext, mustNest = false): Select {
  const hasWork = side.where.length > 0 || [...needed].some((id) => side.computed.has(id));
  return hasWork || mustNest ? nest(side, only(side.columns, needed), context) : side;
}

function lowerSetOperation(plan: TypedSetOperation, needed: Needed, context: LoweringContext): Select {
  // Every other operation compares whole rows.
  const canPrune = plan.operator === "union" && plan.isAll;
  const isKept = (_: unknown, at: number): boolean => !canPrune || needed.has(plan.columns[at]!.id);
  const inputs = plan.inputs.map((input) => ({ ...input, output: input.output.filter(isKept) }));
  const branches = (canPrune ? flattenUnions(inputs, context) : inputs).map((input) =>
    lowerQuery(input, context, { demand: context.demand }),
  );
  const operator = sql`)\n${keyword(plan.operator.toUpperCase())}${plan.isAll ? sql` ALL` : sql``} (`;
  return selectByPosition(
    sql`((${joined(branches, operator)}))`,
    idsOf(plan.columns.filter(isKept)),
    context,
  );
}

/** A union of unions is one union, so that hundreds of frames do not nest. */
function flattenUnions(inputs: readonly TypedQuery[], context: LoweringContext): TypedQuery[] {
  const flattened: TypedQuery[] = [];
  const pending = inputs.toReversed();
  for (let query = pending.pop(); query; query = pending.pop()) {
    const { plan, output, order } = query;
    const isUnion = plan.kind === "setOperation" && plan.operator === "union" && plan.isAll;
    if (!isUnion || order.length > 0 || context.resources.cachedTable(plan, new Set(idsOf(output)))) {
      flattened.push(query);
      continue;
    }
    const places = new Map(plan.columns.map(({ id }, at) => [id, at]));
    const positions = output.map(({ id }) => places.get(id)!);
    const inner = plan.inputs.map((input) => ({
      ...input,
      output: positions.map((at) => input.output[at]!),
    }));
    pending.push(...inner.reverse());
  }
  return flattened;
}

function lowerRecursion({ id, anchor, step, columns }: Recursion, context: LoweringContext): Select {
  const rounds = sql`(${lowerQuery(anchor, context)})\nUNION ALL (${lowerQuery(step, { ...context, isInRecursion: true })})`;
  return selectByPosition(
    sql`(WITH RECURSIVE r${id} AS (${rounds})\nSELECT * FROM r${id})`,
    idsOf(columns),
    context,
  );
}

/** Without those that an enclosing query gives. */
function inputColumnsOf(
  expressions: readonly TypedExpression[],
  { correlated }: LoweringContext,
): ColumnId[] {
  return [...columnsOf(expressions)].filter((id) => !correlated.has(id));
}

function idsOf(columns: readonly { readonly id: ColumnId }[]): ColumnId[] {
  return columns.map((column) => column.id);
}

function expressionsOf(columns: readonly Computed[]): TypedExpression[] {
  return columns.map((column) => column.expression);
}
