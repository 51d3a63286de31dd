import { applyFunction, applyGenerator } from "../../functions/core/binding.ts";
import type { FunctionDefinition, Generated, ValueFunction } from "../../functions/core/definition.ts";
import { builtinFunctions } from "../../functions/table.ts";
import type { StructType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression, UnresolvedFunction } from "../../plan/expression.ts";
import { internalFunctionError, isInternalFunction } from "../../plan/internal-functions.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Scope } from "../analysis.ts";
import { withRollupNulls } from "../analysis.ts";
import { resolveAggregateCall } from "./aggregate-calls.ts";
import { contextOf, plainValues, resolveArguments } from "./arguments.ts";
import { withCharsPadded } from "./char-padding.ts";
import { closureDefinition, resolveScalarClosure } from "./closures.ts";
import { withOperandsBalanced } from "./connectives.ts";
import { findFunction } from "./function-lookup.ts";
import { scopeFor } from "./matches.ts";
import { withOperandsSkipped } from "./null-skipping.ts";
import { resolvePythonCall } from "./python.ts";
import { checkSubqueriesInGenerator } from "./subquery-limits.ts";

/** The function that a call names, or the user's function that it carries. */
export function definitionOf(
  { name, closure, isBuiltin }: UnresolvedFunction,
  scope: Scope,
): FunctionDefinition {
  if (closure) return closureDefinition(closure);
  if (isBuiltin && isInternalFunction(name)) throw internalFunctionError(name);
  return (isBuiltin && builtinFunctions.get(name)) || findFunction(name, scope.analysis.environment);
}

export function resolveCall(call: UnresolvedFunction, scope: Scope): TypedExpression {
  const definition = definitionOf(call, scope);
  switch (definition.kind) {
    case "scalar":
      return resolveChain(call, definition, scope);
    case "aggregate":
      return resolveAggregateCall(call, definition, scope);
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
  const chain = [{ call: outer, definition, scope }];
  for (let [inner] = outer.args; inner?.kind === "unresolvedFunction"; [inner] = inner.args) {
    const found = definitionOf(inner, scope);
    if (found.kind !== "scalar") break;
    chain.push({ call: inner, definition: found, scope: scopeFor(inner, chain.at(-1)!.scope) });
  }
  let result: TypedExpression | undefined;
  chain.reverse().forEach((link, at) => {
    result = withRollupNulls(resolveScalar(link.call, link.definition, link.scope, result), scope);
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
  const args = resolveArguments(expression, scope);
  checkSubqueriesInGenerator(args.positional.filter((arg) => arg.kind !== "lambdaArgument"));
  return applyGenerator(definition, args, contextOf(expression, definition, scope));
}
