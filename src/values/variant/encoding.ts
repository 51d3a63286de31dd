import { internalError } from "../../plan/errors.ts";
import { BASIC, LENGTH_SIZE, MAX_SHORT_STRING, METADATA_VERSION, PRIMITIVE } from "./format.ts";
import type { Variant, VariantScalar } from "./variant.ts";

const INTEGERS = [
  [PRIMITIVE.int8, 1],
  [PRIMITIVE.int16, 2],
  [PRIMITIVE.int32, 4],
  [PRIMITIVE.int64, 8],
] as const;

/** A variant in the form that a column holds: see `format.ts`. */
export function encodeVariant(variant: Variant): Uint8Array {
  const writer = new VariantWriter();
  return writer.finish(variant);
}

/** The fewest bytes that hold an offset or a count. */
function widthOf(largest: number): number {
  return largest < 0x100 ? 1 : Math.ceil(Math.log2(largest + 1) / 8);
}

class VariantWriter {
  #bytes = Buffer.allocUnsafe(256);
  #end = LENGTH_SIZE;
  readonly #nameIds = new Map<string, number>();

  finish(variant: Variant): Uint8Array {
    this.#value(variant);
    this.#bytes.writeUInt32LE(this.#end - LENGTH_SIZE);
    this.#metadata();
    return this.#bytes.subarray(0, this.#end);
  }

  #value(variant: Variant): void {
    if (variant.kind === "scalar") return this.#scalar(variant);
    if (variant.kind === "array") return this.#container(variant.items);
    const names = [...variant.fields.keys()].sort();
    const items = names.map((name) => variant.fields.get(name)!);
    this.#container(
      items,
      names.map((name) => this.#nameId(name)),
    );
  }

  #nameId(name: string): number {
    if (!this.#nameIds.has(name)) this.#nameIds.set(name, this.#nameIds.size);
    return this.#nameIds.get(name)!;
  }

  /** The header's size depends on the items', so they are written first and then moved up. */
  #container(items: readonly Variant[], ids?: readonly number[]): void {
    const start = this.#end;
    const offsets = [0];
    for (const item of items) {
      this.#value(item);
      offsets.push(this.#end - start);
    }
    const size = this.#end - start;
    const isLarge = Number(items.length > 0xff);
    const [countWidth, idWidth, offsetWidth] = [isLarge ? 4 : 1, widthOf(this.#nameIds.size), widthOf(size)];
    const headerSize = 1 + countWidth + (ids?.length ?? 0) * idWidth + offsets.length * offsetWidth;
    this.#claim(headerSize);
    this.#bytes.copyWithin(start + headerSize, start, start + size);
    this.#end = start;
    if (ids) this.#tag(BASIC.object, (isLarge << 4) | ((idWidth - 1) << 2) | (offsetWidth - 1));
    else this.#tag(BASIC.array, (isLarge << 2) | (offsetWidth - 1));
    this.#unsigned(items.length, countWidth);
    for (const id of ids ?? []) this.#unsigned(id, idWidth);
    for (const offset of offsets) this.#unsigned(offset, offsetWidth);
    this.#end += size;
  }

  #scalar({ type, value }: VariantScalar): void {
    switch (type.kind) {
      case "null":
        return this.#tag(BASIC.primitive, PRIMITIVE.null);
      case "boolean":
        return this.#tag(BASIC.primitive, value ? PRIMITIVE.true : PRIMITIVE.false);
      case "long": {
        const [id, width] = INTEGERS.find(([, size]) => BigInt.asIntN(size * 8, value as bigint) === value)!;
        this.#tag(BASIC.primitive, id);
        return this.#signed(value as bigint, width);
      }
      case "decimal":
        return this.#decimal(value as bigint, type.precision, type.scale);
      case "float":
      case "double":
        return this.#floating(value as number, type.kind);
      case "date":
      case "timestamp":
      case "timestampNtz":
        this.#tag(BASIC.primitive, PRIMITIVE[type.kind]);
        return this.#signed(BigInt(value as number | bigint), type.kind === "date" ? 4 : 8);
      case "string":
        return this.#string(value as string);
      case "binary":
        return this.#binary(value as Uint8Array);
      default:
        throw internalError(`A variant cannot hold a ${type.kind}.`);
    }
  }

  #decimal(unscaled: bigint, precision: number, scale: number): void {
    const step = Number(precision > 9) + Number(precision > 18);
    this.#tag(BASIC.primitive, PRIMITIVE.decimal4 + step);
    this.#unsigned(scale, 1);
    this.#signed(unscaled, 4 << step);
  }

  #floating(value: number, kind: "float" | "double"): void {
    this.#tag(BASIC.primitive, PRIMITIVE[kind]);
    const at = this.#claim(kind === "float" ? 4 : 8);
    if (kind === "float") this.#bytes.writeFloatLE(value, at);
    else this.#bytes.writeDoubleLE(value, at);
  }

  #string(text: string): void {
    const size = Buffer.byteLength(text);
    if (size <= MAX_SHORT_STRING) this.#tag(BASIC.shortString, size);
    else {
      this.#tag(BASIC.primitive, PRIMITIVE.string);
      this.#unsigned(size, 4);
    }
    this.#text(text, size);
  }

  #binary(content: Uint8Array): void {
    this.#tag(BASIC.primitive, PRIMITIVE.binary);
    this.#unsigned(content.length, 4);
    const at = this.#claim(content.length);
    this.#bytes.set(content, at);
  }

  #metadata(): void {
    const names = [...this.#nameIds.keys()];
    const offsets = [0];
    for (const name of names) offsets.push(offsets.at(-1)! + Buffer.byteLength(name));
    const width = widthOf(Math.max(offsets.at(-1)!, names.length));
    this.#unsigned(METADATA_VERSION | ((width - 1) << 6), 1);
    for (const number of [names.length, ...offsets]) this.#unsigned(number, width);
    names.forEach((name, at) => this.#text(name, offsets[at + 1]! - offsets[at]!));
  }

  #tag(basic: number, detail: number): void {
    this.#unsigned((detail << 2) | basic, 1);
  }

  #unsigned(value: number, width: number): void {
    const at = this.#claim(width);
    this.#bytes.writeUIntLE(value, at, width);
  }

  #signed(value: bigint, width: number): void {
    const at = this.#claim(width);
    if (width < 8) this.#bytes.writeIntLE(Number(value), at, width);
    else this.#bytes.writeBigUInt64LE(BigInt.asUintN(64, value), at);
    if (width > 8) this.#bytes.writeBigInt64LE(value >> 64n, at + 8);
  }

  #text(text: string, size: number): void {
    const at = this.#claim(size);
    this.#bytes.write(text, at);
  }

  /** Makes room at the end, and tells where it starts. It may replace `#bytes`. */
  #claim(size: number): number {
    const at = this.#end;
    this.#end += size;
    if (this.#end > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], this.#end * 2);
    return at;
  }
}
