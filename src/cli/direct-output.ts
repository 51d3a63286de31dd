import { writeSync } from "node:fs";

const RETRY_MS = 1;
const sleeper = new Int32Array(new SharedArrayBuffer(4));

/** Writes all of it before it returns. A reader that has gone, as `head` does, ends the process quietly. */
export function writeFully(descriptor: number, data: string | Uint8Array): void {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EPIPE" || code === "ECONNRESET") process.exit();
      if (code !== "EAGAIN") throw error;
      Atomics.wait(sleeper, 0, 0, RETRY_MS);
    }
  }
}

/**
 * Sends a stream's writes straight to `write`. The stream's own buffer would grow without limit under
 * synchronous code, be lost at `process.exit`, and jam for good if an interrupt landed inside it.
 */
export function bypassBuffer(stream: NodeJS.WriteStream, write: (data: string | Uint8Array) => void): void {
  stream.write = (data: string | Uint8Array, ...rest: unknown[]): boolean => {
    const [encoding, callback] = [rest[0], rest.at(-1)];
    write(
      typeof data === "string" && typeof encoding === "string"
        ? Buffer.from(data, encoding as BufferEncoding)
        : data,
    );
    if (typeof callback === "function") process.nextTick(callback);
    return true;
  };
}
