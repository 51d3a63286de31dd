import { appendFileSync, closeSync, openSync, readSync, writeFileSync } from "node:fs";

/** Small enough that its text stays out of the heap for large objects, which is slow. */
const CHUNK_BYTES = 96 * 1024;

/** Reads up to `length` bytes. It keeps no file open, so an interrupt leaks none. */
export function readAt(path: string, position: number, length: number): Buffer {
  const descriptor = openSync(path, "r");
  try {
    const bytes = Buffer.allocUnsafe(length);
    let filled = 0;
    while (filled < length) {
      const count = readSync(descriptor, bytes, filled, length - filled, position + filled);
      if (count === 0) break;
      filled += count;
    }
    return bytes.subarray(0, filled);
  } finally {
    closeSync(descriptor);
  }
}

/** The bytes as they are on disk, from `start`. */
export function* rawChunks(path: string, start = 0): Generator<Buffer> {
  for (let position = start; ; position += CHUNK_BYTES) {
    const chunk = readAt(path, position, CHUNK_BYTES);
    if (chunk.length > 0) yield chunk;
    if (chunk.length < CHUNK_BYTES) return;
  }
}

export function writeChunks(path: string, chunks: Iterable<Uint8Array>): void {
  writeFileSync(path, "");
  for (const chunk of chunks) appendFileSync(path, chunk);
}
