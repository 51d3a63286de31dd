import type { Vector } from "../../plan/vector.ts";

const CAPACITY = 1 << 20;
const LAYOUTS = ["fixed", "bytes", "list", "struct"] as const;

/** The words at the start of the memory. */
const Header = { call: 0, slot: 1, bytes: 2 } as const;
const HEADER_BYTES = 16;
const NO_VALIDITY = -1;

export interface Letter {
  readonly call: number;
  readonly slot: number;
  readonly vector: Vector;
}

/**
 * Shared memory that holds one vector on its way to the other thread. A closure is called for every batch, and a
 * message port would cost more than most closures do.
 */
export class Mailbox {
  readonly #words: Int32Array;
  readonly #bytes: Uint8Array;
  #at = 0;

  static allocate(): SharedArrayBuffer {
    return new SharedArrayBuffer(CAPACITY);
  }

  constructor(memory: SharedArrayBuffer) {
    this.#words = new Int32Array(memory);
    this.#bytes = new Uint8Array(memory);
  }

  /** False if the letter is too large, or the last has not been taken. It must then go by the port. */
  put({ call, slot, vector }: Letter): boolean {
    if (Atomics.load(this.#words, Header.call) !== 0) return false;
    this.#at = HEADER_BYTES;
    if (!this.#vector(vector)) return false;
    this.#words[Header.slot] = slot;
    this.#words[Header.bytes] = this.#at;
    Atomics.store(this.#words, Header.call, call);
    return true;
  }

  /** The letter is copied out, so it stays valid for good. */
  take(): Letter | undefined {
    const call = Atomics.load(this.#words, Header.call);
    if (call === 0) return undefined;
    const slot = this.#words[Header.slot]!;
    const copy = Buffer.allocUnsafeSlow(this.#words[Header.bytes]!);
    copy.set(this.#bytes.subarray(0, copy.length));
    Atomics.store(this.#words, Header.call, 0);
    return { call, slot, vector: new LetterReader(copy.buffer).vector() };
  }

  #vector(vector: Vector): boolean {
    const { layout, length, validity } = vector;
    const hasRoom =
      this.#pair(LAYOUTS.indexOf(layout), length) &&
      (validity ? this.#part(validity) : this.#pair(NO_VALIDITY, 0));
    if (!hasRoom) return false;
    switch (layout) {
      case "fixed":
        return this.#part(vector.data);
      case "bytes":
        return this.#part(vector.offsets) && this.#part(vector.data);
      case "list":
        return this.#part(vector.starts) && this.#part(vector.lengths) && this.#vector(vector.elements);
      case "struct":
        return this.#pair(vector.fields.length, 0) && vector.fields.every((member) => this.#vector(member));
    }
  }

  /** Everything is a multiple of eight bytes long, so that any typed array can view any part. */
  #pair(first: number, second: number): boolean {
    if (this.#at + 8 > CAPACITY) return false;
    this.#words[this.#at / 4] = first;
    this.#words[this.#at / 4 + 1] = second;
    this.#at += 8;
    return true;
  }

  #part({ buffer, byteOffset, byteLength }: ArrayBufferView): boolean {
    if (!this.#pair(byteLength, 0) || this.#at + byteLength > CAPACITY) return false;
    this.#bytes.set(new Uint8Array(buffer, byteOffset, byteLength), this.#at);
    this.#at += padded(byteLength);
    return true;
  }
}

function padded(bytes: number): number {
  return (bytes + 7) & ~7;
}

class LetterReader {
  readonly #words: Int32Array;
  #at = HEADER_BYTES;

  constructor(memory: ArrayBuffer) {
    this.#words = new Int32Array(memory);
  }

  vector(): Vector {
    const length = this.#words[this.#at / 4 + 1]!;
    const layout = LAYOUTS[this.#number()]!;
    const validityBytes = this.#number();
    const validity = validityBytes === NO_VALIDITY ? null : this.#bytes(validityBytes);
    switch (layout) {
      case "fixed":
        return { layout, length, validity, data: this.#bytes() };
      case "bytes":
        return { layout, length, validity, offsets: this.#numbers(), data: this.#bytes() };
      case "list":
        return {
          layout,
          length,
          validity,
          starts: this.#numbers(),
          lengths: this.#numbers(),
          elements: this.vector(),
        };
      case "struct":
        return {
          layout,
          length,
          validity,
          fields: Array.from({ length: this.#number() }, () => this.vector()),
        };
    }
  }

  #number(): number {
    this.#at += 8;
    return this.#words[this.#at / 4 - 2]!;
  }

  #bytes(length = this.#number()): Uint8Array {
    const bytes = new Uint8Array(this.#words.buffer, this.#at, length);
    this.#at += padded(length);
    return bytes;
  }

  #numbers(): Uint32Array {
    const { buffer, byteOffset, byteLength } = this.#bytes();
    return new Uint32Array(buffer, byteOffset, byteLength / 4);
  }
}
