import type { DataType } from "../../plan/data-type.ts";
import { isOrderable, types } from "../../plan/data-type.ts";
import type { Settings } from "../../plan/settings.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import { typeMismatch, unexpectedInput } from "../core/errors.ts";
import { family } from "../core/parameters.ts";
import { commonTypeWithoutStrings, tightestType } from "../types/coercion.ts";
import { arrayType } from "./lists.ts";

/** These two also take a bare NULL. */
export const anyArray = family("array", (type) => type.kind === "array", types.array(types.null));
export const anyMap = family("map", (type) => type.kind === "map", types.map(types.null, types.null));

/** How a function finds one type for two. Spark uses its old rules here, even in ANSI mode. */
export type Widening = (left: DataType, right: DataType, settings: Settings) => DataType | undefined;

/** Widens numbers and times, but turns nothing into a string. */
export const widerWithoutStrings: Widening = (left, right, settings) =>
  commonTypeWithoutStrings([left, right], { ...settings, ansi: false });

/** Like `widerWithoutStrings`, but it makes no new decimal type. */
export const tightest: Widening = (left, right, settings) =>
  tightestType(left, right, { ...settings, ansi: false });

export function castElements(
  list: TypedExpression,
  element: DataType,
  context: CallContext,
): TypedExpression {
  return cast(list, { ...arrayType(list), element }, context);
}

/** Casts an array's elements and a value to one type. */
export function unifyWithElement(
  list: TypedExpression,
  value: TypedExpression,
  widen: Widening,
  context: CallContext,
): [list: TypedExpression, value: TypedExpression] {
  if (list.type.kind !== "array") throw unexpectedInput(context, 0, "array", list);
  const type = widen(list.type.element, value.type, context);
  if (!type)
    throw mismatch("ARRAY_FUNCTION_DIFF_TYPES", "an array and one of its elements", list, value, context);
  return [castElements(list, type, context), cast(value, type, context)];
}

/** Casts two arrays to one type whose values can be compared. */
export function unifyArrays(
  left: TypedExpression,
  right: TypedExpression,
  context: CallContext,
): [left: TypedExpression, right: TypedExpression] {
  const type =
    left.type.kind === "array" &&
    right.type.kind === "array" &&
    tightest(left.type.element, right.type.element, context);
  if (!type) throw mismatch("BINARY_ARRAY_DIFF_TYPES", "two arrays of one type", left, right, context);
  requireOrderable(type, context);
  return [castElements(left, type, context), castElements(right, type, context)];
}

export function mismatch(
  subclass: string,
  expected: string,
  left: TypedExpression,
  right: TypedExpression,
  context: CallContext,
): Error {
  const found = `${simpleString(left.type)} and ${simpleString(right.type)}`;
  return typeMismatch(subclass, `${context.name} takes ${expected}, but got ${found}. Cast one of them.`);
}

export function requireOrderable(type: DataType, context: CallContext): void {
  if (isOrderable(type)) return;
  throw typeMismatch(
    "INVALID_ORDERING_TYPE",
    `${context.name} cannot compare values of type ${simpleString(type)}. Convert them first, as with to_json.`,
  );
}

export function refuseUntypedNull(args: readonly TypedExpression[], context: CallContext): void {
  if (args.every((arg) => arg.type.kind !== "null")) return;
  throw typeMismatch("NULL_TYPE", `${context.name} cannot take a NULL without a type. Cast it.`);
}
