import { withDrawsStarted } from "../../../functions/core/drawing.ts";
import { engineType } from "../../../functions/core/engine-types.ts";
import type { Sql } from "../../../functions/core/sql.ts";
import { fill, joined, keyword, sql } from "../../../functions/core/sql.ts";
import { isNested } from "../../../plan/data-type.ts";
import { internalError } from "../../../plan/errors.ts";
import { hasSubquery, isFoldable } from "../../../plan/traversal.ts";
import type {
  AggregateCall,
  Correlation,
  Native,
  SortKey,
  Subquery,
  TypedExpression,
  TypedFrame,
  TypedFrameBound,
  WindowCall,
} from "../../../plan/typed-expression.ts";
import { newColumnId } from "../../../plan/typed-expression.ts";
import { withStandIns } from "./closures.ts";
import { lowerConstant } from "./constants.ts";
import type { Columns, LoweringContext } from "./context.ts";
import { standsAlone } from "./context.ts";
import { withCorrelationsPacked } from "./correlated-lambdas.ts";
import { chooseDecimalForms } from "./narrow-decimals.ts";
import { Sharing } from "./sharing.ts";
import { withShortCircuits } from "./short-circuits.ts";

type Lower = (expression: TypedExpression) => Sql;

/** The SQL is safe to use as an operand: it is an atom, a call, or in parentheses. */
export function lowerExpression(
  expression: TypedExpression,
  columns: Columns,
  context: LoweringContext,
): Sql {
  const started = withDrawsStarted(withStandIns(expression));
  const chosen = chooseDecimalForms(started, () => context.resources.triesNarrowDecimal());
  const root = withCorrelationsPacked(withShortCircuits(chosen), context.correlated);
  const sharing = new Sharing(root);
  const bound = new Map<TypedExpression, Sql>();

  // A subquery may hold the state of an aggregator, which two mentions of it must not share.
  const anySubquery = hasSubquery(root);
  const isLoweredAnew = (arg: TypedExpression): boolean => anySubquery && hasSubquery(arg);

  const lower: Lower = (node) => bound.get(node) ?? lowerBinding(node, sharing.toBindAt(node, bound));

  // DuckDB has no `let`, but a lambda over a list of one element does the same.
  const lowerBinding = (node: TypedExpression, [part, ...others]: readonly TypedExpression[]): Sql => {
    if (!part)
      return node.kind === "native"
        ? lowerNative(node, lower, isLoweredAnew)
        : lowerNode(node, lower, columns, context);
    const value = lower(part);
    const variable = sql`x${newColumnId()}`;
    bound.set(part, variable);
    const body = lowerBinding(node, others);
    bound.delete(part);
    return sql`(list_transform([${value}], lambda ${variable}: ${body})[1])`;
  };

  return lower(root);
}

function lowerNative(node: Native, lower: Lower, isLoweredAnew: (arg: TypedExpression) => boolean): Sql {
  const shared = node.args.map((arg) => (isLoweredAnew(arg) ? undefined : lower(arg)));
  const body = fill(node.template, (at) => shared[at] ?? lower(node.args[at]!));
  return mayLoseType(node) ? sql`CAST((${body}) AS ${engineType(node.type)})` : sql`(${body})`;
}

function lowerNode(
  node: Exclude<TypedExpression, Native>,
  lower: Lower,
  columns: Columns,
  context: LoweringContext,
): Sql {
  switch (node.kind) {
    case "column": {
      const column = columns.get(node.id) ?? context.correlated.get(node.id);
      if (!column) throw internalError(`The column ${node.label ?? node.id} is not in its operator's input.`);
      return column;
    }
    case "constant":
      return lowerConstant(node.value, node.type);
    case "variable":
      return sql`x${node.id}`;
    case "closure": {
      // The closure reads raw memory, so the types are made certain.
      const args = node.args.map((arg) => sql`CAST(${lower(arg)} AS ${engineType(arg.type)})`);
      return context.resources.closureCall(node, args);
    }
    case "lambda":
      return sql`lambda ${joined(node.parameters.map((id) => sql`x${id}`))}: ${lower(node.body)}`;
    case "aggregate":
      return lowerAggregate(node, lower);
    case "window":
      return lowerWindow(node, lower);
    case "grouping":
      return sql`grouping(${joined(node.keys.map(lower))})`;
    case "subquery":
      return lowerSubquery(node, lower, context);
    case "rowProperty":
      throw internalError(`The row's ${node.property} was not resolved.`);
  }
}

