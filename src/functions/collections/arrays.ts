import { field, isIntegral, isNested, types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import { derived } from "../core/definition.ts";
import { structSql } from "../core/engine-types.ts";
import { unexpectedInput } from "../core/errors.ts";
import { anyNullable, makeArray, native, raise, unlessNull } from "../core/expressions.ts";
import { any, family, int, named, optional, plain, repeated, strictly } from "../core/parameters.ts";
import { joined, sql } from "../core/sql.ts";
import { unify } from "../types/unify.ts";
import { anyArray, castElements, requireOrderable, tightest, unifyWithElement } from "./element-types.ts";
import {
  arrayType,
  concatLists,
  filterList,
  hasNullElement,
  onceBoth,
  transformList,
  withoutNulls,
} from "./lists.ts";
import { ownName } from "./structs.ts";

type Pair = readonly [TypedExpression, TypedExpression];
type Triple = readonly [TypedExpression, TypedExpression, TypedExpression];

const nestedArray = family(
  "array of arrays",
  (type) => type.kind === "array" && type.element.kind === "array",
);

function createArray(values: readonly TypedExpression[], context: CallContext): TypedExpression {
  const elements = unify(values, context);
  return makeArray(elements[0]?.type ?? types.null, elements);
}

function withElement(args: Pair, place: "first" | "last", context: CallContext): TypedExpression {
  const [list, value] = unifyWithElement(...args, tightest, context);
  const added = makeArray(value.type, [value]);
  const result = place === "first" ? concatLists(added, list) : concatLists(list, added);
  return { ...result, type: types.array(value.type) };
}

function insert([target, index, item]: Triple, context: CallContext): TypedExpression {
  if (!isIntegral(index.type) || index.type.kind === "long") throw unexpectedInput(context, 1, "int", index);
  const [list, value] = unifyWithElement(target, item, tightest, context);
  const position = cast(index, types.long, context);
  const isLegacy = context.get("spark.sql.legacy.negativeIndexInArrayInsert") === "true";
  const after = isLegacy ? sql`-${position}` : sql`(-${position} - 1)`;
  const before = sql`CASE WHEN ${position} > 0 THEN ${position} - 1 ELSE len(${list}) - ${after} END`;
  const zero = raise("INVALID_INDEX_OF_ZERO", "There is no index 0. The first place is 1, and the last -1.");
  // Past either end, the gap is filled with nulls.
  const body = sql`CASE WHEN ${position} = 0 THEN ${zero}
    WHEN ${before} < 0 THEN list_concat(list_resize([${value}], 1 - ${before}), ${list})
    ELSE list_concat(list_resize(${list}, ${before}), [${value}], ${list}[${before} + 1:]) END`;
  return native(types.array(value.type), unlessNull([list, position], body), anyNullable([list, position]));
}

function remove(args: Pair, context: CallContext): TypedExpression {
  const [list, value] = unifyWithElement(...args, tightest, context);
  requireOrderable(value.type, context);
  return onceBoth(list, value, (items, unwanted) => {
    const kept = filterList(items, (element) => sql`${element} IS DISTINCT FROM ${unwanted}`);
    return native(list.type, unlessNull([unwanted], kept), anyNullable(args));
  });
}

function slice([list, start, length]: Triple): TypedExpression {
  const first = sql`CASE WHEN ${start} < 0 THEN len(${list}) + ${start} + 1 ELSE ${start} END`;
  const body = sql`CASE
    WHEN ${start} = 0 THEN ${raise("INVALID_PARAMETER_VALUE.START", "slice cannot start at 0. The first element is 1.")}
    WHEN ${length} < 0 THEN ${raise("INVALID_PARAMETER_VALUE.LENGTH", "slice needs a length of 0 or more, but got ", length, ".")}
    WHEN ${first} < 1 THEN [] ELSE ${list}[${first}:${first} + ${length} - 1] END`;
  return native(list.type, unlessNull([list, start, length], body));
}

function flatten(lists: TypedExpression): TypedExpression {
  const { element, containsNull } = arrayType(lists);
  const body = sql`CASE WHEN NOT (${hasNullElement(lists)}) THEN flatten(${lists}) END`;
  return native(element, body, lists.nullable || containsNull);
}

function zip(lists: readonly TypedExpression[]): TypedExpression {
  const entry = types.struct(
    lists.map((list, at) => field(ownName(list) ?? String(at), arrayType(list).element)),
  );
  if (lists.length === 0) return makeArray(entry, []);
  const zipped = native(types.array(entry, false), unlessNull(lists, sql`list_zip(${joined(lists)})`));
  // DuckDB's zipped structs have no field names.
  return transformList(zipped, (row) => {
    const members = lists.map((_, at) => sql`struct_extract_at(${row}, ${at + 1})`);
    return native(entry, structSql(entry, members), false);
  });
}

function join(
  [list, delimiter, replacement]: readonly [TypedExpression, TypedExpression, TypedExpression | undefined],
  context: CallContext,
): TypedExpression {
  if (isNested(arrayType(list).element)) throw unexpectedInput(context, 0, "array of strings", list);
  const texts = castElements(list, types.string, context);
  const pieces = replacement
    ? onceBoth(texts, replacement, (items, filler) =>
        transformList(items, (piece) => native(types.string, sql`coalesce(${piece}, ${filler})`)),
      )
    : texts;
  const args = replacement ? [list, delimiter, replacement] : [list, delimiter];
  return native(
    types.string,
    unlessNull(args, context.call("concat_ws", delimiter, pieces)),
    anyNullable(args),
  );
}

const arrayAndValue = [named("array", any), named("value", plain(any))] as const;

export const arrayFunctions = {
  array: derived([named("elements", repeated(any))], ([values], context) => createArray(values, context), {
    help: "An array of the values.",
    example: ["array(5, 2)", "[5, 2]"],
  }),
  array_repeat: derived(
    [named("element", any), named("count", strictly(types.int))],
    ([element, count]) =>
      native(
        types.array(element.type, element.nullable),
        sql`repeat([${element}], ${count})`,
        count.nullable,
      ),
    { help: "An array that holds the value so many times.", example: ["array_repeat(7, 3)", "[7, 7, 7]"] },
  ),
  array_append: derived(arrayAndValue, (args, context) => withElement(args, "last", context), {
    help: "The array with the value at its end.",
    example: ["array_append(array(5), 2)", "[5, 2]"],
  }),
  array_prepend: derived(arrayAndValue, (args, context) => withElement(args, "first", context), {
    help: "The array with the value at its start.",
    example: ["array_prepend(array(5), 2)", "[2, 5]"],
  }),
  array_insert: derived([named("array", any), named("position", any), named("value", plain(any))], insert, {
    help: "The array with the value at a position, counting from 1 or back from -1. Nulls fill any gap.",
    example: ["array_insert(array(5), 3, 2)", "[5, null, 2]"],
  }),
  array_remove: derived(arrayAndValue, remove, {
    help: "The array without the elements that equal the value.",
    example: ["array_remove(array(5, 2, 5), 5)", "[2]"],
  }),
  array_compact: derived([anyArray], ([list]) => withoutNulls(list), {
    help: "The array without its nulls.",
    example: ["array_compact(array(5, NULL))", "[5]"],
  }),
  slice: derived([anyArray, named("start", int), named("length", int)], slice, {
    help: "So many elements from a start, counting from 1 or back from -1.",
    example: ["slice(array(5, 2, 8), 2, 9)", "[2, 8]"],
  }),
  flatten: derived([nestedArray], ([lists]) => flatten(lists), {
    help: "One array from an array of arrays.",
    example: ["flatten(array(array(5), array(2, 8)))", "[5, 2, 8]"],
  }),
  arrays_zip: derived([named("arrays", repeated(anyArray))], ([lists]) => zip(lists), {
    help: "An array of structs, with a field from each array. Nulls pad the shorter ones.",
    example: ["arrays_zip(array(5, 2), array('a'))", "[{5, a}, {2, null}]"],
  }),
  array_join: derived(
    [
      anyArray,
      named("delimiter", plain(strictly(types.string))),
      named("nullReplacement", optional(plain(strictly(types.string)))),
    ],
    join,
    {
      help: "The elements as text, with the delimiter between. Nulls are left out, unless given a replacement.",
      example: ["array_join(array('a', NULL, 'c'), '-', '?')", "a-?-c"],
    },
  ),
};
