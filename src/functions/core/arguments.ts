import type { TypedExpression } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext, FunctionContext } from "./context.ts";
import { unexpectedInput } from "./errors.ts";
import type { Parameter } from "./parameters.ts";

/** Casts an argument to the type that the parameter takes it as, or throws. `at` counts from 0. */
export function coerceArgument(
  parameter: Parameter,
  arg: TypedExpression,
  at: number,
  context: CallContext,
): TypedExpression {
  const type = parameter.accept(arg.type, context);
  if (!type) throw unexpectedInput(context, at, parameter.description, arg);
  return cast(arg, type, context);
}

/** The value of a string argument that is the same for every row, or `undefined` for any other. */
export function constantText(arg: TypedExpression, context: FunctionContext): string | null | undefined {
  return context.constant(arg) as string | null | undefined;
}

/** Like `constantText`, where NULL is no use. */
export function knownText(arg: TypedExpression, context: FunctionContext): string | undefined {
  const known = context.constant(arg);
  return typeof known === "string" ? known : undefined;
}

/** The value of an int literal. It only chooses shorter SQL, so nothing is evaluated for it. */
export function literalInt(value: TypedExpression): number | undefined {
  return value.kind === "constant" && typeof value.value === "number" ? value.value : undefined;
}
