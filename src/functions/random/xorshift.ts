import { murmur3 } from "../misc/murmur3.ts";

const MURMUR_SEED = 0x3c074a61;
/** Even, so that no checkpoint falls between the two halves of a pair of Gaussians. */
const CHECKPOINT_ROWS = 128;

/** Spark's `XORShiftRandom`. Its 64 bits are held as two ints, since bigints would be slow. */
export class XorShift {
  #high: number;
  #low: number;
  #spareGaussian: number | undefined;

  constructor(seed: bigint) {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64BE(BigInt.asIntN(64, seed));
    this.#low = murmur3(bytes, MURMUR_SEED);
    this.#high = murmur3(bytes, this.#low);
  }

  nextInt(): number {
    let high = this.#high ^ ((this.#high << 21) | (this.#low >>> 11));
    let low = this.#low ^ (this.#low << 21);
    low ^= high >>> 3;
    high ^= (high << 4) | (low >>> 28);
    low ^= low << 4;
    this.#high = high;
    this.#low = low;
    return low;
  }

  nextDouble(): number {
    return ((this.nextInt() & 0x3ffffff) * 2 ** 27 + (this.nextInt() & 0x7ffffff)) / 2 ** 53;
  }

  /** Java's polar method, which makes two at a time. */
  nextGaussian(): number {
    const spare = this.#spareGaussian;
    this.#spareGaussian = undefined;
    if (spare !== undefined) return spare;
    for (;;) {
      const x = 2 * this.nextDouble() - 1;
      const y = 2 * this.nextDouble() - 1;
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const factor = Math.sqrt((-2 * Math.log(square)) / square);
      this.#spareGaussian = y * factor;
      return x * factor;
    }
  }

  save(states: number[]): void {
    states.push(this.#high, this.#low);
  }

  restore(states: readonly number[], at: number): void {
    this.#high = states[2 * at]!;
    this.#low = states[2 * at + 1]!;
    this.#spareGaussian = undefined;
  }
}

/** What each row of one partition draws. Threads ask for rows in any order, so it keeps states to go back to. */
export class Draws<Drawn> {
  readonly #random: XorShift;
  readonly #draw: (random: XorShift) => Drawn;
  readonly #states: number[] = [];
  #checkpoints = 0;
  #next = 0;

  constructor(seed: bigint, draw: (random: XorShift) => Drawn) {
    this.#random = new XorShift(seed);
    this.#draw = draw;
  }

  at(row: number): Drawn {
    if (row !== this.#next) this.#seek(row);
    return this.#step();
  }

  #seek(row: number): void {
    const checkpoint = Math.min(Math.floor(row / CHECKPOINT_ROWS), this.#checkpoints - 1);
    if (row < this.#next || checkpoint * CHECKPOINT_ROWS > this.#next) {
      this.#random.restore(this.#states, checkpoint);
      this.#next = checkpoint * CHECKPOINT_ROWS;
    }
    while (this.#next < row) this.#step();
  }

  #step(): Drawn {
    if (this.#next === this.#checkpoints * CHECKPOINT_ROWS) {
      this.#random.save(this.#states);
      this.#checkpoints++;
    }
    this.#next++;
    return this.#draw(this.#random);
  }
}
