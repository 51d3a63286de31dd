// A fold that gives a new `[sum, count]` for each item leaves a young object alive under every key, and the garbage
// collector then spends most of the time moving them. So totals that hold only numbers are kept as just those.

const MAX_MEMBERS = 8;

/** Stands in the place of a total whose numbers are in the table. */
const PACKED = Symbol("packed");

/** How totals of one form become numbers, and back. */
interface Layout {
  readonly width: number;
  /** False if the total has another form. */
  pack(total: unknown, numbers: number[], start: number): boolean;
  unpack(numbers: number[], start: number): unknown;
}

/** The running totals of many keys, by number. A total may come back as a copy, as it does from a shuffle. */
export class Totals {
  readonly #totals: unknown[] = [];
  readonly #numbers: number[] = [];
  #layout: Layout | undefined;

  get size(): number {
    return this.#totals.length;
  }

  /** Gives the new total's number. */
  open(total: unknown): number {
    if (this.size === 0) this.#layout = layoutOf(total);
    for (let at = 0; at < (this.#layout?.width ?? 0); at++) this.#numbers.push(0);
    return this.#totals.push(this.#packed(this.size, total)) - 1;
  }

  get(number: number): unknown {
    const total = this.#totals[number];
    return total === PACKED ? this.#layout!.unpack(this.#numbers, number * this.#layout!.width) : total;
  }

  /** Folds an item into a total. One that `add` changes in place stays the object that it is. */
  add(number: number, item: unknown, add: (total: unknown, item: unknown) => unknown): void {
    const before = this.get(number);
    const after = add(before, item);
    this.#totals[number] = after === before ? after : this.#packed(number, after);
  }

  #packed(number: number, total: unknown): unknown {
    const layout = this.#layout;
    return layout?.pack(total, this.#numbers, number * layout.width) ? PACKED : total;
  }
}

function layoutOf(total: unknown): Layout | undefined {
  if (!isPlainArray(total) && !isPlainObject(total)) return undefined;
  const members: unknown[] = Object.values(total);
  if (members.length > MAX_MEMBERS || members.some((member) => typeof member !== "number")) return undefined;
  return isPlainArray(total) ? tupleLayout(members.length) : recordLayout(Object.keys(total));
}

function isPlainArray(value: unknown): value is unknown[] {
  return Array.isArray(value) && value.constructor === Array;
}

function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && value.constructor === Object;
}

function tupleLayout(width: number): Layout {
  return {
    width,
    pack(total, numbers, start) {
      if (!isPlainArray(total) || total.length !== width) return false;
      for (let at = 0; at < width; at++) {
        const member = total[at];
        if (typeof member !== "number") return false;
        numbers[start + at] = member;
      }
      return true;
    },
    unpack: (numbers, start) => numbers.slice(start, start + width),
  };
}

function recordLayout(names: readonly string[]): Layout {
  const template = Object.fromEntries(names.map((name) => [name, 0]));
  return {
    width: names.length,
    pack(total, numbers, start) {
      if (!isPlainObject(total)) return false;
      let at = 0;
      for (const name in total) {
        const member = total[name];
        if (name !== names[at] || typeof member !== "number") return false;
        numbers[start + at++] = member;
      }
      return at === names.length;
    },
    unpack(numbers, start) {
      const total = { ...template };
      for (let at = 0; at < names.length; at++) total[names[at]!] = numbers[start + at]!;
      return total;
    },
  };
}
