import { notImplemented } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { FunctionContext } from "../core/context.ts";

/** `base[key]` and `base.key`: a struct's field, that field of each struct in an array, an element or a map's value. */
export function extractValue(
  _base: TypedExpression,
  _key: TypedExpression,
  _context: FunctionContext,
): TypedExpression {
  throw notImplemented("Reading a nested value");
}

/** `withField`, or without a value, `dropFields`. */
export function updateField(
  _struct: TypedExpression,
  _path: readonly string[],
  _value: TypedExpression | undefined,
  _context: FunctionContext,
): TypedExpression {
  throw notImplemented("Changing a struct's fields");
}
