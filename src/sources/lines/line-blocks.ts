import { isUtf8 } from "node:buffer";
import { CHUNK_BYTES, rawChunks, readInto } from "../files/file-bytes.ts";

const LINE_FEED = 10;
const USUAL_LINE_BYTES = 4000;

/** The share of a file that one thread checks at a time. */
export const SEGMENT_BYTES = 2 ** 19;

/** DuckDB's readers limit the length of a line. */
export const MAX_PLAIN_BYTES = 2 ** 20;

/** What a helper gets. The arrays are shared by all the threads of one survey. */
export interface HelperTask {
  readonly path: string;
  readonly pattern: string;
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

/**
 * The lines of a segment: from the first that starts after its first byte, to the one that holds its end.
 * The blocks lie in `buffer`, which has the size of a segment.
 */
export function* segmentBlocks(path: string, segment: number, buffer: Buffer): Generator<Buffer, void> {
  const position = segment * SEGMENT_BYTES;
  const bytes = readInto(buffer, path, position);
  let start = segment === 0 ? 0 : bytes.indexOf(LINE_FEED) + 1;
  if (segment > 0 && start === 0) return;
  const lastStart = bytes.lastIndexOf(LINE_FEED) + 1;
  while (start < lastStart) {
    const end = bytes.indexOf(LINE_FEED, start + CHUNK_BYTES) + 1 || lastStart;
    yield bytes.subarray(start, end);
    start = end;
  }
  yield lineAt(path, position + lastStart);
}

function lineAt(path: string, position: number): Buffer {
  const pieces: Buffer[] = [];
  for (const chunk of rawChunks(path, position, USUAL_LINE_BYTES)) {
    const end = chunk.indexOf(LINE_FEED) + 1;
    pieces.push(end > 0 ? chunk.subarray(0, end) : chunk);
    if (end > 0) break;
  }
  return Buffer.concat(pieces);
}

/** Matches runs of lines in text whose characters are bytes. */
export function runPattern(line: string): RegExp {
  return new RegExp(`(?:${line})+`, "y");
}

/** Where the first line that does not match begins. */
export function skipMatching(text: string, from: number, pattern: RegExp): number {
  pattern.lastIndex = from;
  try {
    return pattern.test(text) ? pattern.lastIndex : from;
  } catch {
    // A pattern or a line can be too large for the engine of regular expressions. The line then counts as odd.
    return from;
  }
}

export function isPlainBlock(block: Buffer, pattern: RegExp): boolean {
  return (
    block.length <= MAX_PLAIN_BYTES &&
    isUtf8(block) &&
    skipMatching(block.toString("latin1"), 0, pattern) === block.length
  );
}
