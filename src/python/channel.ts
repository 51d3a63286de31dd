// How frames pass to a Python worker and back, with no thread between: a frame lies in a file that both have open,
// and a byte in a named pipe says that it is there. The other end is kindling_worker/channel.py.
import { execFileSync } from "node:child_process";
import {
  closeSync,
  ftruncateSync,
  mkdtempSync,
  openSync,
  readSync,
  rmSync,
  writevSync,
  writeSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { KindlingError } from "../plan/errors.ts";
import type { Frame, Order, Reply } from "./messages.ts";

/** A frame starts with three 32-bit little-endian numbers: who wrote it, and the lengths of its JSON and its bytes. */
const PREFIX_BYTES = 12;
const [BY_KINDLING, BY_WORKER] = [0, 1];
const KEPT_BYTES = 16 << 20;

/** The descriptor of a file that no longer has a name, so that nobody else can open it and nothing is left behind. */
function openUnnamed(create: (path: string) => void): number {
  const folder = mkdtempSync(join(tmpdir(), "kindling-python-"));
  try {
    const path = join(folder, "channel");
    create(path);
    return openSync(path, "w+");
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function openBell(): number {
  return openUnnamed((path) => execFileSync("mkfifo", [path]));
}

export class Channel {
  readonly #frames = openUnnamed(() => undefined);
  readonly #bell = openBell();
  readonly #prefix = Buffer.alloc(PREFIX_BYTES);

  get descriptors(): number[] {
    return [this.#frames, this.#bell];
  }

  send({ header, body = new Uint8Array() }: Frame<Order>): void {
    const json = Buffer.from(JSON.stringify(header));
    [BY_KINDLING, json.length, body.length].forEach((number, at) =>
      this.#prefix.writeUInt32LE(number, at * 4),
    );
    const written = writevSync(this.#frames, [this.#prefix, json, body], 0);
    if (written < PREFIX_BYTES + json.length + body.length)
      throw new KindlingError(
        "PYTHON_WORKER_CRASHED",
        `There is no room in ${tmpdir()} for a batch of rows.`,
      );
    writeSync(this.#bell, ".");
  }

  /** The reply to the last order, if it has come. */
  receive(): Frame<Reply> | undefined {
    readSync(this.#frames, this.#prefix, 0, PREFIX_BYTES, 0);
    if (this.#prefix.readUInt32LE(0) !== BY_WORKER) return undefined;
    const header = this.#read(PREFIX_BYTES, this.#prefix.readUInt32LE(4));
    const body = this.#read(PREFIX_BYTES + header.length, this.#prefix.readUInt32LE(8));
    if (body.length > KEPT_BYTES) ftruncateSync(this.#frames, PREFIX_BYTES);
    return { header: JSON.parse(header.toString()) as Reply, body };
  }

  close(): void {
    this.descriptors.forEach((descriptor) => closeSync(descriptor));
  }

  #read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(length);
    readSync(this.#frames, bytes, 0, length, position);
    return bytes;
  }
}
