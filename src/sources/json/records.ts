import type { JsonOptions } from "../../values/json/options.ts";
import type { JsonNode } from "../../values/json/syntax.ts";
import { JsonParser, JsonSyntaxError, parseJson } from "../../values/json/syntax.ts";
import type { DataFile } from "../files/listing.ts";
import type { RawRecord } from "../lines/malformed-records.ts";
import { linesOf, textOf, wholeText } from "../lines/text-files.ts";

/** How one file is read: the user's options, and what was detected for those left unset. */
export interface JsonDialect extends JsonOptions {
  readonly encoding: string;
  /** With `multiLine`: reads every value in the file, where Spark stops after the first. */
  readonly readsEveryDocument?: boolean;
}

/** It has a node, or else a problem. */
export interface JsonRecord extends RawRecord {
  readonly node?: JsonNode;
  readonly problem?: string;
}

export function* recordsOf(file: DataFile, dialect: JsonDialect): Generator<JsonRecord, void, void> {
  if (dialect.multiLine) return yield* documentsOf(wholeText(file, dialect.encoding), dialect);
  let line = 0;
  for (const text of linesOf(textOf(file, dialect.encoding), dialect.lineSep)) {
    const record = parseLine(text, ++line, dialect);
    if (record) yield record;
  }
}

/** A blank line is no record. */
export function parseLine(text: string, line: number, dialect: JsonOptions): JsonRecord | undefined {
  try {
    const node = parseJson(text, dialect);
    return node === undefined ? undefined : { text, line, node };
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
    return { text, line, problem: error.message };
  }
}

function* documentsOf(text: string, dialect: JsonDialect): Generator<JsonRecord, void, void> {
  const parser = new JsonParser(text, dialect);
  const linesIn = (from: number, to: number): number => text.slice(from, to).split("\n").length - 1;
  let [line, start] = [1, 0];
  try {
    while (parser.peek() !== undefined) {
      line += linesIn(start, parser.offset);
      start = parser.offset;
      const node = parser.next();
      if (!dialect.readsEveryDocument) return yield { text, line, node };
      yield { text: text.slice(start, parser.offset), line, node };
    }
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
    const rest = dialect.readsEveryDocument ? text.slice(start) : text;
    yield { text: rest, line: line + linesIn(start, error.offset), problem: error.message };
  }
}

/** Whether the text starts with a sound value that does not end on its first line. `isCut` excuses its end. */
export function spansLines(text: string, isCut: boolean, dialect: JsonDialect): boolean {
  const firstLine = /^\s*((?!\/\/)\S[^\r\n]*)/m.exec(text)?.[1] ?? "";
  if (!/^[[{]/.test(firstLine) || parseLine(firstLine, 1, dialect)?.problem === undefined) return false;
  // No record of one line looks like this, so the document is taken as one even if it has an error.
  if (/^[[{][\s[{]*$/.test(firstLine)) return true;
  const parser = new JsonParser(text, dialect);
  try {
    return parser.next() !== undefined;
  } catch (error) {
    return (
      isCut &&
      error instanceof JsonSyntaxError &&
      error.offset >= text.length &&
      firstLine.length < text.trim().length
    );
  }
}
