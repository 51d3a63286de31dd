// Threads that check the end of a file while the caller works from its start. Nobody waits for them.
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { DataFile } from "../files/listing.ts";
import { packingOf } from "./compression.ts";
import type { HelperTask } from "./line-blocks.ts";
import { Cursor, lineBlocks, SEGMENT_BYTES, segmentBlocks } from "./line-blocks.ts";
import { contentOf } from "./text-files.ts";

/** A thread takes as long to start as these take to check. */
const SEGMENTS_PER_START = 48;
const LEAST_SEGMENTS = 4;
const MAX_HELPERS = 7;

/** They stay for the next file, so that a folder of small files is shared too. */
const helpers: Worker[] = [];
let segmentsSoFar = 0;

/** The file's lines, without the segments in which a helper has found every line to match the current pattern. */
export function* blocksToCheck(file: DataFile, currentPattern: () => string): Generator<Buffer, void> {
  const { path, size } = file;
  const segments = packingOf(path) === "none" ? Math.ceil(size / SEGMENT_BYTES) : 0;
  if (segments < LEAST_SEGMENTS || hireFor(segments) === 0) return yield* lineBlocks(contentOf(file));

  const isPlain = new Uint8Array(new SharedArrayBuffer(segments));
  const cursors = new Int32Array(new SharedArrayBuffer(Object.keys(Cursor).length * 4));
  cursors[Cursor.back] = segments;
  const buffer = Buffer.allocUnsafe(SEGMENT_BYTES);
  let sent = "";
  try {
    for (let segment = 0; segment < segments; segment++) {
      Atomics.store(cursors, Cursor.front, segment);
      if (Atomics.load(isPlain, segment) === 1) continue;
      for (const block of segmentBlocks(path, segment, buffer)) {
        yield block;
        if (sent === currentPattern()) continue;
        sent = currentPattern();
        const task: HelperTask = { path, pattern: sent, isPlain, cursors };
        for (const helper of helpers) helper.postMessage(task);
      }
    }
  } finally {
    Atomics.store(cursors, Cursor.front, segments);
  }
}

/** Starts as many helpers as the work so far has been worth, and gives their number. */
function hireFor(segments: number): number {
  segmentsSoFar += segments;
  const wanted = Math.min(
    availableParallelism() - 1,
    MAX_HELPERS,
    Math.floor(segmentsSoFar / SEGMENTS_PER_START),
  );
  while (helpers.length < wanted) {
    const helper = new Worker(new URL("./survey-worker.js", import.meta.url), { execArgv: [] });
    // Whatever a helper fails to check, the caller checks itself.
    helper.on("error", () => undefined).unref();
    helpers.push(helper);
  }
  return helpers.length;
}
