import { KindlingError } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import { isVolatile } from "../../plan/traversal.ts";

import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import { literalLabel } from "../../values/value-text.ts";
import { coerceArgument } from "./arguments.ts";
import type { CallContext, LambdaArgument } from "./context.ts";
import type { Generated, GeneratorFunction, ValueFunction } from "./definition.ts";
import { drawingIfReached } from "./drawing.ts";
import { typeMismatch, wrongArgumentCount } from "./errors.ts";
import { lambdaLabel } from "./lambda-labels.ts";
import type { Parameter } from "./parameters.ts";

export type Argument = TypedExpression | (LambdaArgument & { readonly label: string });

export interface CallArguments {
  readonly positional: readonly Argument[];
  readonly named?: readonly (readonly [name: string, value: Argument])[];
}

/** Checks and coerces the arguments, and gives the function's expression under its Spark name. */
export function applyFunction(
  definition: ValueFunction,
  args: CallArguments,
  context: CallContext,
): TypedExpression {
  const given = arrange(definition.parameters, args, context);
  const bound = bind(definition.parameters, definition.isConditional ? asSkippable(given) : given, context);
  const result = definition.resolve(bound, context);
  const labels = given.flatMap((arg) => (arg ? [labelOf(arg, context)] : []));
  const distinct = context.isDistinct ? "DISTINCT " : "";
  const values = bound.flat().filter((arg): arg is Argument => arg !== undefined);
  const isPlainCall = definition.kind === "scalar" && values.every((arg) => arg.kind !== "lambdaArgument");
  return {
    ...result,
    nullable: definition.nullable ?? result.nullable,
    label: definition.label?.(labels, context, result) ?? `${context.name}(${distinct}${labels.join(", ")})`,
    origin: isPlainCall && isRepeatable(result, values) ? { name: context.name, args: values } : undefined,
    name: undefined,
    metadata: undefined,
  };
}

export function applyGenerator(
  definition: GeneratorFunction,
  args: CallArguments,
  context: CallContext,
): Generated {
  const given = arrange(definition.parameters, args, context);
  return definition.resolve(bind(definition.parameters, given, context), context);
}

function asSkippable([first, ...others]: readonly (Argument | undefined)[]): (Argument | undefined)[] {
  const isValue = (arg: Argument | undefined) => arg !== undefined && arg.kind !== "lambdaArgument";
  return [
    first,
    ...others.map((arg) => (isValue(first) && isValue(arg) ? drawingIfReached(arg, first) : arg)),
  ];
}

/** Two calls with equal arguments are equal, unless the function itself draws random numbers. */
function isRepeatable(result: TypedExpression, args: readonly TypedExpression[]): boolean {
  return !isVolatile(result, new Set(args));
}

function labelOf(arg: Argument, { timeZone }: CallContext): string {
  return arg.label ?? (arg.kind === "constant" ? literalLabel(arg.value, arg.type, timeZone) : "");
}

/** Puts the arguments in the parameters' order, with the defaults filled in. */
function arrange(
  parameters: readonly Parameter[],
  { positional, named = [] }: CallArguments,
  context: CallContext,
): (Argument | undefined)[] {
  const given: (Argument | undefined)[] = [...positional];
  for (const [name, value] of named) {
    const at = parameters.findIndex((parameter) => parameter.name && sameName(parameter.name, name));
    if (at < 0) throw unknownParameter(parameters, name, context);
    if (given[at]) {
      throw new KindlingError(
        "DUPLICATE_ROUTINE_PARAMETER_ASSIGNMENT",
        `${context.name} got its argument ${quoteName(name)} twice. Remove one.`,
      );
    }
    given[at] = value;
  }
  const isMissing = parameters.some(
    ({ isOptional, isRepeated }, at) => !isOptional && !isRepeated && !given[at],
  );
  const hasTooMany = given.length > parameters.length && !parameters.at(-1)?.isRepeated;
  if (isMissing || hasTooMany) {
    throw wrongArgumentCount(context, expectedCount(parameters), positional.length + named.length);
  }
  parameters.forEach(({ fallback, isLambda }, at) => {
    const arg = given[at];
    if (isLambda && arg && arg.kind !== "lambdaArgument") given[at] = constantLambda(arg, context);
    if (fallback) given[at] ??= fallback;
  });
  return given;
}

type Bound = Argument | undefined | (Argument | undefined)[];

function bind(
  parameters: readonly Parameter[],
  given: readonly (Argument | undefined)[],
  context: CallContext,
): Bound[] {
  return parameters.map((parameter, at) =>
    parameter.isRepeated
      ? given.slice(at).map((arg, extra) => arg && coerce(parameter, arg, at + extra, context))
      : given[at] && coerce(parameter, given[at], at, context),
  );
}

function coerce(parameter: Parameter, arg: Argument, at: number, context: CallContext): Argument {
  const place = `Argument ${at + 1} of ${context.name}`;
  if (arg.kind === "lambdaArgument") {
    if (parameter.isLambda) return arg;
    throw new KindlingError(
      "INVALID_LAMBDA_FUNCTION_CALL.NON_HIGHER_ORDER_FUNCTION",
      `${place} cannot be a lambda.`,
    );
  }
  const converted = coerceArgument(parameter, arg, at, context);
  if (!parameter.mustBeConstant) return converted;
  const value = context.constant(converted);
  if (value === undefined) {
    throw typeMismatch("NON_FOLDABLE_INPUT", `${place} must be a constant, but it is ${arg.label ?? "not"}.`);
  }
  return { ...constant(converted.type, value), label: arg.label };
}

/** In SQL, a plain expression stands for a lambda that ignores its parameters. */
function constantLambda(body: TypedExpression, context: CallContext): Argument {
  const argument = {
    kind: "lambdaArgument" as const,
    arity: 0,
    label: "",
    apply(...values: TypedExpression[]): TypedExpression {
      argument.label = lambdaLabel(labelOf(body, context), values.length);
      return body;
    },
  };
  return argument;
}

function expectedCount(parameters: readonly Parameter[]): string {
  const least = parameters.filter(({ isOptional, isRepeated }) => !isOptional && !isRepeated).length;
  if (parameters.at(-1)?.isRepeated) return `at least ${least}`;
  return least === parameters.length ? String(least) : `${least} to ${parameters.length}`;
}

function unknownParameter(
  parameters: readonly Parameter[],
  name: string,
  context: CallContext,
): KindlingError {
  const names = parameters.flatMap((parameter) => parameter.name ?? []);
  if (names.length === 0) {
    return new KindlingError(
      "NAMED_PARAMETERS_NOT_SUPPORTED",
      `${context.name} takes its arguments by position.`,
    );
  }
  return new KindlingError(
    "UNRECOGNIZED_PARAMETER_NAME",
    `${context.name} has no parameter ${quoteName(name)}. It has ${names.map(quoteName).join(", ")}.`,
  );
}
