/** Seeded random numbers, from the small fast counting generator. Each stream of one seed is independent. */
export class Random {
  #a: number;
  #b: number;
  #c: number;
  #counter = 1;

  constructor(seed: number | bigint, stream: number) {
    const bits = BigInt.asUintN(64, BigInt(seed));
    [this.#a, this.#b, this.#c] = [Number(bits & 0xffffffffn) | 0, Number(bits >> 32n) | 0, stream | 0];
    // Seeds that differ little must be mixed before their numbers differ much.
    for (let round = 0; round < 20; round++) this.#word();
  }

  /** From 0 up to but not including 1. */
  uniform(): number {
    return ((this.#word() >>> 5) * 2 ** 26 + (this.#word() >>> 6)) / 2 ** 53;
  }

  normal(): number {
    return Math.sqrt(2 * this.exponential()) * Math.cos(2 * Math.PI * this.uniform());
  }

  exponential(): number {
    return -Math.log(1 - this.uniform());
  }

  /** Counts the arrivals in a span of time. A long span is first shortened by many arrivals at once. */
  poisson(mean: number): number {
    let [count, span] = [0, mean];
    while (span > 100) {
      // These arrivals take less than the span in all but a vanishing share of draws.
      const arrivals = Math.floor(span / 3);
      span -= this.gamma(arrivals);
      count += arrivals;
    }
    for (span -= this.exponential(); span > 0; span -= this.exponential()) count++;
    return count;
  }

  /** By Marsaglia and Tsang's method. */
  gamma(shape: number): number {
    if (shape < 1) return this.gamma(shape + 1) * this.uniform() ** (1 / shape);
    const scale = shape - 1 / 3;
    for (;;) {
      const normal = this.normal();
      const cube = (1 + normal / Math.sqrt(9 * scale)) ** 3;
      const logOdds = normal ** 2 / 2 + scale * (1 - cube + Math.log(cube));
      if (cube > 0 && -this.exponential() < logOdds) return scale * cube;
    }
  }

  /** Random positions below `size`. Without replacement they differ, and there are `size` at most. */
  positions(count: number, size: number, withReplacement: boolean): number[] {
    const below = (limit: number): number => Math.floor(this.uniform() * limit);
    if (withReplacement) return Array.from({ length: size === 0 ? 0 : count }, () => below(size));
    // The first steps of a shuffle, which keeps only the places that it has changed.
    const moved = new Map<number, number>();
    return Array.from({ length: Math.min(count, size) }, (_, at) => {
      const other = at + below(size - at);
      const position = moved.get(other) ?? other;
      moved.set(other, moved.get(at) ?? at);
      return position;
    });
  }

  #word(): number {
    const word = (this.#a + this.#b + this.#counter) | 0;
    this.#counter = (this.#counter + 1) | 0;
    this.#a = this.#b ^ (this.#b >>> 9);
    this.#b = (this.#c + (this.#c << 3)) | 0;
    this.#c = (((this.#c << 21) | (this.#c >>> 11)) + word) | 0;
    return word;
  }
}
