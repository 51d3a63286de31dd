// The types that Spark lays out in Arrow differently from our vectors.
import type { DataType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import type { FixedVector, Vector } from "../../plan/vector.ts";
import { LENGTH_SIZE } from "../variant/format.ts";
import { decodeVector } from "../vectors/decoder.ts";
import { encodeVector } from "../vectors/encoder.ts";

export const VARIANT_PARTS = types.struct([field("value", types.binary), field("metadata", types.binary)]);

const NO_BYTES = new Uint8Array();

export function splitVariants(variants: Vector): Vector {
  const parts = (decodeVector(variants, types.variant) as (Uint8Array | null)[]).map((bytes) => {
    if (!bytes) return [NO_BYTES, NO_BYTES];
    const end = LENGTH_SIZE + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
    return [bytes.subarray(LENGTH_SIZE, end), bytes.subarray(end)];
  });
  return { ...encodeVector(parts, VARIANT_PARTS), validity: variants.validity };
}

export function joinVariants(parts: Vector): Vector {
  const variants = (decodeVector(parts, VARIANT_PARTS) as ([Uint8Array, Uint8Array] | null)[]).map((pair) => {
    if (!pair) return null;
    const bytes = Buffer.concat([Buffer.alloc(LENGTH_SIZE), ...pair]);
    bytes.writeUInt32LE(pair[0].length);
    return bytes;
  });
  return encodeVector(variants, types.variant);
}

/** For times and calendar intervals. */
export function withNanoseconds(vector: FixedVector, type: DataType): Uint8Array {
  return rescaled(vector.data, type, (microseconds) => microseconds * 1000n);
}

export function withMicroseconds(vector: FixedVector, type: DataType): FixedVector {
  return { ...vector, data: rescaled(vector.data, type, (nanoseconds) => nanoseconds / 1000n) };
}

/** The time is the last eight bytes of each value. */
function rescaled(data: Uint8Array, type: DataType, scale: (time: bigint) => bigint): Uint8Array {
  const words = new BigInt64Array(new Uint8Array(data).buffer);
  const stride = type.kind === "time" ? 1 : 2;
  for (let at = stride - 1; at < words.length; at += stride) words[at] = scale(words[at]!);
  return new Uint8Array(words.buffer);
}
