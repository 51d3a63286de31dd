import { inspect } from "node:util";
import { illegalArgument } from "../plan/errors.ts";
import { showValue } from "./failures.ts";

let isCounting = true;

/** A total that functions on the data add to, and that the program reads after an action. */
export class Accumulator<Input, Total = Input> {
  readonly #zero: () => Total;
  readonly #add: (total: Total, input: Input) => Total;
  #total: Total;
  #count = 0;

  /** @internal */
  constructor(
    zero: () => Total,
    add: (total: Total, input: Input) => Total,
    /** The name that it was given. */
    readonly name?: string,
  ) {
    this.#zero = zero;
    this.#add = add;
    this.#total = zero();
  }

  /** Adds to the total. */
  add(input: Input): void {
    if (!isCounting) return;
    this.#total = this.#add(this.#total, input);
    this.#count++;
  }

  /** @internal Joins two inputs into one, so that an executor need not keep them all. A collection has none. */
  get combiner(): ((left: Total, right: Input) => Total) | null {
    return this.#add === (append as unknown) ? null : this.#add;
  }

  /** @internal Adds what an executor has gathered from `count` inputs. */
  merge(parts: readonly Input[], count: number): void {
    if (!isCounting) return;
    for (const part of parts) this.#total = this.#add(this.#total, part);
    this.#count += count;
  }

  /** The total so far. */
  get value(): Total {
    return this.#total;
  }

  /** Another name for `value`. */
  get sum(): Total {
    return this.#total;
  }

  /** How many times `add` was called. */
  get count(): number {
    return this.#count;
  }

  /** The mean of the numbers that were added. */
  get avg(): number {
    return Number(this.#total) / this.#count;
  }

  /** Whether nothing has been added. */
  isZero(): boolean {
    return this.#count === 0;
  }

  [inspect.custom](): string {
    return `Accumulator(${this.name === undefined ? "" : `${this.name}: `}${showValue(this.#total)})`;
  }

  /** Starts again from zero. */
  reset(): void {
    this.#total = this.#zero();
    this.#count = 0;
  }
}

export function append<Item>(items: Item[], item: Item): Item[] {
  items.push(item);
  return items;
}

export function addNumbers(total: number, input: number): number {
  if (typeof input === "number") return total + input;
  throw illegalArgument(`This accumulator adds numbers, not ${showValue(input)}.`);
}

/** Runs a sample, which is no part of any action, so that accumulators do not count it. */
export function withoutAccumulating<Result>(run: () => Result): Result {
  return withCounting(false, run);
}

/** Runs work that will not be done again, as the filling of a cache is, so that it counts even within a sample. */
export function alwaysAccumulating<Result>(run: () => Result): Result {
  return withCounting(true, run);
}

/** An interrupt skips the `finally` that ends a sample. */
export function resumeAccumulating(): void {
  isCounting = true;
}

function withCounting<Result>(counts: boolean, run: () => Result): Result {
  const before = isCounting;
  isCounting = counts;
  try {
    return run();
  } finally {
    isCounting = before;
  }
}
