import type { MapType, StructType } from "../../plan/data-type.ts";
import { isIntegral, types } from "../../plan/data-type.ts";
import { ansiRemedy, KindlingError } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { cast } from "../casts/cast.ts";
import type { FunctionContext } from "../core/context.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal, makeStruct, native, raise, structField, unlessNull } from "../core/expressions.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { canCastImplicitly } from "../types/coercion.ts";
import { arrayType, transformList } from "./lists.ts";

/** The `origin` of what `extractValue` gives. */
export const EXTRACTION = "extract value";

/** `base[key]` and `base.key`: a struct's field, that field of each struct in an array, an element or a map's value. */
export function extractValue(
  base: TypedExpression,
  key: TypedExpression,
  context: FunctionContext,
): TypedExpression {
  return { ...extract(base, key, context), origin: { name: EXTRACTION, args: [base, key] } };
}

function extract(base: TypedExpression, key: TypedExpression, context: FunctionContext): TypedExpression {
  const { type } = base;
  const name = key.kind === "constant" && typeof key.value === "string" ? key.value : undefined;
  switch (type.kind) {
    case "null":
      return literal.null();
    case "struct":
      if (name !== undefined) return structField(base, fieldIndex(type, name));
      throw new KindlingError("INVALID_EXTRACT_FIELD_TYPE", "Name a struct's field with a string literal.");
    case "array": {
      if (name === undefined || type.element.kind !== "struct")
        return arrayItem(base, toIndex(key, context), context.ansi);
      const index = fieldIndex(type.element, name);
      return transformList(base, (element) => structField(element, index));
    }
    case "map":
      if (canCastImplicitly(key.type, type.key, context)) return mapValue(base, cast(key, type.key, context));
      throw wrongKey(`A key of this map is ${simpleString(type.key)}`, key);
    default:
      throw new KindlingError(
        "INVALID_EXTRACT_BASE_FIELD_TYPE",
        `${base.label ?? "The value"} is ${simpleString(type)}, which has no parts. Only a struct, array or map has.`,
      );
  }
}

function toIndex(key: TypedExpression, context: FunctionContext): TypedExpression {
  if (key.type.kind === "long") return cast(key, types.int, context, "legacy");
  if (isIntegral(key.type) || key.type.kind === "null") return cast(key, types.int, context);
  throw wrongKey("An array's index is a whole number", key);
}

function wrongKey(rule: string, key: TypedExpression): KindlingError {
  return typeMismatch(
    "UNEXPECTED_INPUT_TYPE",
    `${rule}, but ${key.label ?? "it"} is ${simpleString(key.type)}. Cast it.`,
  );
}

function fieldIndex({ fields }: StructType, name: string): number {
  const [index, other] = fields.flatMap((member, at) => (sameName(member.name, name) ? at : []));
  if (index === undefined) {
    const known = fields.map((member) => quoteName(member.name)).join(", ");
    throw new KindlingError(
      "FIELD_NOT_FOUND",
      `The struct has no field ${quoteName(name)}. It has ${known}.`,
    );
  }
  if (other === undefined) return index;
  throw new KindlingError(
    "AMBIGUOUS_REFERENCE_TO_FIELDS",
    `The struct has several fields named ${quoteName(name)}. Cast it to a struct with different names.`,
  );
}

/** The element at an index from 0. Outside the array it is NULL, or if `isStrict`, an error. */
export function arrayItem(list: TypedExpression, index: TypedExpression, isStrict: boolean): TypedExpression {
  const item = sql`${list}[CAST(${index} AS BIGINT) + 1]`;
  const outside = isStrict ? outOfBounds("INVALID_ARRAY_INDEX", "get", list, index) : sql`NULL`;
  const body = isStrict
    ? sql`CASE WHEN len(${list}) <= ${index} OR (${index} < 0 AND ${list} IS NOT NULL) THEN ${outside} ELSE ${item} END`
    : sql`CASE WHEN ${index} >= 0 THEN ${item} END`;
  const nullable = itemIsNullable(list, index, isStrict, (items, at) => items[at]);
  return native(arrayType(list).element, body, nullable);
}

/** The element at an index from 1, or from -1 at the end. */
export function elementAt(list: TypedExpression, index: TypedExpression, isStrict: boolean): TypedExpression {
  const zero = raise(
    "INVALID_INDEX_OF_ZERO",
    "There is no index 0. The first element is 1, and the last -1.",
  );
  const outside = outOfBounds("INVALID_ARRAY_INDEX_IN_ELEMENT_AT", "try_element_at", list, index);
  const bounds = isStrict ? sql`WHEN len(${list}) < abs(CAST(${index} AS BIGINT)) THEN ${outside}` : sql``;
  const body = sql`CASE WHEN ${index} = 0 AND ${list} IS NOT NULL THEN ${zero} ${bounds} ELSE ${list}[${index}] END`;
  const nullable = itemIsNullable(list, index, isStrict, (items, at) => items.at(at > 0 ? at - 1 : at));
  return native(arrayType(list).element, body, nullable);
}

function outOfBounds(
  errorClass: string,
  lenient: string,
  list: TypedExpression,
  index: TypedExpression,
): Sql {
  const size = sql`len(${list})`;
  return raise(
    errorClass,
    "The index ",
    index,
    " is outside an array of ",
    size,
    ` elements. ${ansiRemedy(lenient)}`,
  );
}

/** Spark looks into a call of `array` for the element at a constant index. */
function itemIsNullable(
  list: TypedExpression,
  index: TypedExpression,
  isStrict: boolean,
  pick: (items: readonly TypedExpression[], index: number) => TypedExpression | undefined,
): boolean {
  if (list.nullable || index.nullable) return true;
  if (index.kind !== "constant") return !isStrict || arrayType(list).containsNull;
  if (list.origin?.name !== "array") return true;
  return pick(list.origin.args, index.value as number)?.nullable ?? !isStrict;
}

export function mapValue(map: TypedExpression, key: TypedExpression): TypedExpression {
  return native((map.type as MapType).value, sql`map_extract_value(${map}, ${key})`, true);
}

type Member = readonly [name: string, value: TypedExpression];

/** `withField`, or without a value, `dropFields`. */
export function updateField(
  struct: TypedExpression,
  [name = "", ...rest]: readonly string[],
  value: TypedExpression | undefined,
  context: FunctionContext,
): TypedExpression {
  const { type } = struct;
  if (type.kind !== "struct") {
    throw typeMismatch(
      "UNEXPECTED_INPUT_TYPE",
      `Only a struct has fields to change, but this is ${simpleString(type)}.`,
    );
  }
  const replacement =
    rest.length > 0 ? updateField(structField(struct, fieldIndex(type, name)), rest, value, context) : value;
  const added: Member[] = replacement ? [[name, replacement]] : [];
  const members = type.fields.flatMap((member, at): Member[] =>
    sameName(member.name, name)
      ? added
      : [[member.name, { ...structField(struct, at), nullable: member.nullable }]],
  );
  if (!type.fields.some((member) => sameName(member.name, name))) members.push(...added);
  if (members.length === 0) {
    throw typeMismatch(
      "CANNOT_DROP_ALL_FIELDS",
      "A struct must keep one field. Drop the whole column instead.",
    );
  }
  const updated = makeStruct(members);
  return native(updated.type, unlessNull([struct], updated), struct.nullable);
}
