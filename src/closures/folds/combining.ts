// Combines the values of each key before a shuffle, in a table that empties itself when the heap runs short.
import type { Step } from "../../plan/closure.ts";
import { failedOn } from "../failures.ts";
import { HeapAllowance } from "../heap.ts";
import type { Chunks } from "../running/chunks.ts";
import { MAX_CHUNK } from "../running/chunks.ts";
import { asPair, KeyNumbers } from "../serialization/keys.ts";
import { Totals } from "./totals.ts";

const CHUNKS_PER_HEAP_CHECK = 8;

type Combine = Extract<Step, { kind: "combine" }>;

export function* combine(chunks: Chunks, step: Combine): Chunks {
  const allowance = new HeapAllowance();
  let table = new KeyedTotals();
  let chunksSeen = 0;
  for (const items of chunks) {
    table.add(items, step);
    if (++chunksSeen % CHUNKS_PER_HEAP_CHECK !== 0 || !allowance.isSpent(table.size)) continue;
    yield* table.pairs();
    table = new KeyedTotals();
  }
  yield* table.pairs();
}

class KeyedTotals {
  readonly #numbers = new KeyNumbers();
  readonly #totals = new Totals();

  get size(): number {
    return this.#totals.size;
  }

  add(pairs: readonly unknown[], { create, add }: Combine): void {
    const totals = this.#totals;
    let at = 0;
    try {
      for (; at < pairs.length; at++) {
        const pair = asPair(pairs[at]);
        const number = this.#numbers.numberOf(pair[0]);
        if (number < totals.size) totals.add(number, pair[1], add);
        else totals.open(create(pair[1]));
      }
    } catch (thrown) {
      throw failedOn(thrown, [pairs[at]]);
    }
  }

  *pairs(): Chunks {
    for (let start = 0; start < this.size; start += MAX_CHUNK) {
      yield this.#numbers.keys
        .slice(start, start + MAX_CHUNK)
        .map((key, at) => [key, this.#totals.get(start + at)]);
    }
  }
}
