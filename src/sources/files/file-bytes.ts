import { appendFileSync, closeSync, constants, openSync, readSync, writeFileSync } from "node:fs";
import type { Steps } from "../../engines/steps.ts";
import { pause } from "../../engines/steps.ts";

/** Small enough that its text stays out of the heap for large objects, which is slow. */
export const CHUNK_BYTES = 96 * 1024;

/** A file that was removed half-way must not start again. */
const APPEND_TO_EXISTING = constants.O_WRONLY | constants.O_APPEND;

/** Reads up to `length` bytes. */
export function readAt(path: string, position: number, length: number): Buffer {
  return readInto(Buffer.allocUnsafe(length), path, position);
}

/** Gives the part of `bytes` that it has filled. It keeps no file open, so an interrupt leaks none. */
export function readInto(bytes: Buffer, path: string, position: number): Buffer {
  const descriptor = openSync(path, "r");
  try {
    let filled = 0;
    while (filled < bytes.length) {
      const count = readSync(descriptor, bytes, filled, bytes.length - filled, position + filled);
      if (count === 0) break;
      filled += count;
    }
    return bytes.subarray(0, filled);
  } finally {
    closeSync(descriptor);
  }
}

/** The bytes as they are on disk, from `start`. */
export function* rawChunks(path: string, start = 0, chunkBytes = CHUNK_BYTES): Generator<Buffer> {
  for (let position = start; ; position += chunkBytes) {
    const chunk = readAt(path, position, chunkBytes);
    if (chunk.length > 0) yield chunk;
    if (chunk.length < chunkBytes) return;
  }
}

export function* writingChunks(path: string, chunks: Iterable<Uint8Array>): Steps<void> {
  writeFileSync(path, "");
  for (const chunk of chunks) {
    const descriptor = openSync(path, APPEND_TO_EXISTING);
    try {
      appendFileSync(descriptor, chunk);
    } finally {
      closeSync(descriptor);
    }
    yield* pause();
  }
}
