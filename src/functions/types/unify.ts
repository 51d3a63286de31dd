import type { TypedExpression } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import { differentTypes } from "../core/errors.ts";
import { commonType } from "./coercion.ts";

/** Casts the arguments to their common type. */
export function unify<const Args extends readonly TypedExpression[]>(
  args: Args,
  context: CallContext,
): { [At in keyof Args]: TypedExpression } {
  const type = commonType(
    args.map((arg) => arg.type),
    context,
  );
  if (!type) throw differentTypes(context, args);
  return args.map((arg) => cast(arg, type, context)) as { [At in keyof Args]: TypedExpression };
}
