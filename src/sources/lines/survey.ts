import { isUtf8 } from "node:buffer";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { packingOf } from "./compression.ts";
import type { SharedSurvey } from "./line-blocks.ts";
import {
  Cursor,
  lineBlocks,
  MAX_PLAIN_BYTES,
  runPattern,
  SEGMENT_BYTES,
  segmentBlocks,
  skipMatching,
} from "./line-blocks.ts";
import type { DataFile } from "../files/listing.ts";
import { checkLineLength, contentOf } from "./text-files.ts";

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

const SEGMENTS_PER_HELPER = 48;
const MAX_HELPERS = 7;
const BYTE_ORDER_MARK = "\xef\xbb\xbf";

export function surveyLines(file: DataFile, skippedLines: number, surveyor: Surveyor): void {
  const helpers = new Helpers(file);
  let source = surveyor.pattern;
  let pattern = runPattern(source);
  let toSkip = skippedLines;
  let isFirst = true;
  try {
    for (const block of helpers.blocksLeft(() => source)) {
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
  } finally {
    helpers.stop();
  }
}

function lineEnd(text: string, start: number): number {
  return text.indexOf("\n", start) + 1 || text.length;
}

/** Threads that check the end of a large file meanwhile. Nobody waits for them, and they end by themselves. */
class Helpers {
  readonly #file: DataFile;
  readonly #shared: SharedSurvey;
  readonly #count: number;

  constructor(file: DataFile) {
    const segments = packingOf(file.path) === "none" ? Math.ceil(file.size / SEGMENT_BYTES) : 0;
    const cursors = new Int32Array(new SharedArrayBuffer(Object.keys(Cursor).length * 4));
    cursors[Cursor.back] = segments;
    this.#file = file;
    this.#shared = { path: file.path, isPlain: new Uint8Array(new SharedArrayBuffer(segments)), cursors };
    this.#count = Math.min(
      availableParallelism() - 1,
      MAX_HELPERS,
      Math.floor(segments / SEGMENTS_PER_HELPER),
    );
  }

  /** The blocks that no helper has found plain. */
  *blocksLeft(currentPattern: () => string): Generator<Buffer, void> {
    if (this.#count < 1) return yield* lineBlocks(contentOf(this.#file));
    const { path, isPlain, cursors } = this.#shared;
    const workers = Array.from({ length: this.#count }, () => this.#start());
    const buffer = Buffer.allocUnsafe(SEGMENT_BYTES);
    let sent = "";
    for (let segment = 0; segment < isPlain.length; segment++) {
      Atomics.store(cursors, Cursor.front, segment);
      if (Atomics.load(isPlain, segment) === 1) continue;
      for (const block of segmentBlocks(path, segment, buffer)) {
        yield block;
        if (sent === currentPattern()) continue;
        sent = currentPattern();
        for (const worker of workers) worker.postMessage(sent);
      }
    }
  }

  stop(): void {
    Atomics.store(this.#shared.cursors, Cursor.front, this.#shared.isPlain.length);
  }

  #start(): Worker {
    const worker = new Worker(new URL("./survey-worker.js", import.meta.url), {
      workerData: this.#shared,
      execArgv: [],
    });
    // Whatever a helper fails to check, the caller checks itself.
    worker.on("error", () => undefined).unref();
    return worker;
  }
}

/** A pattern for exactly this text, as UTF-8. */
export function bytePattern(text: string): string {
  const escape = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return Buffer.from(text).toString("latin1").replace(/\W/g, escape);
}
