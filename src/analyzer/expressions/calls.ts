import type { Argument, CallArguments } from "../../functions/core/binding.ts";
import { applyFunction, applyGenerator } from "../../functions/core/binding.ts";
import type { CallContext } from "../../functions/core/context.ts";
import type { FunctionDefinition, Generated, ValueFunction } from "../../functions/core/definition.ts";
import { literal, native } from "../../functions/core/expressions.ts";
import { lambdaLabel, VARIABLE_LABEL } from "../../functions/core/lambda-labels.ts";
import { sql } from "../../functions/core/sql.ts";
import type { StructType } from "../../plan/data-type.ts";
import { builtinFunctions } from "../../functions/table.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression, LambdaFunction, UnresolvedFunction } from "../../plan/expression.ts";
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
import { resolveIn, withRollupNulls } from "../analysis.ts";
import { correlate } from "./attributes.ts";
import { withCharsPadded } from "./char-padding.ts";
import { hasAggregate, hasWindow, toSortKey } from "./checks.ts";
import { aggregatorDefinition, closureDefinition, resolveScalarClosure } from "./closures.ts";
import { withOperandsBalanced } from "./connectives.ts";
import { findFunction } from "./function-lookup.ts";
import { withOperandsSkipped } from "./null-skipping.ts";
import { resolvePythonCall } from "./python.ts";
import { expandStar, isStar } from "./stars.ts";
import { isInSubquery } from "./subqueries.ts";
import { subqueriesIn, unsupportedSubquery } from "./subquery-limits.ts";

/** The function that a call names, or the user's function that it carries. */
export function definitionOf(
  { name, closure, isBuiltin }: UnresolvedFunction,
  scope: Scope,
): FunctionDefinition {
  if (closure) return closureDefinition(closure);
  return (isBuiltin && builtinFunctions.get(name)) || findFunction(name, scope.analysis.environment);
}

export function resolveCall(call: UnresolvedFunction, scope: Scope): TypedExpression {
  const definition = definitionOf(call, scope);
  switch (definition.kind) {
    case "scalar":
      return resolveChain(call, definition, scope);
    case "aggregate":
      return resolveAggregate(call, definition, scope);
    case "window":
      throw new KindlingError(
        "WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE",
        `${call.name} needs a window. Add .over(window), or OVER in SQL.`,
      );
    case "generator":
      throw new KindlingError(
        "UNSUPPORTED_GENERATOR.NESTED_IN_EXPRESSIONS",
        `${call.name} makes rows, so it must stand alone in a select. Select it first, and use its column.`,
      );
  }
}

/** First arguments are followed in a loop, since `a + b + c ...` can be deeper than the stack. */
function resolveChain(outer: UnresolvedFunction, definition: ValueFunction, scope: Scope): TypedExpression {
  const chain = [{ call: outer, definition }];
  for (let [inner] = outer.args; inner?.kind === "unresolvedFunction"; [inner] = inner.args) {
    const found = definitionOf(inner, scope);
    if (found.kind !== "scalar" || isInSubquery(inner)) break;
    chain.push({ call: inner, definition: found });
  }
  let result: TypedExpression | undefined;
  chain.reverse().forEach((link, at) => {
    result = withRollupNulls(resolveScalar(link.call, link.definition, scope, result), scope);
    if (chain[at + 1]?.call.name !== link.call.name)
      result = withOperandsBalanced(result, scope.analysis.functions);
  });
  return result!;
}

function resolveScalar(
  call: UnresolvedFunction,
  definition: ValueFunction,
  scope: Scope,
  first: TypedExpression | undefined,
): TypedExpression {
  const [args, context] = [resolveArguments(call, scope, first), contextOf(call, definition, scope)];
  if (definition.closure?.kind === "python")
    return resolvePythonCall(call.name, definition.closure, args, context);
  if (definition.closure?.kind !== "scalar") {
    const padded = withCharsPadded(call.name, args, context);
    const isBuiltin = definition === builtinFunctions.get(call.name);
    const result = applyFunction(
      definition,
      isBuiltin ? withOperandsSkipped(call.name, padded) : padded,
      context,
    );
    return call.isRow ? { ...result, label: rowLabel(result, plainValues(call, args)) } : result;
  }
  return resolveScalarClosure(call.name, definition.closure, plainValues(call, args), scope);
}

function rowLabel(row: TypedExpression, members: readonly TypedExpression[]): string {
  const pairs = (row.type as StructType).fields.map(({ name }, at) => `${name}, ${members[at]!.label}`);
  return `named_struct(${pairs.join(", ")})`;
}

/** The generator's columns, or `undefined` if the expression is not a call of one. */
export function tryGenerator(expression: Expression, scope: Scope): Generated | undefined {
  if (expression.kind !== "unresolvedFunction") return undefined;
  const definition = definitionOf(expression, scope);
  if (definition.kind !== "generator") return undefined;
  return applyGenerator(
    definition,
    resolveArguments(expression, scope),
    contextOf(expression, definition, scope),
  );
}

