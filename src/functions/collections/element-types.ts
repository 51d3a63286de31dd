import type { DataType } from "../../plan/data-type.ts";
import { childTypes, isIntegral, isNested, isOrderable, types } from "../../plan/data-type.ts";
import type { Settings } from "../../plan/settings.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import { typeMismatch } from "../core/errors.ts";
import { family } from "../core/parameters.ts";
import { widerType } from "../types/coercion.ts";
import { arrayType } from "./lists.ts";

/** These two also take a bare NULL. */
export const anyArray = family("array", (type) => type.kind === "array", types.array(types.null));
export const anyMap = family("map", (type) => type.kind === "map", types.map(types.null, types.null));

/** How a function finds one type for two. Spark uses its old rules here, even in ANSI mode. */
export type Widening = (left: DataType, right: DataType, settings: Settings) => DataType | undefined;

type LeafTest = (left: DataType, right: DataType, wider: DataType) => boolean;

function wideningWhere(isAllowed: LeafTest): Widening {
  const holds: LeafTest = (left, right, wider) => {
    if (left.kind === "null" || right.kind === "null") return true;
    if (!isNested(wider)) return isAllowed(left, right, wider);
    return childTypes(wider).every((child, at) =>
      holds(childTypes(left)[at]!, childTypes(right)[at]!, child),
    );
  };
  return (left, right, settings) => {
    const wider = widerType(left, right, { ...settings, ansi: false });
    return wider && holds(left, right, wider) ? wider : undefined;
  };
}

function keepsStringsApart(left: DataType, right: DataType): boolean {
  return (left.kind === "string") === (right.kind === "string");
}

/** Widens numbers and times, but turns nothing into a string. */
export const widerWithoutStrings = wideningWhere(keepsStringsApart);

/** Like `widerWithoutStrings`, but a decimal stays as it is. */
export const tightestType = wideningWhere(
  (left, right, wider) =>
    keepsStringsApart(left, right) &&
    ((left.kind !== "decimal" && right.kind !== "decimal") ||
      [left, right].every((type) => isIntegral(type) || sameType(type, wider))),
);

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
  const type = list.type.kind === "array" ? widen(list.type.element, value.type, context) : undefined;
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
    tightestType(left.type.element, right.type.element, context);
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
