import type { Hasher } from "./value-hash.ts";

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

function mix(state: number, word: number): number {
  const scrambled = Math.imul(rotate(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);
  return (Math.imul(rotate(state ^ scrambled, 13), 5) + 0xe6546b64) | 0;
}

function finish(state: number, length: number): number {
  let hash = state ^ length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

const wide = new BigInt64Array(1);
const halves = new Int32Array(wide.buffer);

/** Murmur3's 32-bit hash as Spark has it, which departs from the standard in mixing each trailing byte as a word. */
export const murmur3: Hasher<number> = {
  seed: 42,
  int: (value, seed) => finish(mix(seed, value), 4),
  long(value, seed) {
    wide[0] = value;
    return finish(mix(mix(seed, halves[0]!), halves[1]!), 8);
  },
  bytes(bytes, length, seed) {
    let state = seed;
    let at = 0;
    for (; at + 4 <= length; at += 4) state = mix(state, bytes.readInt32LE(at));
    for (; at < length; at++) state = mix(state, bytes.readInt8(at));
    return finish(state, length);
  },
};
