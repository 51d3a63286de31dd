import type { BytesVector } from "../../plan/vector.ts";

/** A buffer that grows, and that can be cut into the rows of a vector. Numbers are big-endian, so bytes sort. */
export class ByteWriter {
  length = 0;
  #bytes = Buffer.allocUnsafeSlow(256);
  #view = new DataView(this.#bytes.buffer);
  #rowEnds = [0];

  get rows(): number {
    return this.#rowEnds.length - 1;
  }

  byte(value: number): void {
    this.#reserve(1);
    this.#bytes[this.length++] = value;
  }

  uint32(value: number): void {
    this.#reserve(4);
    this.#view.setUint32(this.length, value);
    this.length += 4;
  }

  double(value: number): void {
    this.#reserve(8);
    this.#view.setFloat64(this.length, value);
    this.length += 8;
  }

  /** Seven bits a byte, so that small counts take one. */
  count(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest >>>= 7) this.byte(rest | 0x80);
    this.byte(rest);
  }

  bytes(source: Uint8Array): void {
    this.#reserve(source.length);
    this.#bytes.set(source, this.length);
    this.length += source.length;
  }

  /** Writes the text if every character fits a byte, and tells whether it did. */
  latin1(text: string): boolean {
    this.#reserve(text.length);
    const bytes = this.#bytes;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code > 0xff) return false;
      bytes[this.length + at] = code;
    }
    this.length += text.length;
    return true;
  }

  utf16(text: string): void {
    this.#reserve(text.length * 2);
    this.length += this.#bytes.write(text, this.length, "utf16le");
  }

  /** Flips every bit from `start` on, which reverses how the bytes sort. */
  invert(start: number, end = this.length): void {
    for (let at = start; at < end; at++) this.#bytes[at]! ^= 0xff;
  }

  /** The bytes from `start` on, one a character. They are taken out of the buffer. */
  takeText(start = 0): string {
    const text = this.#bytes.toString("latin1", start, this.length);
    this.length = start;
    return text;
  }

  takeBytes(): Uint8Array {
    const bytes = new Uint8Array(this.#bytes.subarray(0, this.length));
    this.length = 0;
    return bytes;
  }

  endRow(): void {
    this.#rowEnds.push(this.length);
  }

  takeRows(): BytesVector {
    const offsets = Uint32Array.from(this.#rowEnds);
    this.#rowEnds = [0];
    return { layout: "bytes", length: offsets.length - 1, validity: null, offsets, data: this.takeBytes() };
  }

  #reserve(more: number): void {
    if (this.length + more <= this.#bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.max(this.#bytes.length * 2, this.length + more));
    this.#bytes.copy(larger, 0, 0, this.length);
    this.#bytes = larger;
    this.#view = new DataView(larger.buffer);
  }
}
