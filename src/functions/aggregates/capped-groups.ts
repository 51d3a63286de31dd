import type { Batch, FixedVector, Vector } from "../../plan/vector.ts";

/** A mark is a hash of a group and a value, of this many bits. */
export const MARK_BITS = 21;
/** Beyond this, too many new values would find their mark taken. */
const MAX_MARKS = 2 ** (MARK_BITS - 2);
/** Keys this small are not boxed by V8. */
const KEY_MASK = 2 ** 30 - 1;

interface Group {
  readonly low: number;
  readonly high: number;
  /** It has had at least this many different values. */
  count: number;
}

/**
 * Finds, in fixed memory, the groups that are sure to have had `limit` different values. A value counts only if its
 * mark is new, so a count may fall behind but is never too high.
 */
export class CappedGroups {
  readonly #limit: number;
  readonly #groups = new Map<number, Group>();
  readonly #marks = new Uint8Array(2 ** MARK_BITS / 8);
  #markCount = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Takes each row's hash of its group, and its mark or -1. Tells whether the group was full before that row. */
  turnAway({ length, columns }: Batch): Vector {
    const [hashes, marks] = (columns as FixedVector[]).map(
      ({ data }) => new Int32Array(data.buffer, data.byteOffset, data.length / 4),
    ) as [Int32Array, Int32Array];
    const isFull = new Uint8Array(length);
    for (let row = 0; row < length; row++) {
      if (marks[row]! >= 0 && !this.#admit(hashes[row * 2]!, hashes[row * 2 + 1]!, marks[row]!))
        isFull[row] = 1;
    }
    if (this.#markCount > MAX_MARKS) this.#startAgain();
    return { layout: "fixed", length, validity: null, data: isFull };
  }

  #admit(low: number, high: number, mark: number): boolean {
    const group = this.#groups.get(low & KEY_MASK);
    // A group whose key another holds is not followed.
    if (group && (group.low !== low || group.high !== high)) return true;
    if (group?.count === this.#limit) return false;
    const bit = 1 << (mark & 7);
    if (this.#marks[mark >> 3]! & bit) return true;
    this.#marks[mark >> 3]! |= bit;
    this.#markCount++;
    if (group) group.count++;
    else this.#groups.set(low & KEY_MASK, { low, high, count: 1 });
    return true;
  }

  /** Without its marks a group would count values again, so only the full ones are kept. */
  #startAgain(): void {
    this.#marks.fill(0);
    this.#markCount = 0;
    for (const [key, { count }] of this.#groups) {
      if (count < this.#limit) this.#groups.delete(key);
    }
    if (this.#groups.size > MAX_MARKS) this.#groups.clear();
  }
}
