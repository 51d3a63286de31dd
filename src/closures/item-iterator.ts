import { inspect } from "node:util";

/** The items of a partition or a group, read once. It has the iterator helpers that Node 20 lacks. */
export class ItemIterator<Item> implements IterableIterator<Item> {
  readonly #source: Iterator<Item>;
  #peeked: IteratorResult<Item> | undefined;

  /** @internal */
  constructor(source: Iterator<Item>) {
    this.#source = source;
  }

  next(): IteratorResult<Item> {
    const result = this.#peeked ?? this.#source.next();
    this.#peeked = undefined;
    return result;
  }

  /** Whether `next` has an item to give. */
  hasNext(): boolean {
    this.#peeked ??= this.#source.next();
    return !this.#peeked.done;
  }

  /** Called by a loop that ends early. */
  return(): IteratorResult<Item> {
    return this.#source.return?.() ?? { done: true, value: undefined };
  }

  [Symbol.iterator](): this {
    return this;
  }

  [inspect.custom](): string {
    return "[ItemIterator]";
  }

  get [Symbol.toStringTag](): string {
    return "ItemIterator";
  }

  /** Changes each item as it is read. */
  map<Result>(change: (item: Item, index: number) => Result): ItemIterator<Result> {
    return new ItemIterator(changed(this, change));
  }

  /** The items that pass the test. */
  filter(test: (item: Item, index: number) => unknown): ItemIterator<Item> {
    return new ItemIterator(kept(this, test));
  }

  /** Replaces each item with any number of items. */
  flatMap<Result>(expand: (item: Item, index: number) => Iterable<Result>): ItemIterator<Result> {
    return new ItemIterator(expanded(this, expand));
  }

  /** The first `count` items. */
  take(count: number): ItemIterator<Item> {
    return new ItemIterator(first(this, count));
  }

  /** The items before the first that fails the test, which can still be read from this iterator. */
  takeWhile(test: (item: Item) => unknown): ItemIterator<Item> {
    const passes = (): boolean => this.hasNext() && Boolean(test(this.#peeked!.value as Item));
    return new ItemIterator({ next: () => (passes() ? this.next() : { done: true, value: undefined }) });
  }

  /** All but the first `count` items. */
  drop(count: number): ItemIterator<Item> {
    return this.filter((_, index) => index >= count);
  }

  /** Folds the items from the first on. */
  reduce(add: (total: Item, item: Item) => Item): Item;
  reduce<Total>(add: (total: Total, item: Item) => Total, zero: Total): Total;
  reduce<Total>(add: (total: Total, item: Item) => Total, ...zero: [Total?]): Total {
    if (zero.length === 0 && !this.hasNext()) throw new TypeError("reduce has no items and no first value");
    let total = (zero.length > 0 ? zero[0] : this.next().value) as Total;
    for (const item of this) total = add(total, item);
    return total;
  }

  /** Calls the function on each item. */
  forEach(use: (item: Item, index: number) => void): void {
    let index = 0;
    for (const item of this) use(item, index++);
  }

  /** The first item that passes the test. */
  find(test: (item: Item, index: number) => unknown): Item | undefined {
    return this.filter(test).next().value as Item | undefined;
  }

  /** Whether any item passes the test. */
  some(test: (item: Item, index: number) => unknown): boolean {
    return this.filter(test).hasNext();
  }

  /** Whether all items pass the test. */
  every(test: (item: Item, index: number) => unknown): boolean {
    return !this.some((item, index) => !test(item, index));
  }

  /** The remaining items. */
  toArray(): Item[] {
    return [...this];
  }
}

function* changed<Item, Result>(
  items: Iterable<Item>,
  change: (item: Item, index: number) => Result,
): Generator<Result> {
  let index = 0;
  for (const item of items) yield change(item, index++);
}

function* kept<Item>(items: Iterable<Item>, test: (item: Item, index: number) => unknown): Generator<Item> {
  let index = 0;
  for (const item of items) {
    if (test(item, index++)) yield item;
  }
}

function* expanded<Item, Result>(
  items: Iterable<Item>,
  expand: (item: Item, index: number) => Iterable<Result>,
): Generator<Result> {
  let index = 0;
  for (const item of items) yield* expand(item, index++);
}

function* first<Item>(items: ItemIterator<Item>, count: number): Generator<Item> {
  for (let taken = 0; taken < count && items.hasNext(); taken++) yield items.next().value as Item;
}
