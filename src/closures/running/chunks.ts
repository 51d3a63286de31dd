// Items travel between steps in chunks.
import { BATCH_ROWS } from "../../plan/vector.ts";

export type Chunks = Iterable<readonly unknown[]>;

/** Items may be large, so few are in flight. */
export const MAX_CHUNK = BATCH_ROWS / 8;

/** Chunks start at one item and grow slowly, so a reader that stops early has wasted an eighth at most. */
export function chunkSize(itemsSoFar: number): number {
  return Math.min(Math.max(Math.floor(itemsSoFar / 8), 1), MAX_CHUNK);
}

export function* paced(chunks: Chunks): Chunks {
  let given = 0;
  for (const items of chunks) {
    for (let start = 0; start < items.length;) {
      const part = items.slice(start, start + chunkSize(given));
      start += part.length;
      given += part.length;
      yield part;
    }
  }
}

/** Reads chunks an item at a time. A loop that ends early does not close it, so reading can go on. */
export class Cursor implements IterableIterator<unknown> {
  readonly #chunks: Iterator<readonly unknown[]>;
  #items: readonly unknown[] = [];
  #at = 0;

  constructor(chunks: Chunks) {
    this.#chunks = chunks[Symbol.iterator]();
  }

  hasNext(): boolean {
    while (this.#at === this.#items.length) {
      const next = this.#chunks.next();
      if (next.done) return false;
      this.#items = next.value;
      this.#at = 0;
    }
    return true;
  }

  /** The next item, once `hasNext` has said that there is one. */
  peek(): unknown {
    return this.#items[this.#at];
  }

  next(): IteratorResult<unknown> {
    return this.hasNext()
      ? { done: false, value: this.#items[this.#at++] }
      : { done: true, value: undefined };
  }

  [Symbol.iterator](): this {
    return this;
  }
}
