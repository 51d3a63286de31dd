import type { ArrayType, DataType, MapType, StructType } from "../../plan/data-type.ts";
import { childTypes } from "../../plan/data-type.ts";
import type { MapEntry, Value } from "../../plan/value.ts";
import { scientificDecimalText } from "../number-text.ts";
import { trimSpacesAtEnd, trimSpacesAtStart } from "../plain-text.ts";
import { temporalFormatter } from "../text-formats.ts";
import { valueText } from "../value-text.ts";
import type { CsvOptions } from "./options.ts";
import type { Cell } from "./tokenizer.ts";

/** What a spreadsheet would run as a formula. */
const FORMULA = /^(?:[\t\r]|\s*[=+\-@])/;

/** Writes a row as one line, without its line end. */
export function csvRowWriter(
  columnTypes: readonly DataType[],
  options: CsvOptions,
): (row: readonly Value[]) => string {
  const formatters = columnTypes.map((type) => cellFormatter(type, options));
  const encode = csvCellEncoder(options);
  return (row) => {
    let line = "";
    for (let at = 0; at < formatters.length; at++) {
      const value = row[at] ?? null;
      const cell = encode(value === null ? null : formatters[at]!(value), at);
      line = at === 0 ? cell : line + options.delimiter + cell;
    }
    return line;
  };
}

function cellFormatter(type: DataType, options: CsvOptions): (value: Value) => string {
  switch (type.kind) {
    case "string":
      if (!options.escapeFormulas) return (value) => value as string;
      return (value) => (FORMULA.test(value as string) ? `'${value as string}` : (value as string));
    case "decimal":
      return (value) => scientificDecimalText(value as bigint, type.scale);
    case "binary":
      return (value) => valueText(value, type, { timeZone: options.timeZone, purpose: "show" });
    case "array":
    case "map":
    case "struct":
      return nestedFormatter(type, options);
    default:
      return temporalFormatter(type, options);
  }
}

/** Like a cast to string, but a null part is `nullValue`, and nothing at all by default. */
function nestedFormatter(
  type: ArrayType | MapType | StructType,
  options: CsvOptions,
): (value: Value) => string {
  const formatters = childTypes(type).map((child) => cellFormatter(child, options));
  const part = (value: Value, child: number, isFirst = false): string => {
    if (value === null) return options.nullValue && ` ${options.nullValue}`;
    return (isFirst ? "" : " ") + formatters[child]!(value);
  };
  if (type.kind === "map") {
    const entry = ([key, item]: MapEntry, at: number): string =>
      `${part(key, 0, at === 0)} ->${part(item, 1)}`;
    return (entries) => `{${(entries as readonly MapEntry[]).map(entry).join(",")}}`;
  }
  const parts = (values: Value): string =>
    (values as readonly Value[])
      .map((value, at) => part(value, type.kind === "array" ? 0 : at, at === 0))
      .join(",");
  return type.kind === "array" ? (values) => `[${parts(values)}]` : (values) => `{${parts(values)}}`;
}

/** What ends a cell or a record, or may be taken to. */
export function marksNeedingQuotes({ delimiter, lineSep = "" }: CsvOptions): string[] {
  return [...new Set([delimiter, "\n", "\r", ...lineSep])];
}

/** What a line feed in a value is written as. Spark turns it into a `lineSep` of two characters, such as CRLF. */
export function quotedLineBreak({ lineSep = "" }: CsvOptions): string {
  return lineSep.length > 1 ? lineSep : "\n";
}

/** Trims and quotes the text of a cell. */
export function csvCellEncoder(options: CsvOptions): (cell: Cell, position: number) => string {
  const { escape, escapeEscape, nullValue, emptyValue, quoteAll, escapeQuotes } = options;
  const quote = options.quote || "\0";
  const [marks, lineBreak] = [marksNeedingQuotes(options), quotedLineBreak(options)];
  const comment = options.comment || "#";
  const quoted = (text: string): string => {
    const guarded = escapeEscape && escape ? text.replaceAll(escape, () => escapeEscape + escape) : text;
    const escaped = guarded.replaceAll(quote, () => (escape || "\0") + quote);
    return quote + escaped.replaceAll("\n", () => lineBreak) + quote;
  };
  const needsQuotes = (text: string): boolean =>
    quoteAll ||
    marks.some((mark) => text.includes(mark)) ||
    (escapeQuotes ? text.includes(quote) : text.startsWith(quote));

  return (cell, position) => {
    let text = cell ?? nullValue;
    if (options.trimsStart) text = trimSpacesAtStart(text);
    // Spark decides on quotes before it trims the end.
    const untrimmed = text;
    if (options.trimsEnd) text = trimSpacesAtEnd(text);
    if (text === "" && cell !== null) {
      if (emptyValue === '""') return emptyValue;
      text = emptyValue;
    }
    const looksLikeComment = position === 0 && cell?.startsWith(comment);
    return looksLikeComment || needsQuotes(untrimmed || text) ? quoted(text) : text;
  };
}
