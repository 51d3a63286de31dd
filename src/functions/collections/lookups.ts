import { isIntegral, types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import { derived, scalar } from "../core/definition.ts";
import { unexpectedInput } from "../core/errors.ts";
import { anyNullable, native, nativeAs, unlessNull } from "../core/expressions.ts";
import { any, array, int, named, oneOf, plain } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import {
  anyArray,
  anyMap,
  refuseUntypedNull,
  requireOrderable,
  tightest,
  unifyWithElement,
  widerWithoutStrings,
} from "./element-types.ts";
import { arrayItem, elementAt, mapValue } from "./extraction.ts";
import { arrayType, hasNullElement } from "./lists.ts";
import { unifyWithKey } from "./maps.ts";

type Pair = readonly [TypedExpression, TypedExpression];

function lookUp([collection, key]: Pair, isStrict: boolean, context: CallContext): TypedExpression {
  if (collection.type.kind === "map") return mapValue(...unifyWithKey(collection, key, tightest, context));
  if (collection.type.kind !== "array") throw unexpectedInput(context, 0, "array or map", collection);
  if (!isIntegral(key.type) || key.type.kind === "long") throw unexpectedInput(context, 1, "int", key);
  return elementAt(collection, cast(key, types.int, context), isStrict);
}

function sizeOf([collection]: readonly [TypedExpression], context: CallContext): TypedExpression {
  const size = collection.type.kind === "map" ? sql`cardinality(${collection})` : sql`len(${collection})`;
  const isMinusOneForNull = !context.ansi && context.get("spark.sql.legacy.sizeOfNull") !== "false";
  if (!isMinusOneForNull) return nativeAs(types.int, size);
  return native(types.int, sql`coalesce(CAST(${size} AS INTEGER), -1)`, false);
}

function contains(args: Pair, context: CallContext): TypedExpression {
  refuseUntypedNull(args, context);
  const [list, value] = unifyWithElement(...args, widerWithoutStrings, context);
  requireOrderable(value.type, context);
  const isFound = sql`list_contains(${list}, ${value})`;
  if (!arrayType(list).containsNull) return native(types.boolean, isFound);
  return native(
    types.boolean,
    sql`${isFound} OR CASE WHEN NOT (${hasNullElement(list)}) THEN false END`,
    true,
  );
}

function positionOf(args: Pair, context: CallContext): TypedExpression {
  const [list, value] = unifyWithElement(...args, tightest, context);
  requireOrderable(value.type, context);
  const position = unlessNull([list, value], sql`coalesce(list_position(${list}, ${value}), 0)`);
  return nativeAs(types.long, position, anyNullable(args));
}

const collection = named("collection", oneOf(anyArray, anyMap));

export const lookupFunctions = {
  size: derived([collection], sizeOf, {
    help: "The number of elements or entries. Without ANSI mode, NULL has size -1.",
    example: ["size(array(5, 2))", "2"],
  }),
  cardinality: derived([collection], sizeOf, {
    help: "Another name for `size`.",
    example: ["cardinality(map('pen', 2))", "1"],
  }),
  array_size: scalar([anyArray], types.int, ([list]) => sql`len(${list})`, {
    help: "The number of elements.",
    example: ["array_size(array(5, 2))", "2"],
  }),
  element_at: derived(
    [named("collection", any), named("key", plain(any))],
    (args, context) => lookUp(args, context.ansi, context),
    {
      help: "A map's value, or an array's element, counting from 1 or back from -1.",
      example: ["element_at(array(5, 2, 8), -1)", "8"],
    },
  ),
  try_element_at: derived(
    [named("collection", any), named("key", any)],
    (args, context) => lookUp(args, false, context),
    {
      help: "Like `element_at`, but NULL outside the array.",
      example: ["try_element_at(array(5, 2), 3)", "NULL"],
    },
  ),
  get: derived([array, named("index", int)], ([list, index]) => arrayItem(list, index, false), {
    help: "The element at an index from 0, or NULL outside the array.",
    example: ["get(array(5, 2), 1)", "2"],
  }),
  array_contains: derived([named("array", any), named("value", plain(any))], contains, {
    help: "Whether the array has the value. If it does not, a NULL element makes it unknown.",
    example: ["array_contains(array(5, 2), 2)", "true"],
  }),
  array_position: derived([named("array", any), named("value", plain(any))], positionOf, {
    help: "Where the value first stands, counting from 1, or 0 if it does not.",
    example: ["array_position(array(5, 2), 2)", "2"],
  }),
};
