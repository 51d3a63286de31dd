import type { Hasher } from "./value-hash.ts";

const wide = new BigInt64Array(1);
const halves = new Int32Array(wide.buffer);

/** 64 bits that wrap around, changed in place. A bigint would allocate at each step, and is several times slower. */
class Word {
  high = 0;
  low = 0;

  set(high: number, low: number): this {
    this.high = high | 0;
    this.low = low | 0;
    return this;
  }

  copy({ high, low }: Word): this {
    return this.set(high, low);
  }

  load(value: bigint): this {
    wide[0] = value;
    return this.set(halves[1]!, halves[0]!);
  }

  read(bytes: Buffer, at: number): this {
    return this.set(bytes.readInt32LE(at + 4), bytes.readInt32LE(at));
  }

  toBigInt(): bigint {
    halves[0] = this.low;
    halves[1] = this.high;
    return wide[0]!;
  }

  add({ high, low }: Word): this {
    const sum = (this.low >>> 0) + (low >>> 0);
    return this.set(this.high + high + (sum > 0xffffffff ? 1 : 0), sum);
  }

  multiply({ high, low }: Word): this {
    // The upper half of the product of the low words, in steps that a double holds exactly.
    const other = low >>> 0;
    const carry = ((this.low >>> 16) * other + Math.floor(((this.low & 0xffff) * other) / 0x10000)) / 0x10000;
    const crossed = Math.imul(this.high, low) + Math.imul(this.low, high);
    return this.set(crossed + Math.floor(carry), Math.imul(this.low, low));
  }

  xor({ high, low }: Word): this {
    return this.set(this.high ^ high, this.low ^ low);
  }

  /** To the left, by 1 to 31 bits. */
  rotate(bits: number): this {
    const { high, low } = this;
    return this.set((high << bits) | (low >>> (32 - bits)), (low << bits) | (high >>> (32 - bits)));
  }
}

const PRIME_1 = new Word().load(0x9e3779b185ebca87n);
const PRIME_2 = new Word().load(0xc2b2ae3d27d4eb4fn);
const PRIME_3 = new Word().load(0x165667b19e3779f9n);
const PRIME_4 = new Word().load(0x85ebca77c2b2ae63n);
const PRIME_5 = new Word().load(0x27d4eb2f165667c5n);
const STRIPE = 32;

/** Each lane of a stripe: what it adds to the seed, and how far it turns at the end. */
const LANES = [
  { offset: new Word().copy(PRIME_1).add(PRIME_2), turn: 1, lane: new Word() },
  { offset: PRIME_2, turn: 7, lane: new Word() },
  { offset: new Word(), turn: 12, lane: new Word() },
  { offset: new Word().load(-PRIME_1.toBigInt()), turn: 18, lane: new Word() },
];

const state = new Word();
const input = new Word();

function scramble(word: Word): Word {
  return word.multiply(PRIME_2).rotate(31).multiply(PRIME_1);
}

function start(seed: bigint, length: number): void {
  state.load(seed).add(PRIME_5).add(input.set(0, length));
}

function startWithStripes(seed: bigint, bytes: Buffer, length: number): void {
  LANES.forEach(({ offset, lane }, index) => {
    lane.load(seed).add(offset);
    for (let at = 0; at + STRIPE <= length; at += STRIPE) {
      lane
        .add(input.read(bytes, at + index * 8).multiply(PRIME_2))
        .rotate(31)
        .multiply(PRIME_1);
    }
  });
  state.set(0, 0);
  for (const { lane, turn } of LANES) state.add(input.copy(lane).rotate(turn));
  for (const { lane } of LANES) state.xor(scramble(lane)).multiply(PRIME_1).add(PRIME_4);
  state.add(input.set(0, length));
}

function mixLong(word: Word): void {
  state.xor(scramble(word)).rotate(27).multiply(PRIME_1).add(PRIME_4);
}

function mixInt(value: number): void {
  state.xor(input.set(0, value).multiply(PRIME_1)).rotate(23).multiply(PRIME_2).add(PRIME_3);
}

function mixByte(value: number): void {
  state.xor(input.set(0, value).multiply(PRIME_5)).rotate(11).multiply(PRIME_1);
}

/** Folds in the state shifted right by 33, 29 and 32 bits. */
function finish(): bigint {
  state.xor(input.set(0, state.high >>> 1)).multiply(PRIME_2);
  state.xor(input.set(state.high >>> 29, (state.high << 3) | (state.low >>> 29))).multiply(PRIME_3);
  return state.xor(input.set(0, state.high)).toBigInt();
}

/** XXH64, with signed seeds and results. */
export const xxhash64: Hasher<bigint> = {
  seed: 42n,
  int(value, seed) {
    start(seed, 4);
    mixInt(value);
    return finish();
  },
  long(value, seed) {
    start(seed, 8);
    mixLong(input.load(value));
    return finish();
  },
  bytes(bytes, length, seed) {
    if (length < STRIPE) start(seed, length);
    else startWithStripes(seed, bytes, length);
    let at = length - (length % STRIPE);
    for (; at + 8 <= length; at += 8) mixLong(input.read(bytes, at));
    for (; at + 4 <= length; at += 4) mixInt(bytes.readInt32LE(at));
    for (; at < length; at++) mixByte(bytes[at]!);
    return finish();
  },
};
