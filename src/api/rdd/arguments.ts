import { showValue, userFunction } from "../../closures/failures.ts";
import { compareValues } from "../../closures/ordering.ts";
import { illegalArgument } from "../../plan/errors.ts";

export type Seed = number | bigint;

/** A key to compare items by, or a function of two items that compares them as `Array.sort` takes it. */
export type Ordering<Item> = ((item: Item) => unknown) | ((left: Item, right: Item) => number);

export function wholeNumber(value: unknown, what: string, least: number): number {
  if (Number.isSafeInteger(value) && (value as number) >= least) return value as number;
  throw illegalArgument(`${what} must be a whole number of ${least} or more, not ${showValue(value)}.`);
}

export function partitionCount(value: unknown): number {
  return wholeNumber(value, "The number of partitions", 1);
}

/** A seed is drawn once if none is given, so that every action sees the same items. */
export function seedOf(seed: Seed | undefined): Seed {
  if (seed === undefined) return Math.floor(Math.random() * Number.MAX_SAFE_INTEGER);
  if (typeof seed === "bigint" || Number.isInteger(seed)) return seed;
  throw illegalArgument(`A seed must be a whole number, not ${showValue(seed)}.`);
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
