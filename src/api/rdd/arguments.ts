import { userFunction } from "../../closures/failures.ts";
import { compareValues } from "../../closures/serialization/ordering.ts";
import { wholeNumber } from "../whole-number.ts";

/** A key to compare items by, or a function of two items that compares them as `Array.sort` takes it. */
export type Ordering<Item> = ((item: Item) => unknown) | ((left: Item, right: Item) => number);

export function partitionCount(value: unknown): number {
  return wholeNumber(value, "The number of partitions", 1);
}

export function comparatorOf<Item>(
  ordering: Ordering<Item> | undefined,
): (left: Item, right: Item) => number {
  if (ordering === undefined) return compareValues;
  const fn = userFunction(ordering, "An ordering");
  return fn.length === 2
    ? (left, right) => fn(left, right) as number
    : (left, right) => compareValues(fn(left), fn(right));
}

/** Where each partition starts, and then where the last ends, when items are cut as Spark cuts them. */
export function sliceEdges(items: number, partitions: number): number[] {
  return Array.from({ length: partitions + 1 }, (_, at) =>
    Number((BigInt(at) * BigInt(items)) / BigInt(partitions)),
  );
}
