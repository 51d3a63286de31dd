import v8 from "node:v8";
import { runInNewContext } from "node:vm";

/**
 * V8's limit includes the space for new objects, where nothing can stay, and does not say how large that is. Some
 * versions keep four times this. That is little beside the usual limit, but not beside one that the user has lowered.
 */
const YOUNG_BYTES = 48 << 20;
const CHOSEN_LIMIT = chosenLimit();

function chosenLimit(): number {
  const flags = [process.env.NODE_OPTIONS ?? "", ...process.execArgv].join(" ");
  const last = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=([1-9]\d*)/g)].at(-1);
  return last ? Number(last[1]) * 2 ** 20 : Infinity;
}

/** The most that long-lived objects may take. */
export function heapLimit(): number {
  const limit = v8.getHeapStatistics().heap_size_limit;
  return Math.min(Math.max(limit - YOUNG_BYTES, limit / 4), CHOSEN_LIMIT);
}

/** What long-lived objects take now, counting those that are not yet collected. */
export function heapInUse(): number {
  const spaces = v8.getHeapSpaceStatistics().filter(({ space_name: name }) => !name.startsWith("new_"));
  return spaces.reduce((total, space) => total + space.space_used_size, 0);
}

/** Beyond this many entries a `Map` slows down, and at 2^24 it fails. */
const MAX_ENTRIES = 1 << 21;
/** The heap comes on top of the engine's memory, so it should stay small. */
const MAX_TABLE_BYTES = 192 << 20;

/** Tells a table that grows when to empty itself: once the heap has grown by a quarter of what was free, at the latest. */
export class HeapAllowance {
  #baseline = heapInUse();
  readonly #limit = heapLimit();
  #wasSpent = false;

  isSpent(entries: number): boolean {
    if (this.#wasSpent) {
      // Left to itself, V8 would keep several emptied tables.
      collectGarbage();
      this.#baseline = heapInUse();
    }
    const used = heapInUse();
    this.#baseline = Math.min(this.#baseline, used);
    const allowed = Math.min((this.#limit - this.#baseline) / 4, MAX_TABLE_BYTES);
    this.#wasSpent = entries > MAX_ENTRIES || used - this.#baseline > allowed;
    return this.#wasSpent;
  }
}

/** V8 needs room to work in, and estimates are rough. */
const USABLE_SHARE = 0.75;

export function usableHeap(): number {
  return heapLimit() * USABLE_SHARE;
}

/** Whether the heap can take this much more. Garbage is collected before the answer is no. */
export function ensureFreeHeap(bytes: number): boolean {
  const room = usableHeap() - bytes;
  if (room < 0) return false;
  if (heapInUse() > room) collectGarbage();
  return heapInUse() <= room;
}

function collectGarbage(): void {
  v8.setFlagsFromString("--expose-gc");
  (runInNewContext("gc") as () => void)();
}

const WORD = 8;
const DATE_BYTES = 112;
const TYPED_ARRAY_BYTES = 200;
const MAP_BYTES = 200;

/** About how much of the heap the values take, apart from the array that holds them. */
export function heapSizeOf(values: Iterable<unknown>): number {
  let bytes = 0;
  for (const value of values) bytes += ownSize(value);
  return bytes;
}

function ownSize(value: unknown): number {
  if (typeof value === "number") return (value | 0) === value ? 0 : 2 * WORD;
  if (typeof value === "string") return 4 * WORD + value.length * (/[^\0-\xff]/.test(value) ? 2 : 1);
  if (typeof value === "bigint") return 4 * WORD;
  if (typeof value !== "object" || value === null) return 0;
  if (value instanceof Date) return DATE_BYTES;
  if (ArrayBuffer.isView(value)) return TYPED_ARRAY_BYTES;
  if (value instanceof Map || value instanceof Set) return MAP_BYTES + heapSizeOf(value as Iterable<unknown>);
  const members: unknown[] = Array.isArray(value) ? value : Object.values(value);
  return (Array.isArray(value) ? 6 : 3) * WORD + members.length * WORD + heapSizeOf(members);
}
