import type { StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import { derived } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { anyNullable, literal, makeArray, native, structField, unlessNull } from "../core/expressions.ts";
import { any, family, named, plain, repeated, strictly, withDefault } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { commonType } from "../types/coercion.ts";
import { unify } from "../types/unify.ts";
import type { Widening } from "./element-types.ts";
import { anyArray, anyMap, mismatch, refuseUntypedNull, widerWithoutStrings } from "./element-types.ts";
import { arrayType, concatLists, hasNullElement, transformList } from "./lists.ts";
import { buildMap, entriesOf, keysOf, mapType, valuesOf } from "./map-building.ts";
import { inPairs } from "./structs.ts";

const text = strictly(types.string);
const entryArray = family(
  "array of pairs",
  (type) => type.kind === "array" && type.element.kind === "struct" && type.element.fields.length === 2,
);

/** Casts a map's keys and a value to one type. */
export function unifyWithKey(
  map: TypedExpression,
  key: TypedExpression,
  widen: Widening,
  context: CallContext,
): [map: TypedExpression, key: TypedExpression] {
  const type = map.type.kind === "map" ? widen(map.type.key, key.type, context) : undefined;
  if (!type) throw mismatch("MAP_FUNCTION_DIFF_TYPES", "a map and one of its keys", map, key, context);
  return [cast(map, { ...mapType(map), key: type }, context), cast(key, type, context)];
}

function arrayOfOneType(values: readonly TypedExpression[], part: "KEY" | "VALUE", context: CallContext) {
  const given = values.map((value) => value.type);
  const type = commonType(given, context);
  if (!type) {
    throw typeMismatch(
      `CREATE_MAP_${part}_DIFF_TYPES`,
      `A map's ${part.toLowerCase()}s need one type, but are ${given.map(simpleString).join(", ")}. Cast them to one.`,
    );
  }
  return makeArray(
    type,
    values.map((value) => cast(value, type, context)),
  );
}

function createMap(args: readonly TypedExpression[], context: CallContext): TypedExpression {
  const pairs = inPairs(args, context);
  const keys = pairs.map(([key]) => key);
  const values = pairs.map(([, value]) => value);
  return buildMap(arrayOfOneType(keys, "KEY", context), arrayOfOneType(values, "VALUE", context), context);
}

function fromEntries(entries: TypedExpression, context: CallContext): TypedExpression {
  const { element, containsNull } = arrayType(entries);
  const column = (at: number) =>
    transformList(entries, (entry) => ({
      ...structField(entry, at),
      nullable: (element as StructType).fields[at]!.nullable,
    }));
  const map = buildMap(column(0), column(1), context);
  return containsNull
    ? native(map.type, sql`CASE WHEN NOT (${hasNullElement(entries)}) THEN ${map} END`, true)
    : map;
}

function concatMaps(args: readonly TypedExpression[], context: CallContext): TypedExpression {
  if (args.some((arg) => arg.type.kind !== "map")) {
    const found = args.map((arg) => simpleString(arg.type)).join(", ");
    throw typeMismatch("MAP_CONCAT_DIFF_TYPES", `map_concat takes only maps, but got ${found}.`);
  }
  if (args.length === 0) return constant(types.map(types.string, types.string), []);
  const maps = unify(args, context);
  const map = buildMap(concatLists(...maps.map(keysOf)), concatLists(...maps.map(valuesOf)), context);
  const valueContainsNull = args.some((arg) => mapType(arg).valueContainsNull);
  return { ...map, type: { ...mapType(map), valueContainsNull } };
}

function splitToMap(
  [content, pairDelimiter, keyDelimiter]: readonly [TypedExpression, TypedExpression, TypedExpression],
  context: CallContext,
): TypedExpression {
  const entries = transformList(context.call("split", content, pairDelimiter), (pair) =>
    context.call("split", pair, keyDelimiter, literal.int(2)),
  );
  const part = (at: number) =>
    transformList(entries, (entry) => native(types.string, sql`${entry}[${at}]`, true));
  const map = buildMap(part(1), part(2), context);
  return native(
    map.type,
    unlessNull([keyDelimiter], map),
    anyNullable([content, pairDelimiter, keyDelimiter]),
  );
}

export const mapFunctions = {
  map: derived([named("keysAndValues", repeated(any))], ([args], context) => createMap(args, context), {
    help: "A map from keys and values in turn.",
    example: ["map('pen', 2, 'ink', 1)", "{pen -> 2, ink -> 1}"],
  }),
  map_from_arrays: derived(
    [named("keys", anyArray), named("values", anyArray)],
    ([keys, values], context) => buildMap(keys, values, context),
    {
      help: "A map from an array of keys and one of values.",
      example: ["map_from_arrays(array('pen'), array(2))", "{pen -> 2}"],
    },
  ),
  map_from_entries: derived([entryArray], ([entries], context) => fromEntries(entries, context), {
    help: "A map from an array of structs, each a key and its value.",
    example: ["map_from_entries(array(struct('pen', 2)))", "{pen -> 2}"],
  }),
  map_concat: derived([named("maps", repeated(any))], ([maps], context) => concatMaps(maps, context), {
    help: "One map with the entries of all.",
    example: ["map_concat(map('pen', 2), map('ink', 1))", "{pen -> 2, ink -> 1}"],
  }),
  str_to_map: derived(
    [
      named("text", text),
      named("pairDelimiter", withDefault(text, literal.string(","))),
      named("keyDelimiter", withDefault(text, literal.string(":"))),
    ],
    splitToMap,
    {
      help: "Splits text into pairs, and each into a key and a value. Both delimiters are regular expressions.",
      example: ["str_to_map('x=1&y', '&', '=')", "{x -> 1, y -> null}"],
    },
  ),
  map_keys: derived([anyMap], ([map]) => keysOf(map), {
    help: "The map's keys.",
    example: ["map_keys(map('pen', 2))", "[pen]"],
  }),
  map_values: derived([anyMap], ([map]) => ({ ...valuesOf(map), type: types.array(mapType(map).value) }), {
    help: "The map's values.",
    example: ["map_values(map('pen', 2))", "[2]"],
  }),
  map_entries: derived([anyMap], ([map]) => entriesOf(map), {
    help: "The map's entries, as structs of `key` and `value`.",
    example: ["map_entries(map('pen', 2))", "[{pen, 2}]"],
  }),
  map_contains_key: derived(
    [named("map", any), named("key", plain(any))],
    (args, context) => {
      refuseUntypedNull(args, context);
      const [map, key] = unifyWithKey(...args, widerWithoutStrings, context);
      return native(types.boolean, sql`map_contains(${map}, ${key})`, true);
    },
    {
      help: "Whether the map has the key.",
      example: ["map_contains_key(map('pen', 2), 'ink')", "false"],
    },
  ),
};
