import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext, LambdaArgument } from "../core/context.ts";
import { typeMismatch } from "../core/errors.ts";

/** The lambda must name at least `required` of the values, unless it is a plain expression. */
export function applyLambda(
  body: LambdaArgument,
  values: readonly TypedExpression[],
  required = values.length,
): TypedExpression {
  if (body.arity === 0 || body.arity >= required)
    return body.apply(...values.slice(0, body.arity || required));
  throw new KindlingError(
    "INVALID_LAMBDA_FUNCTION_CALL.NUM_ARGS_MISMATCH",
    `The lambda needs ${required} parameters, but has ${body.arity}.`,
  );
}

export function requireCondition(result: TypedExpression, context: CallContext): TypedExpression {
  if (result.type.kind === "boolean") return result;
  if (result.type.kind === "null") return cast(result, types.boolean, context);
  throw typeMismatch(
    "UNEXPECTED_INPUT_TYPE",
    `The lambda of ${context.name} must give a boolean, but gives ${simpleString(result.type)}. Write a comparison.`,
  );
}
