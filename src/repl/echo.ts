import { inspect, types } from "node:util";
import { Dataset } from "../api/dataset.ts";
import { isRow } from "../values/row.ts";
import { apiClassOf } from "./reference/reference.ts";

const MAX_LINES = 60;
const SAMPLED_ITEMS = 100;
const MAX_TYPE_DEPTH = 2;
const MAX_ALTERNATIVES = 3;

/** A value's type as TypeScript would spell it. It runs no query and none of the user's code. */
export function typeOf(value: unknown, depth = 0): string {
  if (value === null) return "null";
  if (typeof value === "function") return isClass(value) ? "class" : "Function";
  if (typeof value !== "object") return typeof value;
  if (types.isProxy(value)) return "object";
  if (value instanceof Dataset) return value.encoding.kind === "row" ? "DataFrame" : "Dataset";
  if (isRow(value)) return "Row";
  if (Array.isArray(value)) return `${unionOf(value, depth).replace(/.* \| .*/, "($&)")}[]`;
  if (value instanceof Map) return `Map<${unionOf(value.keys(), depth)}, ${unionOf(value.values(), depth)}>`;
  if (value instanceof Set) return `Set<${unionOf(value, depth)}>`;
  return apiClassOf(value) ?? classNameOf(value);
}

/** A value as the echo shows it, cut where it is long. It runs no query. */
export function textOf(value: unknown, columns: number): string {
  const className = apiClassOf(value);
  if (className !== undefined && !(inspect.custom in (value as object))) {
    // What such an object holds is not the user's business.
    const own = (value as { toString(): string }).toString();
    return own === "[object Object]" ? `[${className}]` : own.replace(`${className}: `, "");
  }
  const lines = inspect(value, {
    depth: 4,
    maxArrayLength: 20,
    maxStringLength: 1000,
    breakLength: columns,
  }).split("\n");
  if (lines.length <= MAX_LINES) return lines.join("\n");
  const shown = lines.slice(0, MAX_LINES / 2);
  return [...shown, `  ... ${lines.length - shown.length - 1} more lines`, lines.at(-1)].join("\n");
}

function unionOf(items: Iterable<unknown>, depth: number): string {
  const found = new Set<string>();
  let count = 0;
  for (const item of depth < MAX_TYPE_DEPTH ? items : []) {
    if (++count > SAMPLED_ITEMS) break;
    found.add(typeOf(item, depth + 1));
  }
  return found.size > 0 && found.size <= MAX_ALTERNATIVES ? [...found].join(" | ") : "unknown";
}

function isClass(value: object): boolean {
  return /^class\b/.test(Function.prototype.toString.call(value));
}

function classNameOf(value: object): string {
  const prototype = (Object.getPrototypeOf(value) ?? {}) as object;
  const maker: unknown = Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
  return typeof maker === "function" && maker !== Object && maker.name ? maker.name : "object";
}
