import { inspect } from "node:util";
import { illegalArgument } from "../../plan/errors.ts";
import { asBuffer } from "../../values/plain-text.ts";
import { wholeNumber } from "../whole-number.ts";
import type { SketchItem } from "./items.ts";
import { hashPair, longOrBytes } from "./items.ts";

const VERSION = 2;
/** The version, the number of hashes, the seed and the number of 64-bit words, as big-endian ints. */
const HEADER_SIZE = 16;
const DEFAULT_FPP = 0.03;
const MAX_INT = 2n ** 31n - 1n;

/** A set that may wrongly say yes, but never wrongly no. Its bits and its bytes are those of Spark's. */
export class BloomFilter {
  readonly #bytes: Buffer;
  readonly #words: Buffer;
  readonly #hashes: number;
  readonly #seed: number;

  private constructor(bytes: Buffer) {
    this.#bytes = bytes;
    this.#words = bytes.subarray(HEADER_SIZE);
    this.#hashes = bytes.readInt32BE(4);
    this.#seed = bytes.readInt32BE(8);
  }

  /** An empty filter for this many items. A size below 1 is the share of false positives, and any other a number of bits. */
  static create(expectedItems: number, size = DEFAULT_FPP, seed = 0): BloomFilter {
    const bits = bitsFor(expectedItems, size);
    const words = Math.ceil(bits / 64);
    const hashes = Math.max(1, Math.round((bits / expectedItems) * Math.LN2));
    const bytes = Buffer.alloc(HEADER_SIZE + words * 8);
    [VERSION, hashes, seed, words].forEach((field, at) => bytes.writeInt32BE(field, at * 4));
    return new BloomFilter(bytes);
  }

  /** Reads what `toByteArray` gave, or what Spark 4.1 or later wrote. */
  static readFrom(bytes: Uint8Array): BloomFilter {
    const copy = Buffer.from(asBuffer(bytes));
    const isWhole = copy.length > HEADER_SIZE && copy.length === HEADER_SIZE + copy.readInt32BE(12) * 8;
    if (isWhole && copy.readInt32BE(0) === VERSION) return new BloomFilter(copy);
    throw illegalArgument(`The bytes are not a Bloom filter of version ${VERSION}.`);
  }

  /** Adds an item, and tells whether that changed any bit. */
  put(item: SketchItem): boolean {
    let hasChanged = false;
    for (const bit of this.#bitsOf(item)) {
      hasChanged ||= !this.#has(bit);
      this.#words[byteOf(bit)]! |= 1 << (bit % 8);
    }
    return hasChanged;
  }

  /** False if the item was never put. */
  mightContain(item: SketchItem): boolean {
    return this.#bitsOf(item).every((bit) => this.#has(bit));
  }

  /** The number of bits. */
  bitSize(): number {
    return this.#words.length * 8;
  }

  /** The number of bits that are set. */
  cardinality(): number {
    let count = 0;
    for (const byte of this.#words) for (let rest = byte; rest > 0; rest &= rest - 1) count++;
    return count;
  }

  /** The chance that `mightContain` is true of an item that was never put. */
  expectedFpp(): number {
    return (this.cardinality() / this.bitSize()) ** this.#hashes;
  }

  /** Whether the two have one size and hash alike, and so can be merged. */
  isCompatible(other: BloomFilter): boolean {
    return (
      other instanceof BloomFilter && this.#bytes.compare(other.#bytes, 0, HEADER_SIZE, 0, HEADER_SIZE) === 0
    );
  }

  /** Adds the other's items. */
  mergeInPlace(other: BloomFilter): this {
    return this.#combine(other, (own, theirs) => own | theirs);
  }

  /** Keeps only what the other might contain too. */
  intersectInPlace(other: BloomFilter): this {
    return this.#combine(other, (own, theirs) => own & theirs);
  }

  /** The bytes that Spark's `writeTo` writes. */
  toByteArray(): Uint8Array {
    return new Uint8Array(this.#bytes);
  }

  [inspect.custom](): string {
    return `BloomFilter(${this.bitSize()} bits, ${this.#hashes} hashes)`;
  }

  #combine(other: BloomFilter, combine: (own: number, theirs: number) => number): this {
    if (!this.isCompatible(other))
      throw illegalArgument(
        "The two Bloom filters differ in size or hashing. Make both with the same arguments.",
      );
    other.#words.forEach((theirs, at) => (this.#words[at] = combine(this.#words[at]!, theirs)));
    return this;
  }

  #has(bit: number): boolean {
    return (this.#words[byteOf(bit)]! & (1 << (bit % 8))) !== 0;
  }

  #bitsOf(item: SketchItem): number[] {
    const [high, low] = hashPair(longOrBytes(item), this.#seed);
    const [size, step] = [BigInt(this.bitSize()), BigInt(low)];
    const bits: number[] = [];
    for (let hash = BigInt(high) * MAX_INT + step; bits.length < this.#hashes; hash += step)
      bits.push(Number((hash < 0n ? ~hash : hash) % size));
    return bits;
  }
}

/** The number of bits that `size` asks for. */
export function bitsFor(expectedItems: number, size: number): number {
  wholeNumber(expectedItems, "The expected number of items", 1);
  const isShare = size > 0 && size < 1;
  const bits = isShare ? Math.trunc((-expectedItems * Math.log(size)) / (Math.LN2 * Math.LN2)) : size;
  return wholeNumber(bits, "The number of bits", 1);
}

/** Each word is big-endian, so its lowest bits are in its last byte. */
function byteOf(bit: number): number {
  return Math.floor(bit / 64) * 8 + 7 - Math.floor((bit % 64) / 8);
}
