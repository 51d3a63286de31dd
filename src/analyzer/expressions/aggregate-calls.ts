import { applyFunction } from "../../functions/core/binding.ts";
import type { CallContext } from "../../functions/core/context.ts";
import type { ValueFunction } from "../../functions/core/definition.ts";
import { native } from "../../functions/core/expressions.ts";
import { sql } from "../../functions/core/sql.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression, UnresolvedFunction } from "../../plan/expression.ts";
import {
  columnsOf,
  containsNode,
  isFoldable,
  isVolatile,
  nodesOf,
  replaceNodes,
} from "../../plan/traversal.ts";
import type { AggregateCall, TypedExpression } from "../../plan/typed-expression.ts";
import type { Scope } from "../analysis.ts";
import { resolveIn } from "../analysis.ts";
import { contextOf, resolveArguments } from "./arguments.ts";
import { correlate } from "./attributes.ts";
import { hasAggregate, hasWindow } from "./checks.ts";
import { aggregatorDefinition } from "./closures.ts";
import { resolvePythonCall } from "./python.ts";
import { unsupportedSubquery } from "./subquery-limits.ts";

export function resolveAggregateCall(
  call: UnresolvedFunction,
  definition: ValueFunction,
  scope: Scope,
): TypedExpression {
  const { outer } = scope.analysis;
  const correlatedBefore = outer?.correlations.length ?? 0;
  const inner: Scope = {
    ...scope,
    layers: scope.aggregateLayers ?? scope.layers,
    leadingAliases: undefined,
    rolledUp: undefined,
    aliasesRefusedIn: "AGGREGATE_FUNC",
  };
  const result = applyAggregate(call, definition, inner, undefined, (leaf) => leaf);

  // An aggregate of nothing but the outer query's columns is computed by the outer query.
  const outerValues = new Map(outer?.correlations.map(({ id, value }) => [id, value]));
  const read = [...columnsOf([result])];
  if (!outer || !read.some((id) => outerValues.has(id))) return result;
  if (!read.every((id) => outerValues.has(id))) {
    throw unsupportedSubquery(
      "AGGREGATE_FUNCTION_MIXED_OUTER_LOCAL_REFERENCES",
      `${result.label} mixes the subquery's columns with the outer query's. Move the outer ones out of the aggregate.`,
    );
  }
  outer.correlations.length = correlatedBefore;
  const inOuter = replaceNodes(result, (node) =>
    node.kind === "column" ? outerValues.get(node.id) : undefined,
  );
  return correlate(inOuter, outer);
}

/** Applies DISTINCT and FILTER, and then `finish`, to each of DuckDB's aggregates that the function is made of. */
export function applyAggregate(
  call: UnresolvedFunction,
  definition: ValueFunction,
  scope: Scope,
  window: CallContext["window"],
  finish: (leaf: AggregateCall) => TypedExpression,
): TypedExpression {
  const args = resolveArguments(call, scope);
  const values = args.positional.filter((arg) => arg.kind !== "lambdaArgument");
  if (!window) refuseNesting(call, values);
  const filter = call.filter && resolveFilter(call.filter, scope);
  const { closure } = definition;
  const own = closure?.kind === "aggregator" ? aggregatorDefinition(closure, scope) : definition;
  const context = { ...contextOf(call, definition, scope), window };
  const result =
    closure?.kind === "python"
      ? resolvePythonCall(call.name, closure, args, context)
      : applyFunction(own, args, context);
  const given = nodesOf(values);
  const modified = replaceNodes(result, (node) => {
    if (given.has(node)) return node;
    if (node.kind !== "aggregate") return undefined;
    const leaf = { ...node, isDistinct: node.isDistinct ?? call.isDistinct };
    return finish(filter ? withFilter(leaf, filter, scope) : leaf);
  });
  return { ...modified, label: filter ? `${result.label} FILTER (WHERE ${filter.label})` : result.label };
}

export function withFilter(leaf: AggregateCall, filter: TypedExpression, { analysis }: Scope): AggregateCall {
  // DuckDB computes the arguments for every row, and so would raise errors in rows that the filter leaves out.
  const guarded = (arg: TypedExpression): TypedExpression =>
    arg.kind === "column" || isFoldable(arg)
      ? arg
      : native(arg.type, sql`CASE WHEN ${filter} THEN ${arg} END`, true);
  return {
    ...leaf,
    args: leaf.args.map(guarded),
    filter: leaf.filter ? analysis.functions.call("and", filter, leaf.filter) : filter,
  };
}

function refuseNesting({ name }: UnresolvedFunction, args: readonly TypedExpression[]): void {
  if (args.some(hasAggregate)) {
    throw new KindlingError(
      "NESTED_AGGREGATE_FUNCTION",
      `${name} cannot take another aggregate. Aggregate in two steps.`,
    );
  }
  if (args.some((arg) => isVolatile(arg) || containsNode(arg, ({ kind }) => kind === "rowProperty"))) {
    throw new KindlingError(
      "AGGREGATE_FUNCTION_WITH_NONDETERMINISTIC_EXPRESSION",
      `${name} cannot take a random value. Select that as a column first.`,
    );
  }
  if (args.some(hasWindow)) {
    throw new KindlingError(
      "UNSUPPORTED_FEATURE.WINDOW_FUNCTION_INSIDE_AGGREGATE",
      `${name} cannot take a window function. Select that as a column first.`,
    );
  }
}

function resolveFilter(filter: Expression, scope: Scope): TypedExpression {
  const condition = resolveIn(scope, filter);
  const problem =
    (condition.type.kind !== "boolean" && "NOT_BOOLEAN") ||
    (hasAggregate(condition) && "CONTAINS_AGGREGATE") ||
    (hasWindow(condition) && "CONTAINS_WINDOW_FUNCTION");
  if (!problem) return condition;
  throw new KindlingError(
    `INVALID_AGGREGATE_FILTER.${problem}`,
    "FILTER takes a boolean condition on single rows.",
  );
}