/** DuckDB forgets the type of a call with a NULL argument, and then cannot bind a lambda or a field to it. */
function mayLoseType({ type, args }: Native): boolean {
  return isNested(type) && args.some((arg) => arg.nullable && isFoldable(arg));
}

/** Empty where no key can tell rows apart. DuckDB would read a constant key as a position. */
export function orderClause(keys: readonly SortKey[], lower: Lower): Sql {
  const varying = keys.filter((key) => !isFoldable(key.expression));
  return varying.length === 0 ? sql`` : sql` ORDER BY ${sortKeys(varying, lower)}`;
}

function sortKeys(keys: readonly SortKey[], lower: Lower): Sql {
  const lowered = keys.map(({ expression, descending, nullsFirst }) => {
    const direction = descending ? sql`DESC` : sql`ASC`;
    return sql`${lower(expression)} ${direction} NULLS ${nullsFirst ? sql`FIRST` : sql`LAST`}`;
  });
  return joined(lowered);
}

function lowerAggregate(call: AggregateCall, lower: Lower): Sql {
  const distinct = call.isDistinct ? sql`DISTINCT ` : sql``;
  const order = orderClause(call.orderBy ?? [], lower);
  const nulls = call.ignoreNulls ? sql` IGNORE NULLS` : sql``;
  const filter = call.filter ? sql` FILTER (WHERE ${lower(call.filter)})` : sql``;
  return sql`${keyword(call.engineFunction)}(${distinct}${joined(call.args.map(lower))}${order}${nulls})${filter}`;
}

function lowerWindow({ function: call, partitionBy, orderBy, frame }: WindowCall, lower: Lower): Sql {
  const partitions = partitionBy.length === 0 ? sql`` : sql`PARTITION BY ${joined(partitionBy.map(lower))}`;
  const order = orderBy.length === 0 ? sql`` : sql` ORDER BY ${sortKeys(orderBy, lower)}`;
  return sql`${lowerAggregate(call, lower)} OVER (${partitions}${order}${frame ? lowerFrame(frame, lower) : sql``})`;
}

function lowerFrame(frame: TypedFrame, lower: Lower): Sql {
  return sql` ${keyword(frame.unit.toUpperCase())} BETWEEN ${lowerBound(frame.lower, lower)} AND ${lowerBound(frame.upper, lower)}`;
}

function lowerBound(bound: TypedFrameBound, lower: Lower): Sql {
  switch (bound.kind) {
    case "unboundedPreceding":
      return sql`UNBOUNDED PRECEDING`;
    case "currentRow":
      return sql`CURRENT ROW`;
    case "unboundedFollowing":
      return sql`UNBOUNDED FOLLOWING`;
    case "preceding":
    case "following":
      return sql`${lower(bound.distance ?? bound.offset)} ${keyword(bound.kind.toUpperCase())}`;
  }
}

function lowerSubquery(
  { form, query, value, correlations, type }: Subquery,
  lower: Lower,
  context: LoweringContext,
): Sql {
  const unordered = { ...query, order: [], output: form === "exists" ? [] : query.output };
  const inside = correlate(correlations, lower, context);
  const besideIt = context.pushdown.enter();
  const written = context.lowerQuery(unordered, inside);
  // DuckDB makes an aggregate of a subquery that gives one value.
  const select = value ? written : context.pushdown.guardTwiceVisited(written, standsAlone(inside));
  context.pushdown.leave(besideIt);
  if (value) return sql`(${lower(value)} IN (${select}))`;
  // Without the cast, DuckDB would read `a IN ((SELECT ...))` as IN with a subquery.
  return form === "exists" ? sql`EXISTS (${select})` : sql`CAST((${select}) AS ${engineType(type)})`;
}

/** The context inside a subquery or lateral join. */
export function correlate(
  correlations: readonly Correlation[],
  lower: Lower,
  context: LoweringContext,
): LoweringContext {
  const given = correlations.map(({ id, value }) => [id, lower(value)] as const);
  return { ...context, correlated: new Map([...context.correlated, ...given]) };
}
