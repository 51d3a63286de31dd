const WORDS = 624;
const SHIFT = 397;
/** A state is kept for every so many blocks, since threads ask for numbers in any order. */
const CHECKPOINT_BLOCKS = 64;

/** The numbers of MT19937 for a 64-bit seed, which Spark makes its UUIDs from. */
export class MersenneTwister {
  readonly #checkpoints: Int32Array[];
  #state: Int32Array;
  #block = 0;

  constructor(seed: bigint) {
    this.#state = seeded([Number(BigInt.asIntN(32, seed >> 32n)), Number(BigInt.asIntN(32, seed))]);
    twist(this.#state);
    this.#checkpoints = [this.#state.slice()];
  }

  /** The unsigned 32-bit number at this place in the sequence. */
  at(index: number): number {
    this.#seek(Math.floor(index / WORDS));
    let word = this.#state[index % WORDS]!;
    word ^= word >>> 11;
    word ^= (word << 7) & 0x9d2c5680;
    word ^= (word << 15) & 0xefc60000;
    return (word ^ (word >>> 18)) >>> 0;
  }

  #seek(block: number): void {
    const checkpoint = Math.min(Math.floor(block / CHECKPOINT_BLOCKS), this.#checkpoints.length - 1);
    if (block < this.#block || checkpoint * CHECKPOINT_BLOCKS > this.#block) {
      this.#state = this.#checkpoints[checkpoint]!.slice();
      this.#block = checkpoint * CHECKPOINT_BLOCKS;
    }
    while (this.#block < block) {
      twist(this.#state);
      this.#block++;
      if (this.#block === this.#checkpoints.length * CHECKPOINT_BLOCKS)
        this.#checkpoints.push(this.#state.slice());
    }
  }
}

function seeded(key: readonly number[]): Int32Array {
  const state = new Int32Array(WORDS);
  const spread = (at: number, factor: number): number =>
    Math.imul(state[at - 1]! ^ (state[at - 1]! >>> 30), factor);
  state[0] = 19650218;
  for (let at = 1; at < WORDS; at++) state[at] = spread(at, 1812433253) + at;

  let at = 1;
  const mix = (factor: number, addend: number): void => {
    state[at] = (state[at]! ^ spread(at, factor)) + addend;
    if (++at < WORDS) return;
    state[0] = state[WORDS - 1]!;
    at = 1;
  };
  for (let step = 0; step < WORDS; step++) mix(1664525, key[step % key.length]! + (step % key.length));
  for (let step = 1; step < WORDS; step++) mix(1566083941, -at);
  state[0] = 0x80000000;
  return state;
}

function twist(state: Int32Array): void {
  for (let at = 0; at < WORDS; at++) {
    const joined = (state[at]! & 0x80000000) | (state[(at + 1) % WORDS]! & 0x7fffffff);
    state[at] = state[(at + SHIFT) % WORDS]! ^ (joined >>> 1) ^ (joined & 1 ? 0x9908b0df : 0);
  }
}
