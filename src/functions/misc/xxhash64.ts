import type { Hasher } from "./value-hash.ts";

const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;
const STRIPE = 32;

function wrap(value: bigint): bigint {
  return BigInt.asUintN(64, value);
}

function rotate(word: bigint, bits: bigint): bigint {
  return wrap(word << bits) | (word >> (64n - bits));
}

function round(lane: bigint, word: bigint): bigint {
  return wrap(rotate(wrap(lane + wrap(word * PRIME_2)), 31n) * PRIME_1);
}

function mixLong(state: bigint, word: bigint): bigint {
  return wrap(wrap(rotate(state ^ round(0n, word), 27n) * PRIME_1) + PRIME_4);
}

function mixInt(state: bigint, word: number): bigint {
  return wrap(wrap(rotate(state ^ wrap(BigInt(word >>> 0) * PRIME_1), 23n) * PRIME_2) + PRIME_3);
}

function finish(state: bigint): bigint {
  let hash = wrap((state ^ (state >> 33n)) * PRIME_2);
  hash = wrap((hash ^ (hash >> 29n)) * PRIME_3);
  return BigInt.asIntN(64, hash ^ (hash >> 32n));
}

function mixStripes(bytes: Buffer, end: number, seed: bigint): bigint {
  const lanes = BigUint64Array.of(seed + PRIME_1 + PRIME_2, seed + PRIME_2, seed, seed - PRIME_1);
  for (let at = 0; at < end; at += 8) {
    const lane = (at / 8) % 4;
    lanes[lane] = round(lanes[lane]!, bytes.readBigUInt64LE(at));
  }
  let state = wrap(
    rotate(lanes[0]!, 1n) + rotate(lanes[1]!, 7n) + rotate(lanes[2]!, 12n) + rotate(lanes[3]!, 18n),
  );
  for (const lane of lanes) state = wrap((state ^ round(0n, lane)) * PRIME_1 + PRIME_4);
  return state;
}

/** XXH64, with signed seeds and results. */
export const xxhash64: Hasher<bigint> = {
  seed: 42n,
  int: (value, seed) => finish(mixInt(wrap(seed + PRIME_5 + 4n), value)),
  long: (value, seed) => finish(mixLong(wrap(seed + PRIME_5 + 8n), wrap(value))),
  bytes(bytes, length, seed) {
    let at = length - (length % STRIPE);
    let state = wrap((at > 0 ? mixStripes(bytes, at, seed) : seed + PRIME_5) + BigInt(length));
    for (; at + 8 <= length; at += 8) state = mixLong(state, bytes.readBigUInt64LE(at));
    for (; at + 4 <= length; at += 4) state = mixInt(state, bytes.readUInt32LE(at));
    for (; at < length; at++) state = wrap(rotate(state ^ wrap(BigInt(bytes[at]!) * PRIME_5), 11n) * PRIME_1);
    return finish(state);
  },
};
