import type { ItemIterator } from "../../closures/item-iterator.ts";
import { ValueMap } from "../../closures/serialization/keys.ts";
import type { UserFunction } from "../../plan/closure.ts";
import { KindlingError } from "../../plan/errors.ts";
import { Decimal } from "../../values/decimal.ts";
import { isRecord } from "../../values/from-javascript.ts";
import type { Backend } from "../backend.ts";
import type { Pipeline } from "./pipeline.ts";
import { collectAll, partitionStep, then } from "./pipeline.ts";

/** Each partition folded into one value. Without `zero`, an empty partition gives none. */
export function foldPartitions<Total>(
  backend: Backend,
  source: Pipeline,
  add: unknown,
  zero?: () => unknown,
): Total[] {
  return collectAll(backend, then(source, { kind: "fold", zero, add: add as UserFunction }));
}

export function partitionSizes(backend: Backend, source: Pipeline): number[] {
  return foldPartitions(
    backend,
    source,
    (count: number) => count + 1,
    () => 0,
  );
}

export function noItems(action: string): KindlingError {
  return new KindlingError("EMPTY_COLLECTION", `${action} needs at least one item. Check with isEmpty().`);
}

/** The least items in order. A partition holds twice their number at most. */
export function leastItems<Item>(
  backend: Backend,
  source: Pipeline,
  count: number,
  compare: (left: Item, right: Item) => number,
): Item[] {
  const leastOf = (items: Iterable<Item>): Item[] => {
    let kept: Item[] = [];
    let isFull = false;
    for (const item of items) {
      if (isFull && compare(item, kept[count - 1]!) >= 0) continue;
      if (kept.push(item) < 2 * count) continue;
      kept = kept.sort(compare).slice(0, count);
      isFull = true;
    }
    return kept.sort(compare).slice(0, count);
  };
  if (count === 0) return [];
  return leastOf(
    collectAll<Item>(
      backend,
      then(
        source,
        partitionStep((items: ItemIterator<Item>) => leastOf(items)),
      ),
    ),
  );
}

/** A map in which keys that are objects are found by value. */
export function mapOf<Key, Value>(entries: readonly (readonly [Key, Value])[]): Map<Key, Value> {
  const hasObjects = entries.some(([key]) => typeof key === "object" && key !== null);
  const map = hasObjects ? new ValueMap<Key, Value>() : new Map<Key, Value>();
  for (const [key, value] of entries) map.set(key, value);
  return map;
}

/** An item's line in a text file: its own text, or JSON for an object that has none. */
export function lineOf(item: unknown): string {
  if (Array.isArray(item)) return item.map(lineOf).join(",");
  if (item instanceof Date) return item.toISOString();
  const lacksText = item instanceof Map || item instanceof Set || (isRecord(item) && !hasOwnText(item));
  return lacksText ? JSON.stringify(item, jsonValue) : String(item);
}

function hasOwnText(item: object): boolean {
  const own: unknown = Reflect.get(item, "toString");
  return typeof own === "function" && own !== Object.prototype.toString;
}

function jsonValue(_: string, value: unknown): unknown {
  if (value instanceof Map || value instanceof Set) return [...(value as Iterable<unknown>)];
  return typeof value === "bigint" ? new Decimal(value) : value;
}
