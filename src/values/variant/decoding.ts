import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { BASIC, LENGTH_SIZE, PRIMITIVE } from "./format.ts";
import type { Variant, VariantPath, VariantScalar } from "./variant.ts";
import { VARIANT_NULL, variantDecimal, variantScalar } from "./variant.ts";

export function decodeVariant(bytes: Uint8Array): Variant {
  return new VariantReader(bytes).value(LENGTH_SIZE);
}

/** Decodes only the part at the path, if there is one. */
export function decodeVariantAt(bytes: Uint8Array, path: VariantPath): Variant | undefined {
  const reader = new VariantReader(bytes);
  let position: number | undefined = LENGTH_SIZE;
  for (const step of path) position &&= reader.child(position, step);
  return position === undefined ? undefined : reader.value(position);
}

interface Container {
  readonly count: number;
  name(index: number): string;
  position(index: number): number;
}

class VariantReader {
  readonly #bytes: Buffer;

  constructor(bytes: Uint8Array) {
    this.#bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  value(at: number): Variant {
    const tag = this.#bytes.readUInt8(at);
    const basic = tag & 3;
    if (basic === BASIC.primitive) return this.#primitive(tag >> 2, at + 1);
    if (basic === BASIC.shortString) return variantScalar(types.string, this.#text(at + 1, tag >> 2));
    const container = this.#container(at);
    const items = Array.from({ length: container.count }, (_, index) =>
      this.value(container.position(index)),
    );
    if (basic === BASIC.array) return { kind: "array", items };
    return { kind: "object", fields: new Map(items.map((item, index) => [container.name(index), item])) };
  }

  child(at: number, step: string | number): number | undefined {
    if ((this.#bytes.readUInt8(at) & 3) !== (typeof step === "number" ? BASIC.array : BASIC.object))
      return undefined;
    const container = this.#container(at);
    if (typeof step === "number") return step < container.count ? container.position(step) : undefined;
    for (let index = 0; index < container.count; index++) {
      if (container.name(index) === step) return container.position(index);
    }
    return undefined;
  }

  #container(at: number): Container {
    const bytes = this.#bytes;
    const isObject = (bytes.readUInt8(at) & 3) === BASIC.object;
    const detail = bytes.readUInt8(at) >> 2;
    const countWidth = detail & (isObject ? 0x10 : 0x04) ? 4 : 1;
    const idWidth = isObject ? ((detail >> 2) & 3) + 1 : 0;
    const offsetWidth = (detail & 3) + 1;
    const count = bytes.readUIntLE(at + 1, countWidth);
    const ids = at + 1 + countWidth;
    const offsets = ids + count * idWidth;
    const items = offsets + (count + 1) * offsetWidth;
    return {
      count,
      name: (index) => this.#name(bytes.readUIntLE(ids + index * idWidth, idWidth)),
      position: (index) => items + bytes.readUIntLE(offsets + index * offsetWidth, offsetWidth),
    };
  }

  #name(id: number): string {
    const metadata = LENGTH_SIZE + this.#bytes.readUInt32LE(0);
    const width = (this.#bytes.readUInt8(metadata) >> 6) + 1;
    const entry = (index: number): number => this.#bytes.readUIntLE(metadata + 1 + index * width, width);
    const names = metadata + 1 + (entry(0) + 2) * width;
    return this.#text(names + entry(id + 1), entry(id + 2) - entry(id + 1));
  }

  #primitive(id: number, at: number): VariantScalar {
    const bytes = this.#bytes;
    switch (id) {
      case PRIMITIVE.null:
        return VARIANT_NULL;
      case PRIMITIVE.true:
      case PRIMITIVE.false:
        return variantScalar(types.boolean, id === PRIMITIVE.true);
      case PRIMITIVE.int8:
      case PRIMITIVE.int16:
      case PRIMITIVE.int32:
      case PRIMITIVE.int64:
        return variantScalar(types.long, this.#signed(at, 1 << (id - PRIMITIVE.int8)));
      case PRIMITIVE.decimal4:
      case PRIMITIVE.decimal8:
      case PRIMITIVE.decimal16:
        return variantDecimal(this.#signed(at + 1, 4 << (id - PRIMITIVE.decimal4)), bytes.readUInt8(at));
      case PRIMITIVE.float:
        return variantScalar(types.float, bytes.readFloatLE(at));
      case PRIMITIVE.double:
        return variantScalar(types.double, bytes.readDoubleLE(at));
      case PRIMITIVE.date:
        return variantScalar(types.date, bytes.readInt32LE(at));
      case PRIMITIVE.timestamp:
        return variantScalar(types.timestamp, this.#signed(at, 8));
      case PRIMITIVE.timestampNtz:
        return variantScalar(types.timestampNtz, this.#signed(at, 8));
      case PRIMITIVE.string:
        return variantScalar(types.string, this.#text(at + 4, bytes.readUInt32LE(at)));
      case PRIMITIVE.binary:
        return variantScalar(types.binary, bytes.subarray(at + 4, at + 4 + bytes.readUInt32LE(at)));
      default:
        throw new KindlingError(
          "UNKNOWN_PRIMITIVE_TYPE_IN_VARIANT",
          `A variant holds the unknown type ${id}.`,
        );
    }
  }

  #signed(at: number, width: number): bigint {
    if (width < 8) return BigInt(this.#bytes.readIntLE(at, width));
    if (width === 8) return this.#bytes.readBigInt64LE(at);
    return (this.#bytes.readBigInt64LE(at + 8) << 64n) | this.#bytes.readBigUInt64LE(at);
  }

  #text(at: number, size: number): string {
    return this.#bytes.toString("utf8", at, at + size);
  }
}
