// A thread that helps to survey files. It gets a new task for each file, and whenever the pattern changes.
import { parentPort, receiveMessageOnPort } from "node:worker_threads";
import type { HelperTask } from "./line-blocks.ts";
import { Cursor, isPlainBlock, runPattern, SEGMENT_BYTES, segmentBlocks } from "./line-blocks.ts";

const buffer = Buffer.allocUnsafe(SEGMENT_BYTES);

parentPort!.on("message", (first: HelperTask) => {
  let task = latestTask(first);
  while (checkNextSegment(task)) task = latestTask(task);
});

function latestTask(current: HelperTask): HelperTask {
  const received = receiveMessageOnPort(parentPort!);
  return received ? latestTask(received.message as HelperTask) : current;
}

/** Gives false once the caller's own work has been reached, or the file cannot be read. */
function checkNextSegment({ path, pattern, isPlain, cursors }: HelperTask): boolean {
  const segment = Atomics.sub(cursors, Cursor.back, 1) - 1;
  if (segment <= Atomics.load(cursors, Cursor.front)) return false;
  const compiled = runPattern(pattern);
  try {
    const blocks = [...segmentBlocks(path, segment, buffer)];
    if (blocks.every((block) => isPlainBlock(block, compiled))) Atomics.store(isPlain, segment, 1);
    return true;
  } catch {
    return false;
  }
}
