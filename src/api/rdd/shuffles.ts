// The wide operations, each as narrow steps around one exchange.
import type { ItemIterator } from "../../closures/item-iterator.ts";
import type { Pair } from "../../closures/serialization/keys.ts";
import { serialize } from "../../closures/serialization/serializer.ts";
import type { Step, UserFunction } from "../../plan/closure.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { alias, attribute, builtin, literalOf, sortOrder } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import { project } from "../../plan/relation.ts";
import type { Backend } from "../backend.ts";
import type { Pipeline } from "./pipeline.ts";
import { exchange, mapStep, partitionStep, placed, routed, sortedWithin, then } from "./pipeline.ts";

type Items<Item = unknown> = ItemIterator<Item>;
type Tagged = readonly [side: number, value: unknown];

function groupsStep<Value>(fn: (key: unknown, values: Items<Value>) => Iterable<unknown>): Step {
  return { kind: "groups", fn: fn as UserFunction };
}

const SECOND = mapStep((pair: Pair) => pair[1]);

export interface Combiner {
  readonly create: UserFunction;
  readonly add: UserFunction;
  readonly merge: UserFunction;
}

/** The wide operations that end in this many partitions. */
export class Shuffle {
  readonly #backend: Backend;
  readonly #partitions: number;

  constructor(backend: Backend, partitions: number) {
    this.#backend = backend;
    this.#partitions = partitions;
  }

  byKey(...sides: Pipeline[]): Pipeline {
    return exchange(this.#backend, sides, "hash", this.#partitions);
  }

  evenly(source: Pipeline): Pipeline {
    return exchange(this.#backend, [source], "even", this.#partitions);
  }

  /** Takes pairs of a partition's number and an item, and gives the items. */
  byIndex(sides: readonly Pipeline[]): Pipeline {
    return then(exchange(this.#backend, sides, "index", this.#partitions), SECOND);
  }

  combine(pairs: Pipeline, { create, add, merge }: Combiner): Pipeline {
    const totals = this.byKey(then(pairs, { kind: "combine", create, add }));
    return then(
      totals,
      groupsStep((key, parts) => [[key, parts.reduce((total, part) => merge(total, part))]]),
    );
  }

  group(pairs: Pipeline): Pipeline {
    return then(
      this.byKey(pairs),
      groupsStep((key, values) => [[key, values.toArray()]]),
    );
  }

  cogroup(sides: readonly Pipeline[]): Pipeline {
    const count = sides.length;
    return this.#tagged(sides, (key, entries) => {
      const groups = Array.from({ length: count }, (): unknown[] => []);
      for (const [side, value] of entries) groups[side]!.push(value);
      return [[key, groups]];
    });
  }

  /** Only the right side's values of one key are held at a time. */
  join(left: Pipeline, right: Pipeline, { keepsLeft = false, keepsRight = false } = {}): Pipeline {
    return this.#tagged([right, left], function* (key, entries) {
      const others: unknown[] = [];
      let isMatched = false;
      for (const [side, value] of entries) {
        if (side === 0) {
          others.push(value);
          continue;
        }
        isMatched = true;
        if (keepsLeft && others.length === 0) yield [key, [value, null]];
        for (const other of others) yield [key, [value, other]];
      }
      if (keepsRight && !isMatched) for (const other of others) yield [key, [null, other]];
    });
  }

  /** The left pairs whose keys the right lacks. */
  subtract(left: Pipeline, right: Pipeline): Pipeline {
    return this.#tagged([right, left], function* (key, entries) {
      for (const [side, value] of entries) {
        if (side === 0) return;
        yield [key, value];
      }
    });
  }

  /** The keys that both sides have. */
  sharedKeys(left: Pipeline, right: Pipeline): Pipeline {
    return this.#tagged([left, right], (key, entries) => {
      const startsLeft = (entries.next().value as Tagged)[0] === 0;
      return startsLeft && entries.some(([side]) => side === 1) ? [key] : [];
    });
  }

  /** Pairs with equal keys keep their order. */
  sort(pairs: Pipeline, isAscending: boolean): Pipeline {
    const key = sortOrder(attribute("key"), !isAscending);
    const input = routed(pairs, "order", 1);
    const ranges: Relation = {
      kind: "repartition",
      input,
      partitions: this.#partitions,
      keys: [key],
      shuffle: true,
    };
    return sortedWithin(this.#backend, ranges, [key, attribute("position")]);
  }

  /** Pairs the items that stand at the same place in the same partition. */
  zip(left: Pipeline, right: Pipeline): Pipeline {
    const placeOf = (side: number): Step =>
      partitionStep((items, partition) => items.map((item, at) => [partition, [at, [side, item]]]));
    // A position counts from the start of the item's own partition, so it is the same on the two sides.
    const sides = [then(left, placeOf(0)), then(right, placeOf(1))].map((side) =>
      routed(side, "index", this.#partitions),
    );
    const both: Relation = {
      kind: "setOperation",
      operator: "union",
      left: sides[0]!,
      right: sides[1]!,
      isAll: true,
    };
    const pairs = then(placed(this.#backend, both, this.#partitions, [attribute("position")]), SECOND);
    return then(
      pairs,
      groupsStep((_, entries: Items<Tagged>) => {
        const pair = entries.toArray().sort(([first], [second]) => first - second);
        if (pair.length === 2) return [pair.map(([, item]) => item)];
        throw new KindlingError(
          "CANNOT_ZIP_RDDS",
          "zip needs as many items in each partition of one RDD as in the other's. Use zipWithIndex and a join.",
        );
      }),
    );
  }

  /** Blocks of items are paired by the engine, and their items by a step, which gives them as they are read. */
  cartesian(left: Pipeline, right: Pipeline, rightPartitions: number): Pipeline {
    const [first, second] = [left, right].map((side, at) =>
      project(
        routed(then(side, partitionStep(blocksOf)), "index", this.#partitions),
        ["value", "partition", "position"].map((name) => alias(attribute(name), `${name} ${at}`)),
      ),
    );
    // An array of two is serialized as this header and then its members.
    const header = literalOf(types.binary, serialize([[null, null]]).slice(0, -2));
    const offset = builtin("*", attribute("partition 0"), literalOf(types.int, rightPartitions));
    const blockPairs = project({ kind: "join", left: first!, right: second!, joinType: "cross" }, [
      alias(builtin("concat", header, attribute("value 0"), attribute("value 1")), "value"),
      alias(builtin("+", offset, attribute("partition 1")), "partition"),
      attribute("position 0"),
      attribute("position 1"),
    ]);
    const order = [attribute("position 0"), attribute("position 1")];
    return then(placed(this.#backend, blockPairs, this.#partitions, order), {
      kind: "flatMap",
      fn: pairsOf as UserFunction,
    });
  }

  #tagged(
    sides: readonly Pipeline[],
    fn: (key: unknown, entries: Items<Tagged>) => Iterable<unknown>,
  ): Pipeline {
    const tagged = sides.map((side, at) => then(side, { kind: "mapValues", fn: (value) => [at, value] }));
    return then(this.byKey(...tagged), groupsStep(fn));
  }
}

const CARTESIAN_BLOCK = 4096;

type Block = readonly [partition: number, items: readonly unknown[]];

function* blocksOf(items: Items, partition: number): Generator<Block> {
  while (items.hasNext()) yield [partition, items.take(CARTESIAN_BLOCK).toArray()];
}

function* pairsOf([[, lefts], [, rights]]: readonly [Block, Block]): Generator<Pair> {
  for (const left of lefts) {
    for (const right of rights) yield [left, right];
  }
}
