import type { Hasher } from "./value-hash.ts";
import { hashWhole } from "./value-hash.ts";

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

/** Murmur3's 32-bit hash as Spark has it, which departs from the standard in mixing each trailing byte as a word. */
export class Murmur3 implements Hasher {
  hash = 0;

  reset(seed: number): void {
    this.hash = seed;
  }

  int(value: number): void {
    this.hash = finish(mix(this.hash, value), 4);
  }

  long(low: number, high: number): void {
    this.hash = finish(mix(mix(this.hash, low), high), 8);
  }

  bytes(bytes: DataView, start: number, end: number): void {
    let state = this.hash;
    let at = start;
    for (; at + 4 <= end; at += 4) state = mix(state, bytes.getInt32(at, true));
    for (; at < end; at++) state = mix(state, bytes.getInt8(at));
    this.hash = finish(state, end - start);
  }

  write(target: DataView, row: number): void {
    target.setInt32(row * 4, this.hash, true);
  }
}

export function murmur3(item: bigint | Uint8Array, seed: number): number {
  const hasher = new Murmur3();
  hasher.reset(seed);
  hashWhole(item, hasher);
  return hasher.hash;
}
