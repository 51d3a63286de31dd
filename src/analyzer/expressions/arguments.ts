import type { Argument, CallArguments } from "../../functions/core/binding.ts";
import type { CallContext } from "../../functions/core/context.ts";
import type { FunctionDefinition } from "../../functions/core/definition.ts";
import { literal } from "../../functions/core/expressions.ts";
import { lambdaLabel, VARIABLE_LABEL } from "../../functions/core/lambda-labels.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression, LambdaFunction, UnresolvedFunction } from "../../plan/expression.ts";
import { hasSubquery } from "../../plan/traversal.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Scope } from "../analysis.ts";
import { resolveIn, withRollupNulls } from "../analysis.ts";
import { toSortKey } from "./checks.ts";
import { expandStar, isStar } from "./stars.ts";
import { subqueriesIn, unsupportedSubquery } from "./subquery-limits.ts";

export function contextOf(
  call: UnresolvedFunction,
  definition: FunctionDefinition,
  scope: Scope,
): CallContext {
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
export function resolveArguments(
  call: UnresolvedFunction,
  scope: Scope,
  first?: TypedExpression,
): CallArguments {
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

export function plainValues(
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
      if (hasSubquery(result)) throw subqueryWithLambda();
      // The body has a label only once the function has told the parameters' types.
      argument.label = lambdaLabel(result.label ?? "", parameters.length);
      return result;
    },
  };
  return argument;
}
