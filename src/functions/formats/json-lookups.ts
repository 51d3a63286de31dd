import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import type { JsonPath } from "../../values/json/paths.ts";
import { parseJsonPath, plainText, textAtPath, tryParseJson, wellFormed } from "../../values/json/paths.ts";
import type { JsonArray, JsonObject } from "../../values/json/syntax.ts";
import { once, onceBoth } from "../collections/lists.ts";
import { derived, generator } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal, makeArray, native } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { any, named, plain, repeated } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { sql, text } from "../core/sql.ts";
import { strictString } from "./arguments.ts";
import { LAX_SYNTAX, PLAIN_NAME } from "./json-native-reading.ts";

const document = named("json", strictString);
const NO_MATCH = { nullable: true };

/** What DuckDB may write in another way than Spark: large and small fractions, and characters that need escapes. */
const WRITTEN_OTHERWISE = String.raw`\d[eE]|\d{8}\.|0\.000|\d{19}|\\u|[\x{10000}-\x{10FFFF}]`;
const MAX_INDEX = 2 ** 31;

function isStandard(json: TypedExpression): Sql {
  return sql`NOT regexp_matches(${json}, ${text(LAX_SYNTAX)}) AND json_valid(${json})`;
}

/** Whether one of the names may stand twice as a key, however it is spelt. */
function mayRepeat(json: TypedExpression, names: readonly string[]): Sql {
  const patterns = [String.raw`\\u00[2-7]`, ...names.map((name) => `"${name}"(?s:.*)"${name}"`)];
  return sql`regexp_matches(${json}, ${text(patterns.join("|"))})`;
}

function enginePath(path: JsonPath): string | undefined {
  const steps = path.map((step) => {
    if (typeof step === "number") return step < MAX_INDEX ? `[${step}]` : undefined;
    return typeof step === "string" && PLAIN_NAME.test(step) ? `."${step}"` : undefined;
  });
  return steps.includes(undefined) ? undefined : `$${steps.join("")}`;
}

/**
 * Lets DuckDB follow a plain path through standard JSON, and turns to `exact` for the rows on which it may differ
 * from Spark. Of a repeated key DuckDB takes the first, and Spark the first that leads to a value, or the last.
 */
function lookUp(
  json: TypedExpression,
  path: JsonPath,
  wins: "first" | "last",
  exact: TypedExpression,
): TypedExpression {
  const steps = enginePath(path);
  if (steps === undefined || json.kind === "constant") return exact;
  const names = path.filter((step) => typeof step === "string");
  const ofNull = typeof path.at(-1) === "string" ? literal.null(types.string) : literal.string("null");
  const extracted = native(types.string, sql`CAST(json_extract(${json}, ${text(steps)}) AS VARCHAR)`, true);
  const result = once(extracted, (found) =>
    native(
      types.string,
      sql`CASE WHEN ${found} ^@ '"' AND NOT contains(${found}, '\\') THEN ${found}[2:-2]
        WHEN ${found} ^@ '"' THEN json_extract_string(${found}, '$')
        WHEN ${found} <> 'null' AND NOT regexp_matches(${found}, ${text(WRITTEN_OTHERWISE)}) THEN ${found}
        WHEN ${found} <> 'null' OR ${mayRepeat(json, names)} THEN ${exact}
        WHEN ${found} = 'null' THEN ${ofNull} END`,
    ),
  );
  const isSafe =
    wins === "last" ? sql`${isStandard(json)} AND NOT ${mayRepeat(json, names)}` : isStandard(json);
  return native(types.string, sql`CASE WHEN ${isSafe} THEN ${result} ELSE ${exact} END`, true);
}

