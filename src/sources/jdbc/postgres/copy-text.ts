// The text form of PostgreSQL's values, and the lines that COPY makes of them.
import type { DataType } from "../../../plan/data-type.ts";
import type { Value } from "../../../plan/value.ts";
import type { TimeZone } from "../../../values/datetime/time-zones.ts";
import { offsetOfInstant, offsetText } from "../../../values/datetime/time-zones.ts";
import type { TextWriter } from "../value-texts.ts";
import { plainWriter } from "../value-texts.ts";

export type ArrayText = readonly (string | null | ArrayText)[];

const NULL = "\\N";
const ESCAPES: Readonly<Record<string, string>> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };
const ESCAPED: Readonly<Record<string, string>> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
const NEEDS_ESCAPE = /[\\\n\r\t]/;

export function textWriter(type: DataType, zone: TimeZone): TextWriter {
  const plain = plainWriter(type, zone);
  switch (type.kind) {
    case "binary":
      return (value) => `\\x${plain(value)}`;
    case "date":
    case "timestampNtz":
      return (value) => withEra(plain(value));
    case "timestamp":
      // A column without a zone drops the offset, and keeps what the clock shows.
      return (value) => withEra(plain(value) + offsetText(offsetOfInstant(value as bigint, zone)));
    case "array": {
      const write = textWriter(type.element, zone);
      const element = (value: Value): string => {
        if (value === null) return "NULL";
        return type.element.kind === "array" ? write(value) : `"${write(value).replace(/["\\]/g, "\\$&")}"`;
      };
      return (value) => `{${(value as readonly Value[]).map(element).join(",")}}`;
    }
    default:
      return plain;
  }
}

/** PostgreSQL has no year 0, and no sign before a year. */
function withEra(text: string): string {
  if (text[0] === "+") return text.slice(1);
  if (text[0] !== "-" && !text.startsWith("0000")) return text;
  return `${text.replace(/^-?\d+/, (year) => String(1 - Number(year)).padStart(4, "0"))} BC`;
}

export function cellWriter(type: DataType, zone: TimeZone): (value: Value) => string {
  const write = textWriter(type, zone);
  if (!["string", "binary", "array"].includes(type.kind))
    return (value) => (value === null ? NULL : write(value));
  return (value) => {
    if (value === null) return NULL;
    const text = write(value);
    return NEEDS_ESCAPE.test(text) ? text.replace(/[\\\n\r\t]/g, (found) => ESCAPES[found]!) : text;
  };
}

export function cellsOfLine(line: string): (string | null)[] {
  const cells = line.split("\t");
  return line.includes("\\") ? cells.map(unescaped) : cells;
}

function unescaped(cell: string): string | null {
  return cell === NULL ? null : cell.replace(/\\(.)/gs, (_, letter: string) => ESCAPED[letter] ?? letter);
}

/** Reads `{1,NULL,"a b"}`, and skips the bounds that may stand before it. */
export function parseArray(text: string): ArrayText {
  const open: (string | null | ArrayText)[][] = [[]];
  for (const [token, quoted] of text
    .slice(text.indexOf("{"))
    .matchAll(/[{}]|"((?:[^"\\]+|\\.)*)"|[^{},]+/gs)) {
    if (token === "{") open.push([]);
    else if (token === "}") open.at(-2)!.push(open.pop()!);
    else if (quoted !== undefined) open.at(-1)!.push(quoted.replace(/\\(.)/gs, "$1"));
    else open.at(-1)!.push(token === "NULL" ? null : token);
  }
  return open[0]![0] as ArrayText;
}
