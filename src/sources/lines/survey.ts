import { isUtf8 } from "node:buffer";
import type { DataFile } from "../files/listing.ts";
import { MAX_PLAIN_BYTES, runPattern, skipMatching } from "./line-blocks.ts";
import { blocksToCheck } from "./survey-helpers.ts";
import { checkLineLength } from "./text-files.ts";

/**
 * Looks at every line of a file without parsing most of them. A regular expression passes over the lines that
 * teach it nothing: those that would not widen an inferred type, and that DuckDB reads as Spark does.
 */
export interface Surveyor {
  /** Matches such a line with its line end, in text whose characters are bytes. It may only grow more lenient. */
  pattern: string;
  /** Gets every other line, with its line end. Returns false to end the survey. */
  inspect(line: string): boolean;
  /** Gets lines that DuckDB cannot read whatever they match, being too long or not UTF-8. Returns false to end. */
  unreadable(lines: Buffer): boolean;
}

/** A longer pattern takes longer to compile than the lines take to parse. */
export const MAX_PATTERN_LENGTH = 100_000;

const BYTE_ORDER_MARK = "\xef\xbb\xbf";

export function surveyLines(file: DataFile, skippedLines: number, surveyor: Surveyor): void {
  let source = surveyor.pattern;
  let pattern = runPattern(source);
  let toSkip = skippedLines;
  let isFirst = true;
  for (const block of blocksToCheck(file, () => source)) {
    if ((block.length > MAX_PLAIN_BYTES || !isUtf8(block)) && !surveyor.unreadable(block)) return;
    checkLineLength(block.length);
    const text = block.toString("latin1");
    let at = isFirst && text.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : 0;
    isFirst = false;
    for (; toSkip > 0 && at < text.length; toSkip--) at = lineEnd(text, at);
    while ((at = skipMatching(text, at, pattern)) < text.length) {
      const end = lineEnd(text, at);
      if (!surveyor.inspect(block.toString("utf8", at, end))) return;
      if (surveyor.pattern !== source) {
        source = surveyor.pattern;
        pattern = runPattern(source);
      }
      at = end;
    }
  }
}

function lineEnd(text: string, start: number): number {
  return text.indexOf("\n", start) + 1 || text.length;
}

/** A pattern for exactly this text, as UTF-8. */
export function bytePattern(text: string): string {
  const escape = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return Buffer.from(text).toString("latin1").replace(/\W/g, escape);
}
