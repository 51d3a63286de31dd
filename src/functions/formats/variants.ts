import type { DataType } from "../../plan/data-type.ts";
import { containsType, field, isNested, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { typeFromJson, typeToJson } from "../../plan/type-json.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { JsonSyntaxError, parseJson } from "../../values/json/syntax.ts";
import { valueOfVariant } from "../../values/variant/casts.ts";
import { decodeVariant, decodeVariantAt } from "../../values/variant/decoding.ts";
import { encodeVariant } from "../../values/variant/encoding.ts";
import { LENGTH_SIZE } from "../../values/variant/format.ts";
import { mergeVariantTypes, typeOfVariant, variantSchemaText } from "../../values/variant/schema.ts";
import { variantOfJson } from "../../values/variant/text.ts";
import type { VariantPath } from "../../values/variant/variant.ts";
import { parseVariantPath } from "../../values/variant/variant.ts";
import { checkCast } from "../casts/rules.ts";
import { castToVariant } from "../casts/variants.ts";
import { inlined, withPositions } from "../collections/generators.ts";
import type { GeneratedColumn, Traits } from "../core/definition.ts";
import { aggregate, derived, generator, scalar } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { engineAggregate } from "../core/expressions.ts";
import { kernel, rememberingLast } from "../core/kernel.ts";
import { any, named, optional, plain, strictly } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { readType, strictString } from "./arguments.ts";
import { malformed } from "./records.ts";

export const variant = strictly(types.variant);
export const pathParameter = named("path", plain(strictString));

/** Reads paths, and remembers the last, since most calls have only one. */
export function pathReader(refuse: (text: string) => Error): (text: string) => VariantPath {
  return rememberingLast((text: string) => {
    const path = parseVariantPath(text);
    if (!path) throw refuse(text);
    return path;
  });
}

function parsing(isStrict: boolean, traits: Traits) {
  return derived(
    [named("json", strictString)],
    ([json], context) => {
      const allowsRepeatedKeys = context.get("spark.sql.variant.allowDuplicateKeys") === "true";
      const parse = (text: string): Value => {
        try {
          const node = parseJson(text, {});
          if (node === undefined) throw new JsonSyntaxError("it is empty", 0);
          return encodeVariant(variantOfJson(node, allowsRepeatedKeys));
        } catch (error) {
          if (!(error instanceof JsonSyntaxError || error instanceof KindlingError)) throw error;
          if (!isStrict) return null;
          throw malformed(text, error.message.replace(/\.$/, ""), "Use try_parse_json to get NULL.");
        }
      };
      return kernel(context.name, [json], types.variant, parse, { nullable: json.nullable || !isStrict });
    },
    traits,
  );
}

function getting(isStrict: boolean, traits: Traits) {
  return derived(
    [variant, pathParameter, named("type", optional(plain(any)))],
    ([source, path, target], context) => {
      const type = target ? readType(target, context) : types.variant;
      checkCast(types.variant, type, "try");
      const how = { timeZone: context.timeZone, isStrict };
      const readPath = pathReader(
        (text) =>
          new KindlingError(
            "INVALID_VARIANT_GET_PATH",
            `${JSON.stringify(text)} is not a path such as $.items[0].`,
          ),
      );
      const get = (bytes: Uint8Array, text: string): Value => {
        const found = decodeVariantAt(bytes, readPath(text));
        return found ? valueOfVariant(found, type, how) : null;
      };
      return kernel(context.name, [source, path], type, get, { nullable: true });
    },
    { ...traits, label: ([source, path], { name }) => `${name}(${source}, ${path})` },
  );
}

function toVariantObject(value: TypedExpression): TypedExpression {
  const { type } = value;
  if (!isNested(type) || containsType(type, ({ kind }) => kind === "null")) {
    throw typeMismatch(
      "CAST_WITHOUT_SUGGESTION",
      `to_variant_object takes an array, map or struct of typed values, but got ${simpleString(type)}.`,
    );
  }
  // The types that a variant can hold are those that it can be cast to.
  checkCast(types.variant, type, "try");
  return castToVariant(value);
}

function describing(source: TypedExpression, describe: (type: DataType) => string): TypedExpression {
  return kernel("schema_of_variant", [source], types.string, (bytes: Uint8Array) =>
    describe(typeOfVariant(decodeVariant(bytes))),
  );
}

function mergedSchema(source: TypedExpression): TypedExpression {
  const schema = describing(source, (type) => JSON.stringify(typeToJson(type)));
  const schemas = engineAggregate("list", [schema], types.array(types.string), { isDistinct: true });
  const merge = (texts: readonly (string | null)[] | null): string => {
    const found = (texts ?? []).filter((text) => text !== null).sort();
    return variantSchemaText(
      found.map((text) => typeFromJson(JSON.parse(text))).reduce(mergeVariantTypes, types.null),
    );
  };
  return kernel("schema_of_variant_agg", [schemas], types.string, merge, {
    takesNulls: true,
    nullable: false,
  });
}

function isValid(bytes: Uint8Array): boolean {
  try {
    decodeVariant(bytes);
    return true;
  } catch (error) {
    if (error instanceof RangeError || error instanceof KindlingError) return false;
    throw error;
  }
}

function exploded(source: TypedExpression): GeneratedColumn[] {
  const entry = types.struct([field("key", types.string), field("value", types.variant, false)]);
  const entriesOf = (bytes: Uint8Array): Value => {
    const root = decodeVariant(bytes);
    if (root.kind === "scalar") return [];
    if (root.kind === "array") return root.items.map((item) => [null, encodeVariant(item)]);
    return Array.from(root.fields, ([name, item]) => [name, encodeVariant(item)]);
  };
  return withPositions(inlined(kernel("variant_explode", [source], types.array(entry, false), entriesOf)));
}

const SAMPLE = `parse_json('{"item": "pen", "sizes": [5, 2.5]}')`;

export const variantFunctions = {
  parse_json: parsing(true, {
    help: "A variant from JSON.",
    example: [`parse_json('{"n": 2.50, "item": "pen"}')`, '{"item":"pen","n":2.5}'],
  }),
  try_parse_json: parsing(false, {
    help: "Like `parse_json`, but NULL for malformed JSON.",
    example: ["try_parse_json('[5, 2')", "NULL"],
  }),
  variant_get: getting(true, {
    help: "The part of a variant at a path, cast to a type if one is given. It is NULL if there is none.",
    example: [`variant_get(${SAMPLE}, '$.sizes[1]', 'double')`, "2.5"],
  }),
  try_variant_get: getting(false, {
    help: "Like `variant_get`, but NULL where the cast fails.",
    example: [`try_variant_get(${SAMPLE}, '$.item', 'int')`, "NULL"],
  }),
  to_variant_object: derived([named("value", any)], ([value]) => toVariantObject(value), {
    help: "A variant from an array, a struct, or a map with string keys.",
    example: ["to_variant_object(map('pen', array(5)))", '{"pen":[5]}'],
  }),
  is_variant_null: scalar(
    [variant],
    types.boolean,
    // The value that follows the length is the one byte 0.
    ([source]) => sql`coalesce(${source}[${LENGTH_SIZE + 1}:${LENGTH_SIZE + 1}] = from_hex('00'), false)`,
    {
      help: "Whether the variant is JSON's null. SQL's NULL is not.",
      example: ["is_variant_null(parse_json('[null]'):[0])", "true"],
      nullable: false,
    },
  ),
  is_valid_variant: derived(
    [variant],
    ([source], { name }) => kernel(name, [source], types.boolean, isValid),
    {
      help: "Whether the variant's bytes are well formed.",
      example: [`is_valid_variant(${SAMPLE})`, "true"],
    },
  ),
  schema_of_variant: derived([variant], ([source]) => describing(source, variantSchemaText), {
    help: "The type of what a variant holds.",
    example: [`schema_of_variant(${SAMPLE})`, "OBJECT<item: STRING, sizes: ARRAY<DECIMAL(21,1)>>"],
  }),
  schema_of_variant_agg: aggregate([variant], ([source]) => mergedSchema(source), {
    help: "One type for what all the variants of a group hold.",
    example: [
      "schema_of_variant_agg(parse_json(j)) FROM VALUES ('[5]'), ('[true]') AS t(j)",
      "ARRAY<VARIANT>",
    ],
  }),
  variant_explode: generator([named("input", variant)], ([source]) => ({ columns: exploded(source) }), {
    help: "A row of `pos`, `key` and `value` for each field or element of a variant.",
    example: [`key FROM variant_explode(${SAMPLE})`, "item; sizes"],
  }),
  variant_explode_outer: generator(
    [named("input", variant)],
    ([source]) => ({ columns: exploded(source), isOuter: true }),
    {
      help: "Like `variant_explode`, but a variant without fields or elements gives a row of nulls.",
      example: ["key FROM variant_explode_outer(parse_json('5'))", "NULL"],
    },
  ),
};
