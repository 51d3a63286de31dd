// The paths of `get_json_object`, which keep Hive's odd rules for wildcards.
import { LONE_SURROGATE } from "./quoting.ts";
import type { JsonNode, JsonSyntax } from "./syntax.ts";
import { JsonSyntaxError, parseJson } from "./syntax.ts";
import { compactJson } from "./writer.ts";

export const EVERY_ELEMENT = Symbol("[*]");

/** Names of fields, indexes from 0, and wildcards. */
export type JsonPath = readonly (string | number | typeof EVERY_ELEMENT)[];

/** Whether a string keeps its quotes, and whether an array gives up its brackets. */
type Style = "raw" | "quoted" | "flattened";

const HIVE_SYNTAX: JsonSyntax = { allowSingleQuotes: true, allowUnquotedControlChars: true };
const STEP = /\[\s*(?:(\*)|(\d+))\]|\.(?!\*)\s*([^.[]+)|\s*\['(?!\*')\s*([^'?]+)'\]/y;

/** The first value in the text, unless it is malformed. */
export function tryParseJson(text: string, syntax = HIVE_SYNTAX): JsonNode | undefined {
  try {
    return parseJson(text, syntax);
  } catch (error) {
    if (error instanceof JsonSyntaxError) return undefined;
    throw error;
  }
}

/** `undefined` for a path that can match nothing: a malformed one, or one with a wildcard for a name. */
export function parseJsonPath(text: string): JsonPath | undefined {
  if (!text.startsWith("$")) return undefined;
  const path: JsonPath[number][] = [];
  STEP.lastIndex = 1;
  while (STEP.lastIndex < text.length) {
    const [step, wildcard, index, ...names] = STEP.exec(text) ?? [];
    if (step === undefined) return undefined;
    if (wildcard) path.push(EVERY_ELEMENT);
    else path.push(index === undefined ? names.join("") : Number(index));
  }
  return path;
}

export function textAtPath(json: string, path: JsonPath): string | null {
  const root = tryParseJson(json);
  const written: string[] = [];
  return root !== undefined && select(root, path, "raw", written) ? wellFormed(written.join(" ")) : null;
}

/** A string as it is, and anything else as JSON. */
export function plainText(node: JsonNode): string {
  return typeof node === "string" ? node : compactJson(node);
}

/** Spark gives up on a string with half of a surrogate pair. */
export function wellFormed(text: string): string | null {
  return LONE_SURROGATE.test(text) ? null : text;
}

/** Writes what the path leads to, and tells whether it found anything. */
function select(node: JsonNode, path: JsonPath, style: Style, written: string[]): boolean {
  const [step, ...rest] = path;
  const container = typeof node === "object" ? node : null;
  if (step === undefined) {
    if (style === "flattened" && container?.kind === "array")
      return selectEach(container.items, [], style, written) > 0;
    written.push(style === "raw" ? plainText(node) : compactJson(node));
    return true;
  }
  if (typeof step === "string") {
    if (container?.kind !== "object") return false;
    const { keys, values } = container;
    return values.some(
      (value, at) => keys[at] === step && value !== null && select(value, rest, style, written),
    );
  }
  if (container?.kind !== "array") return false;
  if (step === EVERY_ELEMENT) return selectAll(container.items, rest, style, written);
  const item = container.items[step];
  return item !== undefined && select(item, rest, rest[0] === EVERY_ELEMENT ? "quoted" : style, written);
}

function selectAll(items: readonly JsonNode[], path: JsonPath, style: Style, written: string[]): boolean {
  const parts: string[] = [];
  const isDouble = path[0] === EVERY_ELEMENT;
  const found = isDouble
    ? selectEach(items, path.slice(1), "flattened", parts)
    : selectEach(items, path, style === "raw" ? "quoted" : style, parts);
  if (isDouble || style === "quoted" || found > 1) written.push(`[${parts.join(",")}]`);
  // The outermost wildcard drops the brackets around a single match.
  else if (found === 1) written.push(parts.join(","));
  return found > 0;
}

function selectEach(items: readonly JsonNode[], path: JsonPath, style: Style, written: string[]): number {
  return items.filter((item) => select(item, path, style, written)).length;
}
