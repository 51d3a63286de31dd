import type { DataType } from "../../plan/data-type.ts";
import { asNullable, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { typeFromJson } from "../../plan/type-json.ts";
import type { Constant, TypedExpression } from "../../plan/typed-expression.ts";
import { parseDataType, parseSchema } from "../../sql/index.ts";
import { FormatOptions } from "../../values/format-options.ts";
import type { CallContext } from "../core/context.ts";
import { typeMismatch } from "../core/errors.ts";
import { any, foldable, named, optional, plain, strictly } from "../core/parameters.ts";

/** A name and then a type, where a lone type would have nothing or a bracket. */
const COLUMN_LIST = /^\s*(?!interval\s+(?:year|month|day|hour|minute|second)\b)(?:`.*?`|[^\s<(:]+)[\s:]+\w/is;

export const strictString = strictly(types.string);

export const schemaParameter = named("schema", plain(any));
export const optionsParameter = named("options", optional(any));
export const sampleParameter = named("sample", foldable(strictString));

/** The default name of these functions leaves out the schema and the options. */
export function labelOfFirst([first]: readonly string[], { name }: CallContext): string {
  return `${name}(${first})`;
}

export function readOptions(given: TypedExpression | undefined, context: CallContext): FormatOptions {
  if (!given) return new FormatOptions();
  const entries = given.type.kind === "map" ? context.constant(given) : undefined;
  if (given.type.kind !== "map" || entries === undefined || entries === null) {
    throw new KindlingError(
      "INVALID_OPTIONS.NON_MAP_FUNCTION",
      `Give the options of ${context.name} as a constant map: map('name', 'value').`,
    );
  }
  if (given.type.key.kind !== "string" || given.type.value.kind !== "string") {
    throw new KindlingError(
      "INVALID_OPTIONS.NON_STRING_TYPE",
      "Options and their values are strings. Put them in quotes.",
    );
  }
  const pairs = entries as readonly (readonly [string, string | null])[];
  return new FormatOptions(
    pairs.flatMap(([name, value]) => (value === null ? [] : [[name, value] as const])),
  );
}

/** A type, a list of columns, or a schema in JSON. Whatever it says, any part may be null. */
export function readType(given: TypedExpression, context: CallContext): DataType {
  const text = given.type.kind === "string" ? context.constant(given) : undefined;
  if (typeof text === "string") return asNullable(parseType(text));
  throw new KindlingError(
    "INVALID_SCHEMA.NON_STRING_LITERAL",
    `Give ${context.name} its type as a constant string, such as 'id INT, name STRING'.`,
  );
}

function parseType(text: string): DataType {
  if (text.trimStart().startsWith("{")) return typeFromJson(parseSchemaJson(text));
  if (!COLUMN_LIST.test(text)) return parseDataType(text);
  try {
    return parseSchema(text);
  } catch (error) {
    // Spark reports a bad list of columns as a bad type, whatever is wrong with it.
    throw error instanceof KindlingError ? new KindlingError("PARSE_SYNTAX_ERROR", error.message) : error;
  }
}

function parseSchemaJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new KindlingError("INVALID_SCHEMA.PARSE_ERROR", "The schema starts with { but is not valid JSON.");
  }
}

export function sampleText({ value }: Constant, context: CallContext): string {
  if (value !== null) return value as string;
  throw typeMismatch("UNEXPECTED_NULL", `${context.name} needs a sample to look at, but got NULL.`);
}
