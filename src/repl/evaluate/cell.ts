import type { Origin } from "./origin.ts";

export type Listener = (value: unknown) => void;
export type Subscription = WeakRef<Listener>;

const FIRST_SWEEP_AT = 32;

/** One variable that several pieces of compiled code share. Each keeps a copy, which the cell keeps current. */
export class Cell {
  /** How the value came about, where a reload could make it out of date. */
  origin: Origin | undefined;
  /** The cell of the function that was declared in this one's place. */
  successor: Cell | undefined;

  #value: unknown;
  // Weak, so that code which can no longer run is freed.
  #listeners = new Set<Subscription>();
  #sweepAt = FIRST_SWEEP_AT;

  constructor(
    value?: unknown,
    /** Whether the user's code may not assign to it. A reload or `:refresh` still may. */
    readonly isConstant = true,
  ) {
    this.#value = value;
  }

  get value(): unknown {
    return this.#value;
  }

  /** `except` belongs to the code that made the change, and has the value already. */
  set(value: unknown, except?: Subscription): void {
    this.#value = value;
    for (const reference of this.#listeners) {
      if (reference === except) continue;
      const listener = reference.deref();
      if (listener) listener(value);
      else this.#listeners.delete(reference);
    }
  }

  /** The caller must keep the listener alive. */
  listen(listener: Listener): Subscription {
    if (this.#listeners.size >= this.#sweepAt) this.#sweep();
    const reference = new WeakRef(listener);
    this.#listeners.add(reference);
    return reference;
  }

  unlisten(subscription: Subscription | undefined): void {
    if (subscription) this.#listeners.delete(subscription);
  }

  /** From now on, the code that used this cell uses the other. */
  handOverTo(successor: Cell): void {
    this.successor = successor;
    for (const reference of this.#listeners) {
      reference.deref()?.(successor.value);
      successor.#listeners.add(reference);
    }
    this.#listeners.clear();
  }

  #sweep(): void {
    this.#listeners = new Set([...this.#listeners].filter((reference) => reference.deref()));
    this.#sweepAt = Math.max(FIRST_SWEEP_AT, 2 * this.#listeners.size);
  }
}
