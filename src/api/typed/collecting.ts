import { ensureFreeHeap, heapLimit, heapSizeOf, usableHeap } from "../../closures/heap.ts";
import { ItemIterator } from "../../closures/item-iterator.ts";
import { readItems } from "../../closures/running/partition.ts";
import type { PartitionInput } from "../../plan/closure.ts";
import type { StructType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Relation } from "../../plan/relation.ts";
import type { Batch } from "../../plan/vector.ts";
import { bytesOf, sliceBatch } from "../../plan/vector.ts";
import type { Backend } from "../backend.ts";

/** V8 ends the process if an array grows much beyond this. */
const MAX_ITEMS = 100_000_000;
/** An item's place in the array, which is copied as it grows. */
const SLOT_BYTES = 16;
/** From here on it pays to ask how many more there are. */
const MANY_ROWS = 100_000;
const MEASURED_ROWS = 4;
/** The heap is asked again each time that the estimate has grown by this much. */
const CHECK_BYTES = 1 << 20;

/**
 * A small result is converted while the engine computes it. A large one waits outside the heap until all of it is
 * known to fit, so that a refusal does not wait for the garbage collector.
 */
export function collectItems(backend: Backend, relation: Relation, input: PartitionInput): unknown[] {
  const schema = backend.schemaOf(relation);
  const itemsOf = (batch: Batch): Iterable<readonly unknown[]> => readItems(input, [batch], schema);
  const items: unknown[] = [];
  const take = (batch: Batch): void => {
    for (const chunk of itemsOf(batch)) items.push(...chunk);
  };
  const refuseIfSurelyTooMany = ({ mayCount }: { mayCount: boolean }): void => {
    const tooMany = mostItems(schema, input) + 1;
    const least = backend.leastRows?.(relation, mayCount ? tooMany : undefined) ?? 0;
    if (least >= tooMany) throw tooLarge(`it has at least ${least.toLocaleString("en-US")} rows`);
  };
  const batches: Batch[] = [];
  const smallBytes = heapLimit() / 16;
  let [rows, bytes, checked] = [0, 0, 0];
  for (const batch of backend.stream(relation, { isReadWhole: true })) {
    const measured = sliceBatch(batch, 0, Math.min(batch.length, MEASURED_ROWS));
    const perRow = heapSizeOf([...itemsOf(measured)].flat()) / Math.max(measured.length, 1);
    const wasSmall = bytes < smallBytes;
    bytes += Math.max(perRow * batch.length, bytesOf(batch.columns)) + batch.length * SLOT_BYTES;
    if (rows < MANY_ROWS && rows + batch.length >= MANY_ROWS) refuseIfSurelyTooMany({ mayCount: false });
    if (wasSmall && bytes >= smallBytes) refuseIfSurelyTooMany({ mayCount: true });
    rows += batch.length;
    batches.push(batch);
    if (bytes < smallBytes) take(batch);
    else items.length = 0;
    if (bytes - checked < CHECK_BYTES) continue;
    if (rows > MAX_ITEMS || !ensureFreeHeap(bytes))
      throw tooLarge(`its first ${rows.toLocaleString("en-US")} rows would fill the heap`);
    checked = bytes;
  }
  if (bytes >= smallBytes) batches.forEach(take);
  return items;
}

/** How many items would fit an empty heap, if all their values were null. */
function mostItems({ fields }: StructType, input: PartitionInput): number {
  const isRecord = input.kind === "items" && input.encoding.kind !== "value";
  const smallest = isRecord ? Object.fromEntries(fields.map(({ name }) => [name, null])) : null;
  return Math.min(Math.floor(usableHeap() / (heapSizeOf([smallest]) + SLOT_BYTES)), MAX_ITEMS);
}

function tooLarge(reason: string): KindlingError {
  return new KindlingError(
    "RESULT_TOO_LARGE",
    `The result is too large for JavaScript: ${reason}. ` +
      "Read it with toLocalIterator(), take fewer rows, or write it to files.",
  );
}

export function iterateItems<Item>(
  backend: Backend,
  relation: Relation,
  input: PartitionInput,
): ItemIterator<Item> {
  function* items(): Generator<Item> {
    for (const chunk of readItems(input, backend.stream(relation), backend.schemaOf(relation))) {
      yield* chunk as readonly Item[];
    }
  }
  return new ItemIterator(items());
}
