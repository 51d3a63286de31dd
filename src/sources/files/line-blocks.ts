import { isUtf8 } from "node:buffer";
import { rawChunks } from "./file-bytes.ts";

const LINE_FEED = 10;
/** Bounds the stack that a regular expression needs in order to backtrack. */
const LINES_PER_MATCH = 128;

/** The share of a file that one thread checks at a time. */
export const SEGMENT_BYTES = 2 * 2 ** 20;

/** What the threads of one survey share. */
export interface SharedSurvey {
  readonly path: string;
  /** 1 for each segment in which every line is known to match. */
  readonly isPlain: Uint8Array;
  readonly cursors: Int32Array;
}

/** The caller works forwards from the first segment, and its helpers backwards from the last. */
export const Cursor = { front: 0, back: 1 } as const;

/** Regroups chunks so that each ends with a line feed, except perhaps the last. */
export function* lineBlocks(chunks: Iterable<Buffer>): Generator<Buffer, void> {
  let partial: Buffer[] = [];
  for (const chunk of chunks) {
    const end = chunk.lastIndexOf(LINE_FEED) + 1;
    const start = partial.length > 0 ? chunk.indexOf(LINE_FEED) + 1 : 0;
    if (start > 0) yield Buffer.concat([...partial, chunk.subarray(0, start)]);
    if (end > start) yield chunk.subarray(start, end);
    if (end > 0) partial = [];
    if (end < chunk.length) partial.push(chunk.subarray(end));
  }
  if (partial.length > 0) yield Buffer.concat(partial);
}

/** The lines of a segment: from the first that starts after its first byte, to the one that holds its end. */
export function* segmentBlocks(path: string, segment: number): Generator<Buffer, void> {
  let position = segment * SEGMENT_BYTES;
  const end = position + SEGMENT_BYTES;
  let isInForeignLine = segment > 0;
  for (const block of lineBlocks(rawChunks(path, position))) {
    const lineEndFrom = (at: number): number => block.indexOf(LINE_FEED, at) + 1 || block.length;
    const from = isInForeignLine ? lineEndFrom(0) : 0;
    isInForeignLine = false;
    const isLast = position + block.length > end;
    yield block.subarray(from, isLast ? lineEndFrom(end - position) : block.length);
    if (isLast) return;
    position += block.length;
  }
}

/** Matches runs of lines in text whose characters are bytes. */
export function runPattern(line: string): RegExp {
  return new RegExp(`(?:${line}){1,${LINES_PER_MATCH}}`, "y");
}

/** Where the first line that does not match begins. */
export function skipMatching(text: string, from: number, pattern: RegExp): number {
  let at = from;
  pattern.lastIndex = at;
  try {
    while (at < text.length && pattern.test(text)) at = pattern.lastIndex;
  } catch {
    // A pattern or a line can be too large for the engine of regular expressions. The line then counts as odd.
  }
  return at;
}

export function isPlainBlock(block: Buffer, pattern: RegExp): boolean {
  return (
    block.length <= MAX_PLAIN_BYTES &&
    isUtf8(block) &&
    skipMatching(block.toString("latin1"), 0, pattern) === block.length
  );
}

/** DuckDB's readers limit the length of a line. */
export const MAX_PLAIN_BYTES = 2 ** 20;
