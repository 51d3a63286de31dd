import { inspect } from "node:util";
import { illegalArgument } from "../../plan/errors.ts";
import { asBuffer } from "../../values/plain-text.ts";
import { wholeNumber } from "../whole-number.ts";
import type { SketchItem } from "./items.ts";
import { hashPair, longOrBytes } from "./items.ts";

const VERSION = 1;
/** The version, the total as a long, the depth and the width. A long for each row follows, and then the counts. */
const HEADER_SIZE = 20;
const MAX_INT = 2n ** 31n - 1n;

/** Counts of items that may be too high, but never too low. Its counts and its bytes are those of Spark's. */
export class CountMinSketch {
  /** For each row, what it multiplies a whole number by to hash it. */
  readonly #multipliers: readonly bigint[];
  readonly #counts: Float64Array;
  #total: number;

  private constructor(multipliers: readonly bigint[], counts: Float64Array, total: number) {
    this.#multipliers = multipliers;
    this.#counts = counts;
    this.#total = total;
  }

  /** An empty sketch of a depth and a width, or if both are below 1, of a relative error and a confidence. */
  static create(depthOrError: number, widthOrConfidence: number, seed: number): CountMinSketch {
    if (!Number.isInteger(seed)) throw illegalArgument(`The seed must be a whole number, not ${seed}.`);
    const { depth, width } = shapeOf(depthOrError, widthOrConfidence);
    return new CountMinSketch(javaRandomInts(seed, depth), new Float64Array(depth * width), 0);
  }

  /** Reads what `toByteArray` gave, or what Spark wrote. */
  static readFrom(bytes: Uint8Array): CountMinSketch {
    const buffer = asBuffer(bytes);
    const hasHeader = buffer.length > HEADER_SIZE && buffer.readInt32BE(0) === VERSION;
    const [depth, width] = hasHeader ? [buffer.readUInt32BE(12), buffer.readUInt32BE(16)] : [0, 0];
    if (width === 0 || buffer.length !== HEADER_SIZE + depth * (width + 1) * 8 || depth === 0)
      throw illegalArgument("The bytes are not a count-min sketch.");
    const longAt = (at: number): bigint => buffer.readBigInt64BE(HEADER_SIZE + at * 8);
    const multipliers = Array.from({ length: depth }, (_, row) => longAt(row));
    const counts = Float64Array.from({ length: depth * width }, (_, at) => Number(longAt(depth + at)));
    return new CountMinSketch(multipliers, counts, Number(buffer.readBigInt64BE(4)));
  }

  /** Counts an item, once or this many times. */
  add(item: SketchItem, count = 1): void {
    wholeNumber(count, "A count", 0);
    for (const cell of this.#cellsOf(item)) this.#counts[cell]! += count;
    this.#total += count;
  }

  /** At least as often as the item was added. */
  estimateCount(item: SketchItem): number {
    return Math.min(...this.#cellsOf(item).map((cell) => this.#counts[cell]!));
  }

  /** How often anything was added. */
  totalCount(): number {
    return this.#total;
  }

  /** The number of rows of counts. */
  depth(): number {
    return this.#multipliers.length;
  }

  /** The number of counts in each row. */
  width(): number {
    return this.#counts.length / this.depth();
  }

  /** By how much an estimate may be too high, as a share of the total count. */
  relativeError(): number {
    return 2 / this.width();
  }

  /** The chance that an estimate keeps to that error. */
  confidence(): number {
    return 1 - 2 ** -this.depth();
  }

  /** Adds the other's counts. */
  mergeInPlace(other: CountMinSketch): this {
    if (this.width() !== other.width() || this.#multipliers.join() !== other.#multipliers.join())
      throw illegalArgument("The two sketches differ in size or seed. Make both with the same arguments.");
    other.#counts.forEach((count, cell) => (this.#counts[cell]! += count));
    this.#total += other.#total;
    return this;
  }

  /** The bytes that Spark's `toByteArray` gives. */
  toByteArray(): Uint8Array {
    const longs = [...this.#multipliers, ...Array.from(this.#counts, BigInt)];
    const buffer = Buffer.alloc(HEADER_SIZE + longs.length * 8);
    buffer.writeInt32BE(VERSION, 0);
    buffer.writeBigInt64BE(BigInt(this.#total), 4);
    buffer.writeInt32BE(this.depth(), 12);
    buffer.writeInt32BE(this.width(), 16);
    longs.forEach((long, at) => buffer.writeBigInt64BE(long, HEADER_SIZE + at * 8));
    return new Uint8Array(buffer);
  }

  [inspect.custom](): string {
    return `CountMinSketch(depth ${this.depth()}, width ${this.width()}, ${this.#total} items)`;
  }

  /** One cell in each row. */
  #cellsOf(given: SketchItem): number[] {
    const [item, width] = [longOrBytes(given), this.width()];
    if (typeof item === "bigint")
      return this.#multipliers.map((multiplier, row) => row * width + (hashOfLong(item, multiplier) % width));
    const [first, step] = hashPair(item, 0);
    return this.#multipliers.map(
      (_, row) => row * width + Math.abs(((first + Math.imul(row, step)) | 0) % width),
    );
  }
}

function hashOfLong(item: bigint, multiplier: bigint): number {
  const product = BigInt.asIntN(64, item * multiplier);
  return Number((product + (product >> 32n)) & MAX_INT);
}

function shapeOf(first: number, second: number): { depth: number; width: number } {
  if (first > 0 && second > 0 && second < 1)
    return { depth: Math.ceil(-Math.log1p(-second) / Math.LN2), width: Math.ceil(2 / first) };
  return { depth: wholeNumber(first, "The depth", 1), width: wholeNumber(second, "The width", 1) };
}

/** The first draws of `nextInt(Integer.MAX_VALUE)` from Java's `Random`. */
function javaRandomInts(seed: number, count: number): bigint[] {
  const multiplier = 0x5deece66dn;
  const draws: bigint[] = [];
  for (let state = BigInt(seed | 0) ^ multiplier; draws.length < count;) {
    state = BigInt.asUintN(48, state * multiplier + 11n);
    if (state >> 17n !== MAX_INT) draws.push(state >> 17n);
  }
  return draws;
}