function resolveAggregate(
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

function contextOf(call: UnresolvedFunction, definition: FunctionDefinition, scope: Scope): CallContext {
  const { name, isDistinct = false, ignoreNulls } = call;
  const { kind, accepts = [] } = definition;
  const refused =
    (isDistinct && kind !== "aggregate" && "DISTINCT") ||
    (call.filter && kind !== "aggregate" && "FILTER") ||
    (ignoreNulls && !accepts.includes("ignoreNulls") && "IGNORE NULLS") ||
    (call.withinGroup && !accepts.includes("withinGroup") && "WITHIN GROUP");
  if (refused) {
    throw new KindlingError(
      "INVALID_SQL_SYNTAX.FUNCTION_WITH_UNSUPPORTED_SYNTAX",
      `${name} does not take ${refused}. Remove it.`,
    );
  }
  const withinGroup = call.withinGroup?.map((order) => toSortKey(resolveIn(scope, order.child), order));
  const { functions } = scope.analysis;
  const repetition = functions.repetition ?? (scope.variables?.length ? "lambda" : undefined);
  return { ...functions, name, isDistinct, ignoreNulls, withinGroup, repetition };
}

/** `first` is the first argument, where that is resolved already. */
function resolveArguments(call: UnresolvedFunction, scope: Scope, first?: TypedExpression): CallArguments {
  if (isCountOfRows(call)) return { positional: [literal.int(1)] };
  const positional: Argument[] = first ? [first] : [];
  const named: [string, Argument][] = [];
  const resolve = (arg: Expression): Argument =>
    arg.kind === "lambdaFunction" ? lambdaArgument(arg, scope) : resolveIn(scope, arg);
  for (const arg of call.args.slice(positional.length)) {
    if (arg.kind === "namedArgument") named.push([arg.name, resolve(arg.value)]);
    else if (named.length > 0) {
      throw new KindlingError(
        "UNEXPECTED_POSITIONAL_ARGUMENT",
        `In ${call.name}, put the named arguments last.`,
      );
    } else if (isStar(arg))
      positional.push(...expandStar(arg, scope).map(({ value }) => withRollupNulls(value, scope)));
    else positional.push(resolve(arg));
  }
  const values = positional.filter((arg) => arg.kind !== "lambdaArgument");
  if (values.length < positional.length && subqueriesIn(values).length > 0) throw subqueryWithLambda();
  return { positional, named };
}

function subqueryWithLambda(): KindlingError {
  return unsupportedSubquery(
    "HIGHER_ORDER_FUNCTION",
    "A call with a lambda cannot hold a subquery. Select it as a column first.",
  );
}

function plainValues(
  { name }: UnresolvedFunction,
  { positional, named = [] }: CallArguments,
): TypedExpression[] {
  const values = positional.filter((arg) => arg.kind !== "lambdaArgument");
  if (named.length === 0 && values.length === positional.length) return values;
  throw new KindlingError("NAMED_PARAMETERS_NOT_SUPPORTED", `${name} takes plain values, by position.`);
}

function isCountOfRows({ name, args: [only, ...others], isDistinct }: UnresolvedFunction): boolean {
  if (name !== "count" || isDistinct || only?.kind !== "unresolvedStar" || others.length > 0) return false;
  if (!only.target) return !only.except;
  throw new KindlingError(
    "INVALID_USAGE_OF_STAR_WITH_TABLE_IDENTIFIER_IN_COUNT",
    `count(${only.target.join(".")}.*) is not allowed. Write count(*), or name the columns.`,
  );
}

function lambdaArgument({ parameters, body }: LambdaFunction, scope: Scope): Argument {
  if (new Set(parameters.map((name) => name.toLowerCase())).size < parameters.length) {
    throw new KindlingError(
      "INVALID_LAMBDA_FUNCTION_CALL.DUPLICATE_ARG_NAMES",
      "Give a lambda's parameters different names.",
    );
  }
  const argument = {
    kind: "lambdaArgument" as const,
    arity: parameters.length,
    label: "",
    apply(...values: TypedExpression[]): TypedExpression {
      if (values.length < parameters.length) {
        throw new KindlingError(
          "INVALID_LAMBDA_FUNCTION_CALL.NUM_ARGS_MISMATCH",
          `The lambda has ${parameters.length} parameters, but is given ${values.length}.`,
        );
      }
      const own = parameters.map((name, at) => ({
        name,
        value: { ...values[at]!, name, label: VARIABLE_LABEL },
      }));
      const result = resolveIn({ ...scope, variables: [...own, ...(scope.variables ?? [])] }, body);
      if (containsNode(result, ({ kind }) => kind === "subquery")) throw subqueryWithLambda();
      // The body has a label only once the function has told the parameters' types.
      argument.label = lambdaLabel(result.label ?? "", parameters.length);
      return result;
    },
  };
  return argument;
}
