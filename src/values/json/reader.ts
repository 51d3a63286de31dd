import type { ArrayType, DataType, MapType, StructType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Value } from "../../plan/value.ts";
import { MICROS_PER_SECOND } from "../datetime/calendar.ts";
import { fitDecimal, parseJavaDecimal, parseJavaInt, parseJavaLong } from "../java-numbers.ts";
import { parseFloat32 } from "../number-text.ts";
import { withoutLoneSurrogates } from "../plain-text.ts";
import type { TextParser } from "../text-formats.ts";
import { decimalParser, temporalParser } from "../text-formats.ts";
import { encodeVariant } from "../variant/encoding.ts";
import { variantOfJson } from "../variant/text.ts";
import type { JsonOptions } from "./options.ts";
import type { JsonNode, JsonNumber } from "./syntax.ts";
import { numberValue } from "./syntax.ts";
import { compactJson } from "./writer.ts";

/** Gets the first reason why a record is malformed. */
export interface Outcome {
  problem?: string;
}

/**
 * Gives `undefined` where the node is no value of the type. A struct with a bad field is kept, with null in that
 * field. Either way the outcome gets a problem.
 */
export type JsonConverter = (node: JsonNode, outcome: Outcome) => Value | undefined;

type Converter = (node: Exclude<JsonNode, null>, outcome: Outcome) => Value | undefined;

const NON_NUMERIC = /^(?:NaN|[+-]?Infinity|[+-]INF)$/;
const BASE64 = /^(?:\s*[A-Za-z\d+/]{4})*\s*(?:[A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?$/;
const SHOWN_LENGTH = 40;

export function jsonConverter(type: DataType, options: JsonOptions): JsonConverter {
  if (type.kind === "variant") return toVariant;
  const convert = converterFor(type, options);
  return (node, outcome) => {
    if (node === null) return null;
    const value = convert(node, outcome);
    if (value === undefined)
      outcome.problem ??= `${compactJson(node).slice(0, SHOWN_LENGTH)} is not ${simpleString(type)}`;
    return value;
  };
}

/** JSON's null becomes the variant's own null. */
function toVariant(node: JsonNode, outcome: Outcome): Value | undefined {
  try {
    return encodeVariant(variantOfJson(node));
  } catch (error) {
    if (!(error instanceof KindlingError)) throw error;
    outcome.problem ??= "it has a repeated key or a broken string";
    return undefined;
  }
}

function converterFor(type: DataType, options: JsonOptions): Converter {
  switch (type.kind) {
    case "null":
      return () => null;
    case "boolean":
      return (node) => (typeof node === "boolean" ? node : undefined);
    case "byte":
      return scalar(whole(parseByte));
    case "short":
    case "integer":
      return scalar(whole((text) => parseJavaInt(text, type.kind)));
    case "long":
      return scalar(whole(parseJavaLong));
    case "float":
    case "double": {
      const parse = type.kind === "float" ? parseFloat32 : Number;
      const special: TextParser = (text) =>
        options.allowNonNumericNumbers && NON_NUMERIC.test(text) ? numberValue(text) : undefined;
      const ofNumber: NumberParser = ({ text }) => {
        if (NON_NUMERIC.test(text)) return numberValue(text);
        return text === "-0" ? 0 : parse(text);
      };
      return scalar(ofNumber, special);
    }
    case "decimal": {
      const parse = decimalParser(options.locale);
      return scalar(
        ({ text }) => fitDecimal(parseJavaDecimal(text), type),
        (text) => fitDecimal(parse(text), type),
      );
    }
    case "string":
      return (node) => {
        if (typeof node !== "object") return withoutLoneSurrogates(String(node));
        return options.keepsSourceText ? node.text : compactJson(node);
      };
    case "binary":
      return scalar(undefined, (text) =>
        BASE64.test(text) ? new Uint8Array(Buffer.from(text, "base64")) : undefined,
      );
    case "date": {
      const parse = temporalParser(type, options)!;
      // Spark 1.5 wrote a date as its number of days, in quotes.
      return scalar(
        undefined,
        (text) => parse(text) ?? (options.dateFormat ? undefined : parseJavaInt(text)),
      );
    }
    case "timestamp":
      return scalar(whole(parseEpochSeconds), temporalParser(type, options));
    case "array":
      return arrayConverter(type, options);
    case "map":
      return mapConverter(type, options);
    case "struct":
      return structConverter(type, options);
    default: {
      const parse = temporalParser(type, options);
      if (parse) return scalar(undefined, parse);
      throw new KindlingError("UNSUPPORTED_DATATYPE", `JSON cannot be read as ${simpleString(type)}.`);
    }
  }
}

type NumberParser = (number: JsonNumber) => Value | undefined;

function scalar(ofNumber: NumberParser | undefined, ofString?: TextParser): Converter {
  return (node) => {
    if (typeof node === "string") return ofString?.(node);
    return typeof node === "object" && node.kind === "number" ? ofNumber?.(node) : undefined;
  };
}

function whole(parse: TextParser): NumberParser {
  return ({ text, isWhole }) => (isWhole ? parse(text) : undefined);
}

/** Spark also takes an unsigned byte, and wraps it. */
function parseByte(text: string): number | undefined {
  const value = Number(text);
  return value >= -128 && value <= 255 ? (value << 24) >> 24 : undefined;
}

function parseEpochSeconds(text: string): bigint | undefined {
  const seconds = parseJavaLong(text);
  return seconds === undefined ? undefined : BigInt.asIntN(64, seconds * MICROS_PER_SECOND);
}

function arrayConverter({ element }: ArrayType, options: JsonOptions): Converter {
  const convert = jsonConverter(element, options);
  return (node, outcome) => {
    if (typeof node !== "object" || node.kind !== "array") return undefined;
    const values = node.items.map((item) => convert(item, outcome));
    return values.includes(undefined) ? undefined : (values as Value[]);
  };
}

/** As in Spark, a repeated key stays twice in the map. */
function mapConverter({ key, value }: MapType, options: JsonOptions): Converter {
  if (key.kind !== "string") {
    throw new KindlingError(
      "INVALID_JSON_SCHEMA_MAP_TYPE",
      "The keys of a map in JSON are strings. Use map<string, ...>.",
    );
  }
  const convert = jsonConverter(value, options);
  return (node, outcome) => {
    if (typeof node !== "object" || node.kind !== "object") return undefined;
    const entries: Value[] = [];
    for (let at = 0; at < node.keys.length; at++) {
      const item = convert(node.values[at]!, outcome);
      if (item === undefined) return undefined;
      entries.push([withoutLoneSurrogates(node.keys[at]!), item]);
    }
    return entries;
  };
}

function structConverter({ fields }: StructType, options: JsonOptions): Converter {
  const positions = new Map(fields.map(({ name }, at) => [name, at]));
  const converters = fields.map(({ type }) => jsonConverter(type, options));
  return (node, outcome) => {
    if (typeof node !== "object" || node.kind !== "object") return undefined;
    const values = new Array<Value>(fields.length).fill(null);
    for (let at = 0; at < node.keys.length; at++) {
      const position = positions.get(node.keys[at]!);
      if (position === undefined) continue;
      const value = converters[position]!(node.values[at]!, outcome);
      if (value !== undefined) values[position] = value;
    }
    return values;
  };
}
