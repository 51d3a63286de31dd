// A thread that helps to survey a large file. The caller sends it the pattern, and again whenever it changes.
import { parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import type { SharedSurvey } from "./line-blocks.ts";
import { Cursor, isPlainBlock, runPattern, SEGMENT_BYTES, segmentBlocks } from "./line-blocks.ts";

const { path, isPlain, cursors } = workerData as SharedSurvey;
const buffer = Buffer.allocUnsafe(SEGMENT_BYTES);
let pattern = /(?!)/y;

for (;;) {
  const segment = Atomics.sub(cursors, Cursor.back, 1) - 1;
  if (segment <= Atomics.load(cursors, Cursor.front)) break;
  for (let received; (received = receiveMessageOnPort(parentPort!));)
    pattern = runPattern(received.message as string);
  let matches = true;
  for (const block of segmentBlocks(path, segment, buffer)) matches &&= isPlainBlock(block, pattern);
  if (matches) Atomics.store(isPlain, segment, 1);
}
