// Narrow steps, fused: items pass from one to the next in chunks, and each chunk is computed when it is asked for.
import type { Step, UserFunction } from "../../plan/closure.ts";
import { asIterable, callUser, failedOn } from "../failures.ts";
import { combine } from "../folds/combining.ts";
import { ItemIterator } from "../item-iterator.ts";
import type { Pair } from "../serialization/keys.ts";
import { asPair, equalTo } from "../serialization/keys.ts";
import type { Chunks } from "./chunks.ts";
import { chunkSize, Cursor, paced } from "./chunks.ts";
import { callOnEach } from "./scalar.ts";

export function runFused(steps: readonly Step[], input: Chunks, partition: number): Chunks {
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
      return eachChunk(chunks, (items) => mapValues(items, step.fn));
    case "range":
      return range(step, partition);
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
    case "deferred":
      return step.steps().reduce((input, inner) => runStep(inner, input, partition), chunks);
    case "take":
      return take(chunks, step.count);
  }
}

function* eachChunk(chunks: Chunks, change: (items: readonly unknown[]) => unknown[]): Chunks {
  for (const items of chunks) yield change(items);
}

function mapValues(pairs: readonly unknown[], fn: UserFunction): unknown[] {
  const results = new Array<unknown>(pairs.length);
  let at = 0;
  try {
    for (; at < pairs.length; at++) {
      const pair = asPair(pairs[at]);
      results[at] = [pair[0], fn(pair[1])];
    }
  } catch (thrown) {
    throw failedOn(thrown, [(pairs[at] as Partial<Pair> | null)?.[1]]);
  }
  return results;
}

function* range({ start, step, edges }: Extract<Step, { kind: "range" }>, partition: number): Chunks {
  const [first = 0, end = 0] = edges.slice(partition);
  for (let next = first; next < end;) {
    const numbers = new Array<number>(Math.min(chunkSize(next - first), end - next));
    for (let at = 0; at < numbers.length; at++) numbers[at] = start + next++ * step;
    yield numbers;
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
