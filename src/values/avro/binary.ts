import { DamagedData } from "../damaged-data.ts";

// Avro's binary encoding of single values.

/** Seven bytes of a varint hold 49 bits, which a double keeps exactly. */
const EXACT_WEIGHT = 128 ** 7;
const MAX_WEIGHT = 128 ** 10;
const SHORT_TEXT = 24;

export function damaged(): DamagedData {
  return new DamagedData("its Avro data is cut short or damaged");
}

export class AvroInput {
  offset = 0;

  constructor(readonly bytes: Buffer) {}

  /** Moves past some bytes, and gives the offset of the first. */
  skip(count: number): number {
    const start = this.offset;
    this.offset += count;
    if (count < 0 || this.offset > this.bytes.length) throw damaged();
    return start;
  }

  /** An int, a length or a count. */
  number(): number {
    let zigzag = 0;
    for (let weight = 1; weight < MAX_WEIGHT; weight *= 128) {
      const byte = this.bytes[this.offset++];
      if (byte === undefined) break;
      zigzag += (byte & 127) * weight;
      if (byte >= 128) continue;
      if (weight < 2 ** 28) return (zigzag >>> 1) ^ -(zigzag & 1);
      return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
    }
    throw damaged();
  }

  long(): bigint {
    const start = this.offset;
    const rough = this.number();
    if (128 ** (this.offset - start) <= EXACT_WEIGHT) return BigInt(rough);
    let zigzag = 0n;
    for (let at = this.offset - 1; at >= start; at--) zigzag = (zigzag << 7n) | BigInt(this.bytes[at]! & 127);
    return (zigzag >> 1n) ^ -(zigzag & 1n);
  }

  slice(length = this.number()): Buffer {
    return this.bytes.subarray(this.skip(length), this.offset);
  }

  string(): string {
    const start = this.skip(this.number());
    return this.bytes.toString("utf8", start, this.offset);
  }

  /** Calls `item` for each element of an array or a map, which come in counted blocks. */
  eachItem(item: () => void): void {
    for (let count = this.number(); count !== 0; count = this.number()) {
      // A negative count is followed by the block's size.
      if (count < 0) this.number();
      for (let left = Math.abs(count); left > 0; left--) item();
    }
  }
}

export class AvroOutput {
  length = 0;
  #bytes = Buffer.allocUnsafe(64 * 1024);

  /** Gives what was written, and starts again. */
  take(): Buffer {
    const written = Buffer.from(this.#bytes.subarray(0, this.length));
    this.length = 0;
    return written;
  }

  number(value: number): void {
    this.#reserve(10);
    let zigzag = value < 0 ? -2 * value - 1 : 2 * value;
    for (; zigzag >= 128; zigzag = Math.floor(zigzag / 128))
      this.#bytes[this.length++] = (zigzag & 127) | 128;
    this.#bytes[this.length++] = zigzag;
  }

  long(value: bigint): void {
    const rough = Number(value);
    if (Math.abs(rough) < 2 ** 52) return this.number(rough);
    this.#reserve(10);
    let zigzag = (value << 1n) ^ (value >> 63n);
    for (; zigzag >= 128n; zigzag >>= 7n) this.#bytes[this.length++] = Number(zigzag & 127n) | 128;
    this.#bytes[this.length++] = Number(zigzag);
  }

  boolean(value: boolean): void {
    this.#reserve(1);
    this.#bytes[this.length++] = Number(value);
  }

  float(value: number): void {
    this.#reserve(4);
    this.length = this.#bytes.writeFloatLE(value, this.length);
  }

  double(value: number): void {
    this.#reserve(8);
    this.length = this.#bytes.writeDoubleLE(value, this.length);
  }

  fixed(value: Uint8Array): void {
    this.#reserve(value.length);
    this.#bytes.set(value, this.length);
    this.length += value.length;
  }

  bytes(value: Uint8Array): void {
    this.number(value.length);
    this.fixed(value);
  }

  string(value: string): void {
    if (value.length <= SHORT_TEXT && this.#shortAscii(value)) return;
    const size = Buffer.byteLength(value);
    this.number(size);
    this.#reserve(size);
    this.length += this.#bytes.write(value, this.length);
  }

  /** For a short string a loop beats two calls into Node. */
  #shortAscii(value: string): boolean {
    this.#reserve(value.length + 1);
    for (let at = 0; at < value.length; at++) {
      const code = value.charCodeAt(at);
      if (code > 127) return false;
      this.#bytes[this.length + 1 + at] = code;
    }
    this.#bytes[this.length] = value.length * 2;
    this.length += value.length + 1;
    return true;
  }

  #reserve(count: number): void {
    if (this.length + count > this.#bytes.length)
      this.#bytes = Buffer.concat([this.#bytes], (this.length + count) * 2);
  }
}
