import type { Vector } from "../../plan/vector.ts";

const LETTER_BYTES = 1 << 20;
const LETTERS = 8;
const LAYOUTS = ["fixed", "bytes", "list", "struct"] as const;

/** The words at the start of the memory, which count letters. The letters follow, as a ring. */
const Count = { put: 0, taken: 1 } as const;
const COUNT_BYTES = 8;
/** The words at the start of a letter. */
const Header = { call: 0, slot: 1, bytes: 2 } as const;
const HEADER_BYTES = 16;
const NO_VALIDITY = -1;

export interface Letter {
  readonly call: number;
  readonly slot: number;
  readonly vector: Vector;
}

/**
 * Shared memory that holds a few vectors on their way to the other thread. A closure is called for every batch, and a
 * message port would cost more than most closures do.
 */
export class Mailbox {
  readonly #counts: Int32Array;
  readonly #places: readonly Place[];

  static allocate(): SharedArrayBuffer {
    return new SharedArrayBuffer(COUNT_BYTES + LETTERS * LETTER_BYTES);
  }

  constructor(memory: SharedArrayBuffer) {
    this.#counts = new Int32Array(memory, 0, COUNT_BYTES / 4);
    this.#places = Array.from(
      { length: LETTERS },
      (_, at) => new Place(memory, COUNT_BYTES + at * LETTER_BYTES),
    );
  }

  /** False if the letter is too large, or the mailbox is full. It must then go by the port. */
  put(letter: Letter): boolean {
    const put = Atomics.load(this.#counts, Count.put);
    const waiting = (put - Atomics.load(this.#counts, Count.taken)) | 0;
    if (waiting === LETTERS || !this.#placeOf(put).write(letter)) return false;
    Atomics.add(this.#counts, Count.put, 1);
    return true;
  }

  /** The letter is copied out, so it stays valid for good. */
  take(): Letter | undefined {
    const taken = Atomics.load(this.#counts, Count.taken);
    if (taken === Atomics.load(this.#counts, Count.put)) return undefined;
    const letter = this.#placeOf(taken).read();
    Atomics.add(this.#counts, Count.taken, 1);
    return letter;
  }

  #placeOf(count: number): Place {
    return this.#places[(count >>> 0) % LETTERS]!;
  }
}

/** The memory of one letter. */
class Place {
  readonly #words: Int32Array;
  readonly #bytes: Uint8Array;
  #at = 0;

  constructor(memory: SharedArrayBuffer, byteOffset: number) {
    this.#words = new Int32Array(memory, byteOffset, LETTER_BYTES / 4);
    this.#bytes = new Uint8Array(memory, byteOffset, LETTER_BYTES);
  }

  write({ call, slot, vector }: Letter): boolean {
    this.#at = HEADER_BYTES;
    if (!this.#vector(vector)) return false;
    this.#words[Header.call] = call;
    this.#words[Header.slot] = slot;
    this.#words[Header.bytes] = this.#at;
    return true;
  }

  read(): Letter {
    const copy = Buffer.allocUnsafeSlow(this.#words[Header.bytes]!);
    copy.set(this.#bytes.subarray(0, copy.length));
    const vector = new LetterReader(copy.buffer).vector();
    return { call: this.#words[Header.call]!, slot: this.#words[Header.slot]!, vector };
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
    if (this.#at + 8 > LETTER_BYTES) return false;
    this.#words[this.#at / 4] = first;
    this.#words[this.#at / 4 + 1] = second;
    this.#at += 8;
    return true;
  }

  #part({ buffer, byteOffset, byteLength }: ArrayBufferView): boolean {
    if (!this.#pair(byteLength, 0) || this.#at + byteLength > LETTER_BYTES) return false;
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
        return { layout, length, validity, fields: this.#vectors() };
    }
  }

  #vectors(): Vector[] {
    const vectors: Vector[] = [];
    for (let left = this.#number(); left > 0; left--) vectors.push(this.vector());
    return vectors;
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