function getJsonObject([json, path]: readonly [TypedExpression, TypedExpression]): TypedExpression {
  if (path.kind !== "constant") {
    const find = (content: string, steps: string): Value => {
      const parsed = parseJsonPath(steps);
      return parsed ? textAtPath(content, parsed) : null;
    };
    return kernel("get_json_object", [json, path], types.string, find, NO_MATCH);
  }
  const steps = path.value === null ? undefined : parseJsonPath(path.value as string);
  if (!steps) return literal.null(types.string);
  return once(json, (content) => {
    const exact = kernel(
      "get_json_object",
      [content],
      types.string,
      (given: string) => textAtPath(given, steps),
      NO_MATCH,
    );
    return lookUp(content, steps, "first", exact);
  });
}

function rootOfKind<Node extends JsonArray | JsonObject>(
  content: string,
  kind: Node["kind"],
): Node | undefined {
  const root = tryParseJson(content);
  return typeof root === "object" && root?.kind === kind ? (root as Node) : undefined;
}

function lastField(content: string, name: string): Value {
  const root = rootOfKind<JsonObject>(content, "object");
  const value = root?.values.findLast((item, at) => root.keys[at] === name && item !== null);
  return value === undefined ? null : wellFormed(plainText(value));
}

function tupleField(json: TypedExpression, name: TypedExpression): TypedExpression {
  const exact = kernel("json_tuple", [json, name], types.string, lastField, NO_MATCH);
  return name.kind === "constant" && name.value !== null
    ? lookUp(json, [name.value as string], "last", exact)
    : exact;
}

function arrayLength(json: TypedExpression): TypedExpression {
  const count = (content: string): Value => rootOfKind<JsonArray>(content, "array")?.items.length ?? null;
  const exact = kernel("json_array_length", [json], types.int, count, NO_MATCH);
  const length = sql`CASE WHEN regexp_matches(${json}, '^\\s*\\[') THEN CAST(json_array_length(${json}) AS INTEGER) END`;
  return native(types.int, sql`CASE WHEN ${isStandard(json)} THEN ${length} ELSE ${exact} END`, true);
}

function objectKeys(json: TypedExpression): TypedExpression {
  const keysOf = (content: string): Value => rootOfKind<JsonObject>(content, "object")?.keys ?? null;
  const exact = kernel("json_object_keys", [json], types.array(types.string), keysOf, NO_MATCH);
  const keys = sql`CASE WHEN regexp_matches(${json}, '^\\s*\\{') THEN json_keys(${json}) END`;
  return native(exact.type, sql`CASE WHEN ${isStandard(json)} THEN ${keys} ELSE ${exact} END`, true);
}

export const jsonLookupFunctions = {
  get_json_object: derived([document, named("path", plain(strictString))], getJsonObject, {
    help: "The text at a path in JSON, or NULL if there is none or the JSON is malformed.",
    example: [`get_json_object('{"sizes": [5, 2]}', '$.sizes[1]')`, "2"],
  }),
  json_tuple: generator(
    [named("json", any), named("field", plain(any)), named("fields", repeated(plain(any)))],
    ([json, first, others]) => {
      const names = [first, ...others];
      if ([json, ...names].some(({ type }) => type.kind !== "string")) {
        throw typeMismatch("NON_STRING_TYPE", "All the arguments of json_tuple must be strings. Cast them.");
      }
      const values = names.map((name) => makeArray(types.string, [onceBoth(json, name, tupleField)]));
      return { columns: values.map((cell, at) => ({ name: `c${at}`, values: cell })) };
    },
    {
      help: "A column of text for each of the named fields of a JSON object.",
      example: [`json_tuple('{"item": "pen", "n": 2}', 'n', 'item')`, "2"],
    },
  ),
  json_array_length: derived([document], ([json]) => arrayLength(json), {
    help: "The number of elements in a JSON array, or NULL for any other text.",
    example: ["json_array_length('[5, [2, 8]]')", "2"],
  }),
  json_object_keys: derived([document], ([json]) => objectKeys(json), {
    help: "The keys of a JSON object, or NULL for any other text.",
    example: [`json_object_keys('{"item": "pen", "n": 2}')`, "[item, n]"],
  }),
};
