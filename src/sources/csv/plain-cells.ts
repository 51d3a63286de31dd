// The cells and lines that DuckDB's CSV reader is known to read as Spark does.
import type { DataType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { MAX_PLAIN_BYTES } from "../lines/line-blocks.ts";
import { PLAIN, someDigits } from "../lines/plain-forms.ts";
import { bytePattern, MAX_PATTERN_LENGTH } from "../lines/survey.ts";
import type { Dialect } from "./records.ts";

export interface PlainForm {
  /** The type that DuckDB is asked for. */
  readonly stored: DataType;
  readonly pattern: string;
  readonly whole: RegExp;
}

const SHORT_RUN = 4;
const FLOATING = `-?(?:${someDigits(7)}|\\d{8,25})(?:\\.\\d+)?(?:[eE](?:-\\d\\d?|\\+?0?\\d))?`;

/** A column keeps to one of these. A string needs none. */
export function plainForms(type: DataType, dialect: Dialect): PlainForm[] {
  const form = (pattern: string, stored = type): PlainForm => ({
    stored,
    pattern,
    whole: new RegExp(`^(?:${pattern})$`),
  });
  const local = form(`${PLAIN.localTimestamp}|${PLAIN.date}`, types.timestampNtz);
  switch (type.kind) {
    case "boolean":
      return [form("true|false|True|False|TRUE|FALSE")];
    case "byte":
    case "short":
    case "integer":
    case "long":
      return [form(PLAIN[type.kind])];
    case "float":
    case "double":
      return [dialect.nanValue, dialect.positiveInf, dialect.negativeInf].some((text) => /\d/.test(text))
        ? []
        : [form(FLOATING)];
    case "decimal": {
      const { precision, scale } = type;
      const whole = precision > scale ? `\\d{1,${precision - scale}}` : "0";
      return dialect.locale === "en-US"
        ? [form(`-?${whole}${scale > 0 ? `(?:\\.\\d{1,${scale}})?` : ""}`)]
        : [];
    }
    case "date":
      return (dialect.dateFormat ?? "yyyy-MM-dd") === "yyyy-MM-dd" ? [form(PLAIN.date)] : [];
    case "timestamp":
      if (dialect.timestampFormat === undefined) return [local, form(PLAIN.zonedTimestamp)];
      return dialect.timestampFormat === "yyyy-MM-dd HH:mm:ss"
        ? [form(PLAIN.wholeSeconds, types.timestampNtz)]
        : [];
    case "timestampNtz":
      return dialect.timestampNtzFormat === undefined ? [local] : [];
    default:
      return [];
  }
}

/** Whether lines of the dialect can be judged by a pattern at all. */
export function hasPlainLines({
  delimiter,
  quote,
  escape,
  escapeEscape,
  lineSep,
  lineEnd,
  nullValue,
}: Dialect): boolean {
  const isMark = (character: string): boolean =>
    character === "\x01" || /^[\t!-*,/;-@[-^`{-~]$/.test(character);
  const hasUsualEscape = escape === quote ? escapeEscape === "" : isMark(escape) && escapeEscape === escape;
  const isSimpleNull =
    !nullValue.includes(delimiter) && !nullValue.includes(quote) && /^[!-~]*$/.test(nullValue);
  const areDistinct = delimiter !== quote && delimiter !== escape;
  return (
    isMark(delimiter) &&
    isMark(quote) &&
    areDistinct &&
    hasUsualEscape &&
    isSimpleNull &&
    !lineSep &&
    lineEnd !== "\r"
  );
}

/** A cell is any text (`undefined`), or else null or what its pattern matches. */
export function linePattern(cells: readonly (string | undefined)[], dialect: Dialect): string {
  const [delimiter, quote] = [bytePattern(dialect.delimiter), bytePattern(dialect.quote)];
  // DuckDB takes an empty pair of quotes for null, which Spark does only with the default options.
  const emptyIsNull = dialect.emptyValue === dialect.nullValue;
  const text = textPattern(dialect, emptyIsNull);
  const patterns = cells.map((value) => {
    if (value === undefined) return text;
    // Two ways to match one cell would double the work of a failed match with each column.
    const nullText = new RegExp(`^(?:${value})$`).test(dialect.nullValue)
      ? ""
      : bytePattern(dialect.nullValue);
    const either = [value, nullText].filter(Boolean).join("|") || "(?!)";
    return `(?:${either}|${quote}(?:${either})${emptyIsNull ? "?" : ""}${quote}|)`;
  });
  const notComment = dialect.comment && `(?!${bytePattern(dialect.comment)})`;
  const notEmpty = `(?![\\0- ${delimiter}${quote}]*?\\n)`;
  const notLong = dialect.maxCellLength < MAX_PLAIN_BYTES ? `(?![^\\n]{${dialect.maxCellLength + 1}})` : "";
  const line = `${notLong}${notComment}${notEmpty}${withRepeats(patterns, delimiter)}${bytePattern(dialect.lineEnd)}`;
  return line.length > MAX_PATTERN_LENGTH || cells.length > dialect.maxCells ? "(?!)" : line;
}

/** Joins the patterns, writing a run of equal ones once. */
function withRepeats(patterns: readonly string[], delimiter: string): string {
  const runs: string[] = [];
  for (let start = 0, end = 1; start < patterns.length; start = end++) {
    while (patterns[end] === patterns[start]) end++;
    const [cell, count] = [patterns[start]!, end - start];
    runs.push(
      count > SHORT_RUN
        ? `${cell}(?:${delimiter}${cell}){${count - 1}}`
        : Array(count).fill(cell).join(delimiter),
    );
  }
  return runs.join(delimiter);
}

function textPattern(dialect: Dialect, emptyIsNull: boolean): string {
  const [delimiter, quote, escape] = [dialect.delimiter, dialect.quote, dialect.escape].map(bytePattern);
  const start = dialect.trimsStart ? "(?![\\0- ])" : "";
  const end = dialect.trimsEnd ? "(?<![\\0- ])" : "";
  const bare = `[^${delimiter}${quote}\\r\\n\\0]`;
  const inner = `[^${quote}${escape}\\r\\n\\0]*`;
  const notEmpty = emptyIsNull ? "" : `(?!${quote}[^${quote}])`;
  const quoted = `${quote}${notEmpty}${inner}(?:${escape}[${quote}${escape}]${inner})*${quote}`;
  return start || end ? `(?:${start}${bare}+${end}|${quoted}|)` : `(?:${bare}*|${quoted})`;
}
