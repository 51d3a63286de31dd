import type { Hasher } from "./value-hash.ts";

/** The upper 32 bits of the product of two unsigned words, from products of their halves. */
function upperProduct(left: number, right: number): number {
  const lowest = Math.imul(left & 0xffff, right & 0xffff);
  const middle = (Math.imul(left >>> 16, right & 0xffff) + (lowest >>> 16)) | 0;
  const otherMiddle = (Math.imul(left & 0xffff, right >>> 16) + (middle & 0xffff)) | 0;
  return (Math.imul(left >>> 16, right >>> 16) + (middle >>> 16) + (otherMiddle >>> 16)) | 0;
}

/** 64 bits that wrap around, changed in place. A bigint would allocate at each step, and is several times slower. */
class Word {
  high = 0;
  low = 0;

  set(high: number, low: number): this {
    this.high = high;
    this.low = low;
    return this;
  }

  copy({ high, low }: Word): this {
    return this.set(high, low);
  }

  load(value: bigint): this {
    return this.set(Number(BigInt.asIntN(32, value >> 32n)), Number(BigInt.asIntN(32, value)));
  }

  read(bytes: DataView, at: number): this {
    return this.set(bytes.getInt32(at + 4, true), bytes.getInt32(at, true));
  }

  add({ high, low }: Word): this {
    const sum = (this.low + low) | 0;
    const carry = ((this.low & low) | ((this.low | low) & ~sum)) >>> 31;
    return this.set((this.high + high + carry) | 0, sum);
  }

  multiply({ high, low }: Word): this {
    const crossed = Math.imul(this.high, low) + Math.imul(this.low, high);
    return this.set((crossed + upperProduct(this.low, low)) | 0, Math.imul(this.low, low));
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
  { offset: new Word().copy(PRIME_1).multiply(new Word().load(-1n)), turn: 18, lane: new Word() },
];

const state = new Word();
const input = new Word();

function scramble(word: Word): Word {
  return word.multiply(PRIME_2).rotate(31).multiply(PRIME_1);
}

function begin(length: number): void {
  state.add(PRIME_5).add(input.set(0, length));
}

function beginWithStripes(bytes: DataView, start: number, end: number): void {
  LANES.forEach(({ offset, lane }, index) => {
    lane.copy(state).add(offset);
    for (let at = start; at + STRIPE <= end; at += STRIPE) {
      lane
        .add(input.read(bytes, at + index * 8).multiply(PRIME_2))
        .rotate(31)
        .multiply(PRIME_1);
    }
  });
  state.set(0, 0);
  for (const { lane, turn } of LANES) state.add(input.copy(lane).rotate(turn));
  for (const { lane } of LANES) state.xor(scramble(lane)).multiply(PRIME_1).add(PRIME_4);
  state.add(input.set(0, end - start));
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
function finish(): void {
  state.xor(input.set(0, state.high >>> 1)).multiply(PRIME_2);
  state.xor(input.set(state.high >>> 29, (state.high << 3) | (state.low >>> 29))).multiply(PRIME_3);
  state.xor(input.set(0, state.high));
}

/** XXH64. It holds one hash at a time. */
export const xxhash64: Hasher = {
  reset(seed) {
    state.set(seed >> 31, seed);
  },
  int(value) {
    begin(4);
    mixInt(value);
    finish();
  },
  long(low, high) {
    begin(8);
    mixLong(input.set(high, low));
    finish();
  },
  bytes(bytes, start, end) {
    const length = end - start;
    if (length < STRIPE) begin(length);
    else beginWithStripes(bytes, start, end);
    let at = end - (length % STRIPE);
    for (; at + 8 <= end; at += 8) mixLong(input.read(bytes, at));
    for (; at + 4 <= end; at += 4) mixInt(bytes.getInt32(at, true));
    for (; at < end; at++) mixByte(bytes.getUint8(at));
    finish();
  },
  write(target, row) {
    target.setInt32(row * 8, state.low, true);
    target.setInt32(row * 8 + 4, state.high, true);
  },
};
