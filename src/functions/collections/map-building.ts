import type { DataType, MapType, StructType } from "../../plan/data-type.ts";
import { containsType, field, isFloating, types } from "../../plan/data-type.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { CallContext } from "../core/context.ts";
import { typeMismatch } from "../core/errors.ts";
import { anyNullable, native } from "../core/expressions.ts";
import { sql } from "../core/sql.ts";
import { normalizedKey } from "../types/ordering.ts";
import { arrayType, once, onceBoth, transformList } from "./lists.ts";
import { distinct } from "./sets.ts";

export function mapType(map: TypedExpression): MapType {
  return map.type as MapType;
}

export function keysOf(map: TypedExpression): TypedExpression {
  return native(types.array(mapType(map).key), sql`map_keys(${map})`);
}

export function valuesOf(map: TypedExpression): TypedExpression {
  const { value, valueContainsNull } = mapType(map);
  return native(types.array(value, valueContainsNull), sql`map_values(${map})`);
}

export function entriesOf(map: TypedExpression): TypedExpression {
  const { key, value, valueContainsNull } = mapType(map);
  const entry: StructType = types.struct([
    field("key", key, false),
    field("value", value, valueContainsNull),
  ]);
  return native(types.array(entry, false), sql`map_entries(${map})`);
}

/** DuckDB itself refuses a null key, a repeated key, and lists of different lengths. */
export function mapOfDistinctKeys(keys: TypedExpression, values: TypedExpression): TypedExpression {
  const { element, containsNull } = arrayType(values);
  const type = types.map(arrayType(keys).element, element, containsNull);
  return native(type, sql`map(${keys}, ${values})`, anyNullable([keys, values]));
}

/** A map from arrays of keys and values, under the session's policy for repeated keys. */
export function buildMap(
  keys: TypedExpression,
  values: TypedExpression,
  context: CallContext,
): TypedExpression {
  const keyType = arrayType(keys).element;
  requireKeyType(keyType);
  const normalized = isFloating(keyType) ? transformList(keys, normalizedKey) : keys;
  if (!lastKeyWins(context)) return mapOfDistinctKeys(normalized, values);
  return onceBoth(normalized, values, withLastValues);
}

export function lastKeyWins(context: CallContext): boolean {
  return context.get("spark.sql.mapKeyDedupPolicy")?.toUpperCase() === "LAST_WIN";
}

/** A repeated key keeps its first place and takes its last value. */
function withLastValues(keys: TypedExpression, values: TypedExpression): TypedExpression {
  const { element, containsNull } = arrayType(values);
  const deduplicated = once(distinct(keys), (unique) =>
    mapOfDistinctKeys(
      unique,
      transformList(unique, (key) =>
        native(element, sql`${values}[-list_position(list_reverse(${keys}), ${key})]`, containsNull),
      ),
    ),
  );
  const plain = mapOfDistinctKeys(keys, values);
  const hasRepeats = sql`len(${keys}) = len(${values}) AND list_unique(${keys}) < len(${keys})`;
  return native(
    plain.type,
    sql`CASE WHEN ${hasRepeats} THEN ${deduplicated} ELSE ${plain} END`,
    plain.nullable,
  );
}

function requireKeyType(type: DataType): void {
  if (!containsType(type, ({ kind }) => kind === "map" || kind === "variant")) return;
  throw typeMismatch(
    "INVALID_MAP_KEY_TYPE",
    `A map's key cannot be ${simpleString(type)}. Convert it, as with to_json.`,
  );
}
