import v8 from "node:v8";

/** The part of the heap's limit that V8 keeps for new objects, where nothing can stay. */
const YOUNG_BYTES = 48 << 20;

/** The most that long-lived objects may take. */
export function heapLimit(): number {
  const limit = v8.getHeapStatistics().heap_size_limit;
  return Math.max(limit - YOUNG_BYTES, limit / 4);
}

/** What long-lived objects take now, counting those that are not yet collected. */
export function heapInUse(): number {
  const spaces = v8.getHeapSpaceStatistics().filter(({ space_name: name }) => !name.startsWith("new_"));
  return spaces.reduce((total, space) => total + space.space_used_size, 0);
}

/** Beyond this many entries a `Map` slows down, and at 2^24 it fails. */
const MAX_ENTRIES = 1 << 21;

/** Tells a table that grows when to empty itself: once the heap has grown by a quarter of what was free. */
export class HeapAllowance {
  #baseline = heapInUse();
  readonly #limit = heapLimit();

  isSpent(entries: number): boolean {
    const used = heapInUse();
    this.#baseline = Math.min(this.#baseline, used);
    return entries > MAX_ENTRIES || used - this.#baseline > (this.#limit - this.#baseline) / 4;
  }
}
