// The types that Spark lays out in Arrow differently from our vectors.
import type { NanoTimestampType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { FixedVector, Vector } from "../../plan/vector.ts";
import { fitsLong, NANOS_PER_MICRO } from "../datetime/calendar.ts";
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

/** Arrow's calendar intervals count nanoseconds. */
export function intervalsToArrow({ data }: FixedVector): Uint8Array {
  return rescaled(data, (micros) => micros * NANOS_PER_MICRO);
}

export function intervalsFromArrow(vector: FixedVector): FixedVector {
  return { ...vector, data: rescaled(vector.data, (nanos) => nanos / NANOS_PER_MICRO) };
}

/** The time is the last eight bytes of each interval. */
function rescaled(data: Uint8Array, scale: (time: bigint) => bigint): Uint8Array {
  const words = new BigInt64Array(new Uint8Array(data).buffer);
  for (let at = 1; at < words.length; at += 2) words[at] = scale(words[at]!);
  return new Uint8Array(words.buffer);
}

/** Arrow counts a timestamp's nanoseconds in 64 bits. */
export function nanoTimestampsToArrow(vector: FixedVector, type: NanoTimestampType): Uint8Array {
  const counts = decodeVector(vector, type) as (bigint | null)[];
  if (counts.every((nanos) => nanos === null || fitsLong(nanos)))
    return (encodeVector(counts, types.long) as FixedVector).data;
  throw new KindlingError(
    "DATETIME_OVERFLOW",
    "Arrow holds timestamps of nanoseconds only from 1677 to 2262. Cast the column to timestamp or string.",
  );
}
