import { illegalArgument } from "../plan/errors.ts";
import { showValue } from "./failures.ts";

/** Held weakly, so that a sample run can be undone without keeping any accumulator alive. */
const all = new Set<WeakRef<Accumulator<never, unknown>>>();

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
    all.add(new WeakRef(this as unknown as Accumulator<never, unknown>));
  }

  /** Adds to the total. */
  add(input: Input): void {
    this.#total = this.#add(this.#total, input);
    this.#count++;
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

  /** Starts again from zero. */
  reset(): void {
    this.#total = this.#zero();
    this.#count = 0;
  }

  /** @internal Starts from zero, and gives the function that brings back what it held. */
  setAside(): () => void {
    const [total, count] = [this.#total, this.#count];
    this.reset();
    return () => {
      this.#total = total;
      this.#count = count;
    };
  }
}

export function addNumbers(total: number, input: number): number {
  if (typeof input === "number") return total + input;
  throw illegalArgument(`This accumulator adds numbers, not ${showValue(input)}.`);
}

/** Runs a sample, which is no part of any action, so that accumulators do not count it. */
export function withoutAccumulating<Result>(run: () => Result): Result {
  const restorers: (() => void)[] = [];
  for (const reference of all) {
    const accumulator = reference.deref();
    if (accumulator) restorers.push(accumulator.setAside());
    else all.delete(reference);
  }
  try {
    return run();
  } finally {
    for (const restore of restorers) restore();
  }
}
