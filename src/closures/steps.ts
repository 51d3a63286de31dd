// Narrow steps, fused: items pass from one to the next in chunks, and each chunk is computed when it is asked for.
import type { Step, UserFunction } from "../plan/closure.ts";
import { BATCH_ROWS } from "../plan/vector.ts";
import { asIterable, callUser, failedOn } from "./failures.ts";
import { HeapAllowance } from "./heap.ts";
import { ItemIterator } from "./item-iterator.ts";
import type { Pair } from "./keys.ts";
import { asPair, equalTo, ValueMap } from "./keys.ts";
import { callOnEach } from "./scalar.ts";

export type Chunks = Iterable<readonly unknown[]>;

/** Items may be large, so few are in flight. */
const MAX_CHUNK = BATCH_ROWS / 8;

export function runSteps(steps: readonly Step[], input: Chunks, partition: number): Chunks {
  return steps.reduce((chunks, step) => runStep(step, chunks, partition), paced(input));
}

function runStep(step: Step, chunks: Chunks, partition: number): Chunks {
  switch (step.kind) {
    case "map":
      return eachChunk(chunks, (items) => callOnEach(step.fn, [items], items.length));
    case "filter":
      return eachChunk(chunks, (items) => {
        const keeps = callOnEach(step.fn, [items], items.length);
        return items.filter((_, at) => keeps[at]);
      });
    case "mapValues":
      return eachChunk(chunks, (items) => {
        const values = callOnEach(step.fn, [items.map((item) => asPair(item)[1])], items.length);
        return values.map((value, at) => [(items[at] as Pair)[0], value]);
      });
    case "flatMap":
      return expand(new Cursor(chunks), step.fn);
    case "flatMapValues":
      return expand(new Cursor(chunks), (item) => {
        const [key, value] = asPair(item);
        return Array.from(asIterable(step.fn(value)), (each) => [key, each]);
      });
    case "partition":
      return expand(
        [partition],
        () => step.fn(new ItemIterator(new Cursor(chunks)), partition),
        () => [],
      );
    case "groups":
      return expandGroups(new Cursor(chunks), step.fn);
    case "combine":
      return combine(chunks, step);
    case "fold":
      return fold(chunks, step);
    case "take":
      return take(chunks, step.count);
  }
}

/** Chunks start at one item and grow slowly, so a reader that stops early has wasted an eighth at most. */
function chunkSize(itemsSoFar: number): number {
  return Math.min(Math.max(itemsSoFar >>> 3, 1), MAX_CHUNK);
}

function* paced(chunks: Chunks): Chunks {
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

function* eachChunk(chunks: Chunks, change: (items: readonly unknown[]) => unknown[]): Chunks {
  for (const items of chunks) yield change(items);
}

/** Reads chunks an item at a time. A loop that ends early does not close it, so reading can go on. */
class Cursor implements IterableIterator<unknown> {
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

/** What `fn` gives is read lazily, so it may be endless. `shown` picks what an error says of the input. */
function* expand<Input>(
  inputs: Iterable<Input>,
  fn: (input: Input) => unknown,
  shown: (input: Input) => unknown[] = (input) => [input],
): Chunks {
  let chunk: unknown[] = [];
  let given = 0;
  for (const input of inputs) {
    try {
      for (const item of asIterable(fn(input))) {
        chunk.push(item);
        if (chunk.length < chunkSize(given)) continue;
        given += chunk.length;
        yield chunk;
        chunk = [];
      }
    } catch (thrown) {
      throw failedOn(thrown, shown(input));
    }
  }
  yield chunk;
}

function expandGroups(pairs: Cursor, fn: UserFunction): Chunks {
  return expand(
    groupsOf(pairs),
    ([key, values]) => fn(key, values),
    ([key]) => [key],
  );
}

/** A group's values are read straight from the input. What the reader leaves of them is skipped. */
function* groupsOf(pairs: Cursor): Generator<readonly [unknown, ItemIterator<unknown>]> {
  while (pairs.hasNext()) {
    const [key] = pairs.peek() as Pair;
    const isKey = equalTo(key);
    let isOver = false;
    const next = (): IteratorResult<unknown> => {
      isOver ||= !pairs.hasNext() || !isKey((pairs.peek() as Pair)[0]);
      return isOver
        ? { done: true, value: undefined }
        : { done: false, value: (pairs.next().value as Pair)[1] };
    };
    yield [key, new ItemIterator({ next })];
    while (!next().done);
  }
}

const CHUNKS_PER_HEAP_CHECK = 4;

function* combine(chunks: Chunks, { create, add }: Extract<Step, { kind: "combine" }>): Chunks {
  const allowance = new HeapAllowance();
  let table = new ValueMap<unknown, [key: unknown, total: unknown]>();
  let chunksSeen = 0;
  for (const items of chunks) {
    let at = 0;
    try {
      for (; at < items.length; at++) {
        const pair = asPair(items[at]);
        const entry = table.get(pair[0]);
        if (entry) entry[1] = add(entry[1], pair[1]);
        else table.set(pair[0], [pair[0], create(pair[1])]);
      }
    } catch (thrown) {
      throw failedOn(thrown, [items[at]]);
    }
    if (++chunksSeen % CHUNKS_PER_HEAP_CHECK !== 0 || !allowance.isSpent(table.size)) continue;
    yield* paced([[...table.values()]]);
    table = new ValueMap();
  }
  yield* paced([[...table.values()]]);
}

function* fold(chunks: Chunks, { zero, add }: Extract<Step, { kind: "fold" }>): Chunks {
  let hasTotal = zero !== undefined;
  let total = zero && callUser(zero);
  for (const items of chunks) {
    let at = 0;
    try {
      for (; at < items.length; at++) {
        total = hasTotal ? add(total, items[at]) : items[at];
        hasTotal = true;
      }
    } catch (thrown) {
      throw failedOn(thrown, [total, items[at]]);
    }
  }
  if (hasTotal) yield [total];
}

function* take(chunks: Chunks, count: number): Chunks {
  let wanted = count;
  if (wanted <= 0) return;
  for (const items of chunks) {
    yield items.slice(0, wanted);
    wanted -= items.length;
    if (wanted <= 0) return;
  }
}
