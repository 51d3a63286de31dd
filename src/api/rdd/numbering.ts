// Steps that pair each item with a number made from its place.
import type { Step } from "../../plan/closure.ts";
import { partitionStep } from "./pipeline.ts";

/** `sizes` are those of the partitions. The last one's may be left out. */
export function indexStep(sizes: readonly number[]): Step {
  return partitionStep((items, partition) => {
    const start = sizes.slice(0, partition).reduce((sum, size) => sum + size, 0);
    return items.map((item, at) => [item, start + at]);
  });
}

export function uniqueIdStep(partitions: number): Step {
  return partitionStep((items, partition) => items.map((item, at) => [item, at * partitions + partition]));
}

/** Keys each item by its partition's number, counted from `first`. */
export function partitionNumberStep(first: number): Step {
  return partitionStep((items, partition) => items.map((item) => [first + partition, item]));
}
