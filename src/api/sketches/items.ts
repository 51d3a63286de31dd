import { inspect } from "node:util";
import { murmur3 } from "../../functions/misc/murmur3.ts";
import { illegalArgument } from "../../plan/errors.ts";
import { asBuffer } from "../../values/plain-text.ts";

/** What a sketch holds: a whole number, a string or bytes. */
export type SketchItem = number | bigint | string | Uint8Array;

/** Spark hashes every whole number as a long, and a string as its UTF-8. */
export function longOrBytes(item: SketchItem): bigint | Buffer {
  if (typeof item === "string") return Buffer.from(item);
  if (item instanceof Uint8Array) return asBuffer(item);
  if (typeof item === "bigint" || Number.isInteger(item)) return BigInt.asIntN(64, BigInt(item));
  throw illegalArgument(
    `A sketch takes whole numbers, strings and bytes, not ${inspect(item, { depth: 0 })}.`,
  );
}

/** Two hashes, from which a sketch makes as many as it needs. */
export function hashPair(item: bigint | Buffer, seed: number): [number, number] {
  const first = murmur3(item, seed);
  return [first, murmur3(item, first)];
}
