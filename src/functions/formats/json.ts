import type { DataType } from "../../plan/data-type.ts";
import { containsType, isNested, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { simpleString, sqlTypeName } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { jsonTypeInferrer, settleJsonType } from "../../values/json/inference.ts";
import type { JsonOptions } from "../../values/json/options.ts";
import { jsonOptions } from "../../values/json/options.ts";
import type { Outcome } from "../../values/json/reader.ts";
import { jsonConverter } from "../../values/json/reader.ts";
import type { JsonNode } from "../../values/json/syntax.ts";
import { JsonSyntaxError, parseJson } from "../../values/json/syntax.ts";
import { jsonWriter } from "../../values/json/writer.ts";
import type { CallContext } from "../core/context.ts";
import { derived } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { any, named } from "../core/parameters.ts";
import {
  labelOfFirst,
  optionsParameter,
  readOptions,
  readType,
  sampleParameter,
  sampleText,
  schemaParameter,
  strictString,
} from "./arguments.ts";
import { readJsonNatively } from "./json-native-reading.ts";
import { writeJsonNatively } from "./json-native-writing.ts";
import type { Reader } from "./records.ts";
import { structReader, underMode } from "./records.ts";

function requireDocumentType(type: DataType, context: CallContext): void {
  if (isNested(type) || type.kind === "variant") return;
  throw typeMismatch(
    "INVALID_JSON_SCHEMA",
    `${context.name} works on a struct, array, map or variant, not ${simpleString(type)}.`,
  );
}

function documentReader(type: DataType, options: JsonOptions): Reader {
  const convert = jsonConverter(type, options);
  // Spark takes one object for an array of one.
  const takesLoneObject = type.kind === "array" && type.element.kind === "struct";
  const asRoot = (node: JsonNode): JsonNode =>
    takesLoneObject && typeof node === "object" && node?.kind === "object"
      ? { kind: "array", items: [node], text: "" }
      : node;
  return (text) => {
    try {
      const node = parseJson(text, options);
      if (node === undefined) return { value: null };
      if (node === null && type.kind !== "variant") return { value: null, problem: "it is null" };
      const outcome: Outcome = {};
      return { value: convert(asRoot(node), outcome) ?? null, problem: outcome.problem };
    } catch (error) {
      if (error instanceof JsonSyntaxError) return { value: null, problem: error.message };
      throw error;
    }
  };
}

function fromJson(
  json: TypedExpression,
  type: DataType,
  options: JsonOptions,
  context: CallContext,
): TypedExpression {
  requireDocumentType(type, context);
  if (containsType(type, (part) => part.kind === "map" && part.key.kind !== "string")) {
    throw typeMismatch(
      "INVALID_JSON_MAP_KEY_TYPE",
      "The keys of a map in JSON are strings. Use map<string, ...>.",
    );
  }
  const read =
    type.kind === "struct"
      ? structReader(type, options, (data) => documentReader(data, options))
      : documentReader(type, options);
  const exact = kernel("from_json", [json], type, underMode(read, options, context), { nullable: true });
  return readJsonNatively(json, exact, options, context);
}

function toJson(value: TypedExpression, options: JsonOptions, context: CallContext): TypedExpression {
  if (value.type.kind === "null") return literal.null(types.string);
  requireDocumentType(value.type, context);
  return (
    writeJsonNatively(value, options, context) ??
    kernel("to_json", [value], types.string, jsonWriter(value.type, options))
  );
}

function schemaOfJson(json: string, options: JsonOptions): string {
  const found = jsonTypeInferrer(options)(parseSample(json, options));
  const empty = types.struct([]);
  if (found.kind === "struct") return sqlTypeName(settleJsonType(found, options) ?? empty);
  const isRecords = found.kind === "array" && found.element.kind === "struct";
  return sqlTypeName(settleJsonType(found, options) ?? (isRecords ? types.array(empty) : types.string));
}

function parseSample(json: string, options: JsonOptions): JsonNode {
  try {
    return parseJson(json, options) ?? null;
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
    throw new KindlingError(
      "MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION",
      `The sample is not JSON: ${error.message}.`,
    );
  }
}

function optionsOf(given: TypedExpression | undefined, context: CallContext): JsonOptions {
  return jsonOptions(readOptions(given, context), context);
}

export const jsonFunctions = {
  from_json: derived(
    [named("json", strictString), schemaParameter, optionsParameter],
    ([json, schema, options], context) =>
      fromJson(json, readType(schema, context), optionsOf(options, context), context),
    {
      help: "A struct, array, map or variant from JSON. It takes the options of the JSON reader.",
      example: [`from_json('{"n": 2, "item": "pen"}', 'item STRING, n INT')`, "{pen, 2}"],
      label: (args, context, result) =>
        result.type.kind === "map" ? "entries" : labelOfFirst(args, context),
    },
  ),
  to_json: derived(
    [named("value", any), optionsParameter],
    ([value, options], context) => toJson(value, optionsOf(options, context), context),
    {
      help: "JSON from a struct, array, map or variant. It takes the options of the JSON writer.",
      example: ["to_json(struct('pen' AS item, array(5, 2) AS sizes))", '{"item":"pen","sizes":[5,2]}'],
      label: labelOfFirst,
      nullable: true,
    },
  ),
  schema_of_json: derived(
    [sampleParameter, optionsParameter],
    ([sample, options], context) =>
      literal.string(schemaOfJson(sampleText(sample, context), optionsOf(options, context))),
    {
      help: "The schema of constant JSON, as `from_json` takes it.",
      example: [`schema_of_json('{"sizes": [5, 2.5]}')`, "STRUCT<sizes: ARRAY<DOUBLE>>"],
      label: labelOfFirst,
    },
  ),
};
