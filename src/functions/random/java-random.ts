const MULTIPLIER = 0x5deece66dn;

/** The linear congruential generator of `java.util.Random`. */
export class JavaRandom {
  #state: bigint;

  constructor(seed: bigint) {
    this.#state = BigInt.asUintN(48, seed ^ MULTIPLIER);
  }

  nextDouble(): number {
    return (this.#next(26n) * 2 ** 27 + this.#next(27n)) / 2 ** 53;
  }

  #next(bits: bigint): number {
    this.#state = BigInt.asUintN(48, this.#state * MULTIPLIER + 11n);
    return Number(this.#state >> (48n - bits));
  }
}
