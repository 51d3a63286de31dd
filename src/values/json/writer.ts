import type { DataType, MapType, StructType } from "../../plan/data-type.ts";
import type { MapEntry, Value } from "../../plan/value.ts";
import { doubleText, floatText, scientificDecimalText } from "../number-text.ts";
import { temporalFormatter } from "../text-formats.ts";
import { valueText } from "../value-text.ts";
import { decodeVariant } from "../variant/decoding.ts";
import { variantJson } from "../variant/text.ts";
import type { JsonOptions } from "./options.ts";
import { quoteCopiedJson, quoteJson } from "./quoting.ts";
import type { JsonNode } from "./syntax.ts";
import { numberValue } from "./syntax.ts";

type Writer = (value: Value) => string;

/** Parsed JSON written again without blanks. A fraction passes through a double, as in Spark. */
export function compactJson(node: JsonNode): string {
  if (typeof node === "string") return quoteCopiedJson(node);
  if (node === null || typeof node === "boolean") return String(node);
  if (node.kind === "number")
    return node.isWhole ? BigInt(node.text).toString() : floating(numberValue(node.text), doubleText);
  if (node.kind === "array") return `[${node.items.map(compactJson).join(",")}]`;
  return `{${node.keys.map((key, at) => `${quoteCopiedJson(key)}:${compactJson(node.values[at]!)}`).join(",")}}`;
}

/** Writes values of the type as JSON. `depth` is the indentation that `pretty` starts from. */
export function jsonWriter(type: DataType, options: JsonOptions, depth = 0): Writer {
  const write = writerFor(type, options, depth);
  return (value) => (value === null ? "null" : write(value));
}

function writerFor(type: DataType, options: JsonOptions, depth: number): Writer {
  switch (type.kind) {
    case "null":
    case "boolean":
    case "byte":
    case "short":
    case "integer":
    case "long":
      return String;
    case "float":
      return (value) => floating(value as number, floatText);
    case "double":
      return (value) => floating(value as number, doubleText);
    case "decimal":
      return (value) => scientificDecimalText(value as bigint, type.scale);
    case "string":
      return (value) => quoteJson(value as string, options.escapesNonAscii);
    case "binary":
      return (value) => `"${Buffer.from(value as Uint8Array).toString("base64")}"`;
    case "variant":
      return (value) => variantJson(decodeVariant(value as Uint8Array), options.timeZone);
    case "array": {
      const write = jsonWriter(type.element, options, depth);
      if (!options.pretty)
        return (value) => `[${(value as readonly Value[]).map((item) => write(item)).join(",")}]`;
      return (value) => `[${(value as readonly Value[]).map((item) => ` ${write(item)}`).join(",")} ]`;
    }
    case "map":
      return mapWriter(type, options, depth);
    case "struct":
      return structWriter(type, options, depth);
    default: {
      const format = temporalFormatter(type, options);
      return (value) => quoteJson(format(value), options.escapesNonAscii);
    }
  }
}

/** JSON has no number for NaN or the infinities, so Spark writes them as strings. */
function floating(value: number, text: (value: number) => string): string {
  return Number.isFinite(value) ? text(value) : `"${value}"`;
}

function structWriter({ fields }: StructType, options: JsonOptions, depth: number): Writer {
  const members = fields.map(({ name, type }, at) => ({
    name,
    at,
    label: labelOf(name, options),
    write: jsonWriter(type, options, depth + 1),
  }));
  if (options.sortKeys) members.sort((left, right) => compareText(left.name, right.name));
  return (value) => {
    const written: string[] = [];
    for (const { at, label, write } of members) {
      const member = (value as readonly Value[])[at] ?? null;
      if (member !== null || !options.ignoreNullFields) written.push(label + write(member));
    }
    return braced(written, options, depth);
  };
}

function mapWriter(type: MapType, options: JsonOptions, depth: number): Writer {
  const write = jsonWriter(type.value, options, depth + 1);
  return (value) => {
    const entries = (value as readonly MapEntry[]).map(
      ([key, item]) => [keyText(key, type.key), item] as const,
    );
    if (options.sortKeys) entries.sort(([left], [right]) => compareText(left, right));
    return braced(
      entries.map(([key, item]) => labelOf(key, options) + write(item)),
      options,
      depth,
    );
  };
}

/** Spark writes a key as it holds it inside, so a date is its number of days. */
function keyText(key: Value, type: DataType): string {
  if (key === null) return "null";
  if (type.kind === "struct" || type.kind === "array") {
    const typeAt = (at: number): DataType => (type.kind === "array" ? type.element : type.fields[at]!.type);
    return `[${(key as readonly Value[]).map((item, at) => keyText(item, typeAt(at))).join(",")}]`;
  }
  const isCount = /^date$|^time|Interval$/.test(type.kind) && typeof key !== "object";
  return isCount ? String(key) : valueText(key, type, { timeZone: "UTC", purpose: "cast" });
}

function labelOf(name: string, { pretty, escapesNonAscii }: JsonOptions): string {
  return quoteJson(name, escapesNonAscii) + (pretty ? " : " : ":");
}

function braced(members: readonly string[], { pretty }: JsonOptions, depth: number): string {
  if (!pretty) return `{${members.join(",")}}`;
  if (members.length === 0) return "{ }";
  const margin = `\n${"  ".repeat(depth)}`;
  return `{${members.map((member) => `${margin}  ${member}`).join(",")}${margin}}`;
}

function compareText(left: string, right: string): number {
  return Number(left > right) - Number(left < right);
}
