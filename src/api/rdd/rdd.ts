import { inspect } from "node:util";
import { callUser, showValue, userFunction } from "../../closures/failures.ts";
import type { ItemIterator } from "../../closures/item-iterator.ts";
import { Random } from "../../closures/random.ts";
import { asPair, equalTo } from "../../closures/serialization/keys.ts";
import { copier } from "../../closures/serialization/serializer.ts";
import type { Step, UserFunction } from "../../plan/closure.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import type { Relation } from "../../plan/relation.ts";
import type { Backend } from "../backend.ts";
import type { DataFrame, Dataset } from "../dataset.ts";
import type { Seed } from "../operations/sampling.ts";
import { seedOrRandom } from "../operations/sampling.ts";
import type { StorageLevel } from "../storage-level.ts";
import type { Anything } from "../typed/column-names.ts";
import type { ResultLike } from "../typed/encoders.ts";
import { declaredType } from "../typed/encoders.ts";
import { StructType } from "../types.ts";
import { wholeNumber } from "../whole-number.ts";
import { foldPartitions, leastItems, lineOf, mapOf, noItems, partitionSizes } from "./actions.ts";
import type { Ordering } from "./arguments.ts";
import { comparatorOf, partitionCount } from "./arguments.ts";
import { datasetItems, withStep } from "./frames.ts";
import { indexStep, partitionNumberStep, uniqueIdStep } from "./numbering.ts";
import { cartesianFor, joinFor } from "./paired-filters.ts";
import type { Pipeline } from "./pipeline.ts";
import { closed, collectAll, iterateAll, reading, SERIALIZED, takeItems, then } from "./pipeline.ts";
import { sampleStep, splitSteps } from "./sampling.ts";
import { Shuffle } from "./shuffles.ts";
import type { SparkContext } from "./spark-context.ts";
import {
  addToMoments,
  asNumber,
  bucketCounter,
  evenEdges,
  mergeMoments,
  NO_MOMENTS,
  StatCounter,
} from "./statistics.ts";
import { refuseMissingMethods } from "./unimplemented.ts";

/** The members of an item that is a pair. An array whose members have one type may be a pair too. */
type KeyOf<Item> = Item extends readonly [infer Key, unknown]
  ? Key
  : Item extends readonly (infer Member)[]
    ? Member
    : never;
type ValueOf<Item> = Item extends readonly [unknown, infer Value] ? Value : KeyOf<Item>;

/** Gives the RDD's pipeline. With a filter that is to follow, it may leave out items that the filter would drop. */
type Lineage = (filter?: UserFunction) => Pipeline;

/** Items of any kind in partitions. Nothing runs until an action such as `collect` or `count` asks. */
export class RDD<Item> {
  readonly #lineage: Lineage;
  #storageLevel: StorageLevel = "NONE";
  #cached: Relation | undefined;
  #readsFilter = false;
  #built: { readonly pipeline: Pipeline; readonly cacheChanges: number } | undefined;

  /** @internal */
  constructor(
    /** The context that the RDD belongs to. */
    readonly sparkContext: SparkContext,
    lineage: Lineage,
  ) {
    this.#lineage = lineage;
  }

  /** @internal It is built again once any RDD is cached or freed, since that may be one that it starts from. */
  pipeline(filter?: UserFunction): Pipeline {
    if (this.#storageLevel !== "NONE") return reading((this.#cached ??= this.#cachedRelation()));
    if (filter && this.#readsFilter) return this.#lineage(filter);
    const { cacheChanges } = this.sparkContext;
    if (this.#built?.cacheChanges !== cacheChanges) this.#built = { pipeline: this.#lineage(), cacheChanges };
    return this.#built.pipeline;
  }

  #cachedRelation(): Relation {
    const relation = closed(this.#lineage(), SERIALIZED);
    this.#backend.cache(relation);
    return relation;
  }

  get #backend(): Backend {
    return this.sparkContext.session.backend;
  }

  #derive<Result>(lineage: Lineage): RDD<Result> {
    return new RDD(this.sparkContext, lineage);
  }

  #step<Result>(step: Step): RDD<Result> {
    return this.#derive(() => withStep(this.#backend, this.pipeline(), step));
  }

  /** Without a number of partitions, the result has as many as the input that has the most. */
  #wide<Result>(
    others: readonly RDD<unknown>[],
    partitions: number | undefined,
    build: (shuffle: Shuffle, sides: [Pipeline, ...Pipeline[]], filter?: UserFunction) => Pipeline,
  ): RDD<Result> {
    if (partitions !== undefined) partitionCount(partitions);
    others.forEach((other) => this.#check(other));
    return this.#derive((filter) => {
      const sides: [Pipeline, ...Pipeline[]] = [this.pipeline(), ...others.map((other) => other.pipeline())];
      const count = partitions ?? Math.max(...sides.map((side) => this.#partitionsOf(side)));
      return build(new Shuffle(this.#backend, count), sides, filter);
    });
  }

  /** Marks a join or a product, whose lineage makes use of the filter that follows it. */
  #paired(): this {
    this.#readsFilter = true;
    return this;
  }

  #check(other: unknown): void {
    if (!(other instanceof RDD)) throw illegalArgument(`Expected an RDD, but got ${showValue(other)}.`);
  }

  #partitionsOf({ relation }: Pipeline): number {
    return this.#backend.partitionsOf(relation);
  }

  // Narrow steps

  /** Changes each item. */
  map<Result extends Anything>(change: (item: Item) => Result): RDD<Result>;
  map<Result>(change: (item: Item) => Result): RDD<Result>;
  map<Result>(change: (item: Item) => Result): RDD<Result> {
    return this.#step({ kind: "map", fn: userFunction(change, "map") });
  }

  /** Replaces each item with those of an array or an iterator. */
  flatMap<Result>(expand: (item: Item) => Iterable<Result>): RDD<Result> {
    return this.#step({ kind: "flatMap", fn: userFunction(expand, "flatMap") });
  }

  /** Keeps the items that pass the test. After `cartesian`, a test for equal keys makes a join of it. */
  filter<Kept extends Item>(test: (item: Item) => item is Kept): RDD<Kept>;
  filter(test: (item: Item) => unknown): RDD<Item>;
  filter(test: (item: Item) => unknown): RDD<Item> {
    const fn = userFunction(test, "filter");
    return this.#derive(() => then(this.pipeline(fn), { kind: "filter", fn }));
  }

  /** Replaces each partition's items, which the function reads from an iterator. */
  mapPartitions<Result>(
    change: (items: ItemIterator<Item>) => Iterable<Result>,
    _preservesPartitioning?: boolean,
  ): RDD<Result> {
    const fn = userFunction(change, "mapPartitions");
    return this.#step({ kind: "partition", fn: (items) => fn(items) });
  }

  /** Like `mapPartitions`, with the partition's number first. */
  mapPartitionsWithIndex<Result>(
    change: (partition: number, items: ItemIterator<Item>) => Iterable<Result>,
    _preservesPartitioning?: boolean,
  ): RDD<Result> {
    const fn = userFunction(change, "mapPartitionsWithIndex");
    return this.#step({ kind: "partition", fn: (items, partition) => fn(partition, items) });
  }

  /** Each partition as one array. */
  glom(): RDD<Item[]> {
    return this.mapPartitions((items) => [items.toArray()]);
  }

  /** Pairs each item with its key. */
  keyBy<Key>(key: (item: Item) => Key): RDD<[Key, Item]> {
    const fn = userFunction(key, "keyBy");
    return this.map((item): [Key, Item] => [fn(item) as Key, item]);
  }

  /** Each item with this probability, or with replacement, this often on average. A seed fixes the choice. */
  sample(withReplacement: boolean, fraction: number, seed?: Seed): RDD<Item> {
    return this.#step(sampleStep(withReplacement, fraction, seed));
  }

  /** Splits the items at random into parts of these relative sizes. */
  randomSplit(weights: readonly number[], seed?: Seed): RDD<Item>[] {
    return splitSteps(weights, seed).map((step) => this.#step(step));
  }

  /** Pairs each item with its position from 0. With several partitions, the first action counts them beforehand. */
  zipWithIndex(): RDD<[Item, number]> {
    let sizes: number[] | undefined;
    return this.#derive(() => {
      const source = this.pipeline();
      sizes ??= this.#partitionsOf(source) > 1 ? partitionSizes(this.#backend, source) : [];
      return then(source, indexStep(sizes));
    });
  }

  /** Pairs each item with a number that no other has. */
  zipWithUniqueId(): RDD<[Item, number]> {
    return this.#derive(() => {
      const source = this.pipeline();
      return then(source, uniqueIdStep(this.#partitionsOf(source)));
    });
  }

  // Sets and order

  /** The items of this RDD and then the others', in all of their partitions. */
  union(...others: RDD<Item>[]): RDD<Item> {
    return this.#wide(others, undefined, (_, sides) => {
      let count = 0;
      const numbered = sides.map((side) => {
        const first = count;
        count += this.#partitionsOf(side);
        return then(side, partitionNumberStep(first));
      });
      return new Shuffle(this.#backend, count).byIndex(numbered);
    });
  }

  /** Each different item once. */
  distinct(partitions?: number): RDD<Item> {
    return this.#asKeys()
      .reduceByKey((kept) => kept, partitions)
      .keys();
  }

  /** The distinct items that both RDDs have. */
  intersection(other: RDD<Item>, partitions?: number): RDD<Item> {
    this.#check(other);
    return this.#asKeys().#wide([other.#asKeys()], partitions, (shuffle, [left, right]) =>
      shuffle.sharedKeys(left, right!),
    );
  }

  /** The items that the other RDD lacks. */
  subtract(other: RDD<Item>, partitions?: number): RDD<Item> {
    this.#check(other);
    return this.#asKeys().subtractByKey(other.#asKeys(), partitions).keys();
  }

  #asKeys(): RDD<[Item, null]> {
    return this.map((item): [Item, null] => [item, null]);
  }

  /** Every pair of an item of this RDD and one of the other. */
  cartesian<Other>(other: RDD<Other>): RDD<[Item, Other]> {
    return this.#wide<[Item, Other]>([other], undefined, (_, [left, right], filter) => {
      const count = this.#partitionsOf(right!);
      const shuffle = new Shuffle(this.#backend, this.#partitionsOf(left) * count);
      return filter
        ? cartesianFor(filter, left, right!, shuffle, count)
        : shuffle.cartesian(left, right!, count);
    }).#paired();
  }

  /** Pairs the items of two RDDs whose partitions have the same sizes. */
  zip<Other>(other: RDD<Other>): RDD<[Item, Other]> {
    return this.#wide([other], undefined, (shuffle, [left, right]) => {
      if (this.#partitionsOf(left) === this.#partitionsOf(right!)) return shuffle.zip(left, right!);
      throw new KindlingError(
        "CANNOT_ZIP_RDDS",
        "zip needs RDDs with as many partitions. Use zipWithIndex and a join.",
      );
    });
  }

  /** Sorts by a key: a number, a string, a date, or an array of them. */
  sortBy(key: (item: Item) => unknown, ascending = true, partitions?: number): RDD<Item> {
    return this.keyBy(userFunction(key, "sortBy")).sortByKey(ascending, partitions).values();
  }

  /** Each key with an array of the items that have it. */
  groupBy<Key>(key: (item: Item) => Key, partitions?: number): RDD<[Key, Item[]]> {
    return this.keyBy(key).groupByKey(partitions);
  }

  // Partitions and caching

  /** The number of partitions. */
  getNumPartitions(): number {
    return this.#partitionsOf(this.pipeline());
  }

  /** Deals the items out evenly over this many partitions. */
  repartition(partitions: number): RDD<Item> {
    return this.#wide([], partitionCount(partitions), (shuffle, [source]) => shuffle.evenly(source));
  }

  /** Merges neighbouring partitions until there are at most this many. With `shuffle`, it is `repartition`. */
  coalesce(partitions: number, shuffle = false): RDD<Item> {
    if (shuffle) return this.repartition(partitions);
    partitionCount(partitions);
    return this.#derive(() => {
      const source = this.pipeline();
      if (this.#partitionsOf(source) <= partitions) return source;
      return reading({
        kind: "repartition",
        input: closed(source, SERIALIZED),
        partitions,
        keys: [],
        shuffle: false,
      });
    });
  }

  /** Computes the items once, when they are first needed, and keeps them in memory or on disk. */
  cache(): this {
    return this.persist();
  }

  /** Like `cache`. */
  persist(level: StorageLevel = "MEMORY_AND_DISK"): this {
    if (level !== "NONE") this.#storageLevel = level;
    this.sparkContext.cacheChanges++;
    return this;
  }

  /** Frees what `cache` kept. */
  unpersist(_blocking?: boolean): this {
    if (this.#cached) this.#backend.uncache(this.#cached);
    this.#cached = undefined;
    this.sparkContext.cacheChanges++;
    this.#storageLevel = "NONE";
    return this;
  }

  /** What `persist` was asked for, or `NONE`. */
  getStorageLevel(): StorageLevel {
    return this.#storageLevel;
  }

  // Pairs

  /** The first member of each pair. */
  keys<Pair>(this: RDD<Pair>): RDD<KeyOf<Pair>> {
    return this.#step({ kind: "map", fn: (pair) => asPair(pair)[0] });
  }

  /** The second member of each pair. */
  values<Pair>(this: RDD<Pair>): RDD<ValueOf<Pair>> {
    return this.#step({ kind: "map", fn: (pair) => asPair(pair)[1] });
  }

  /** Changes each pair's value. */
  mapValues<Result extends Anything>(change: (value: ValueOf<Item>) => Result): RDD<[KeyOf<Item>, Result]> {
    return this.#step({ kind: "mapValues", fn: userFunction(change, "mapValues") });
  }

  /** Replaces each pair with one for each value that the function gives. */
  flatMapValues<Result>(expand: (value: ValueOf<Item>) => Iterable<Result>): RDD<[KeyOf<Item>, Result]> {
    return this.#step({ kind: "flatMapValues", fn: userFunction(expand, "flatMapValues") });
  }

  /** Folds each key's values: `create` starts a total, `add` adds a value to one, and `merge` adds two up. */
  combineByKey<Total>(
    create: (value: ValueOf<Item>) => Total,
    add: (total: Total, value: ValueOf<Item>) => Total,
    merge: (left: Total, right: Total) => Total,
    partitions?: number,
  ): RDD<[KeyOf<Item>, Total]> {
    const checked = (fn: unknown): UserFunction => userFunction(fn, "A fold by key");
    const combiner = { create: checked(create), add: checked(add), merge: checked(merge) };
    return this.#wide([], partitions, (shuffle, [pairs]) => shuffle.combine(pairs, combiner));
  }

  /** Folds each key's values into one. */
  reduceByKey(
    add: (left: ValueOf<Item>, right: ValueOf<Item>) => ValueOf<Item>,
    partitions?: number,
  ): RDD<Item> {
    return this.combineByKey((value) => value, add, add, partitions) as RDD<unknown> as RDD<Item>;
  }

  /** Like `reduceByKey`, starting from a copy of `zero`. */
  foldByKey(
    zero: ValueOf<Item>,
    add: (left: ValueOf<Item>, right: ValueOf<Item>) => ValueOf<Item>,
    partitions?: number,
  ): RDD<[KeyOf<Item>, ValueOf<Item>]> {
    return this.aggregateByKey(zero, add, add, partitions);
  }

  /** Like `combineByKey`, starting each total from a copy of `zero`. */
  aggregateByKey<Total>(
    zero: Total,
    add: (total: Total, value: ValueOf<Item>) => Total,
    merge: (left: Total, right: Total) => Total,
    partitions?: number,
  ): RDD<[KeyOf<Item>, Total]> {
    const fresh = copier(zero);
    return this.combineByKey((value) => add(fresh() as Total, value), add, merge, partitions);
  }

  /** Each key with an array of its values. */
  groupByKey(partitions?: number): RDD<[KeyOf<Item>, ValueOf<Item>[]]> {
    return this.#wide([], partitions, (shuffle, [pairs]) => shuffle.group(pairs));
  }

  /** Sorts the pairs by their keys. */
  sortByKey(ascending = true, partitions?: number): RDD<Item> {
    if (typeof ascending !== "boolean")
      throw illegalArgument(`ascending is true or false, not ${showValue(ascending)}.`);
    return this.#wide([], partitions, (shuffle, [pairs]) => shuffle.sort(pairs, ascending));
  }

  /** Puts the pairs of each key in one partition. */
  partitionBy(partitions: number): RDD<Item> {
    return this.#wide([], partitionCount(partitions), (shuffle, [pairs]) => shuffle.byKey(pairs));
  }

  /** `[key, [value, other]]` for each two pairs with one key. */
  join<Other>(other: RDD<Other>, partitions?: number): RDD<[KeyOf<Item>, [ValueOf<Item>, ValueOf<Other>]]> {
    return this.#wide<[KeyOf<Item>, [ValueOf<Item>, ValueOf<Other>]]>(
      [other],
      partitions,
      (shuffle, [left, right], filter) =>
        filter ? joinFor(filter, left, right!, shuffle) : shuffle.join(left, right!),
    ).#paired();
  }

  /** Like `join`, with null for the other's value where it lacks the key. */
  leftOuterJoin<Other>(
    other: RDD<Other>,
    partitions?: number,
  ): RDD<[KeyOf<Item>, [ValueOf<Item>, ValueOf<Other> | null]]> {
    return this.#wide([other], partitions, (shuffle, [left, right]) =>
      shuffle.join(left, right!, { keepsLeft: true }),
    );
  }

  /** Like `join`, with null for this RDD's value where it lacks the key. */
  rightOuterJoin<Other>(
    other: RDD<Other>,
    partitions?: number,
  ): RDD<[KeyOf<Item>, [ValueOf<Item> | null, ValueOf<Other>]]> {
    return this.#wide([other], partitions, (shuffle, [left, right]) =>
      shuffle.join(left, right!, { keepsRight: true }),
    );
  }

  /** Like `join`, with null for the value of whichever side lacks the key. */
  fullOuterJoin<Other>(
    other: RDD<Other>,
    partitions?: number,
  ): RDD<[KeyOf<Item>, [ValueOf<Item> | null, ValueOf<Other> | null]]> {
    const keepsBoth = { keepsLeft: true, keepsRight: true };
    return this.#wide([other], partitions, (shuffle, [left, right]) => shuffle.join(left, right!, keepsBoth));
  }

  /** Each key of any of the RDDs, with an array of its values in each. */
  cogroup<Other>(
    other: RDD<Other>,
    partitions?: number,
  ): RDD<[KeyOf<Item>, [ValueOf<Item>[], ValueOf<Other>[]]]>;
  cogroup<Second, Third>(
    second: RDD<Second>,
    third: RDD<Third>,
    partitions?: number,
  ): RDD<[KeyOf<Item>, [ValueOf<Item>[], ValueOf<Second>[], ValueOf<Third>[]]]>;
  cogroup(...args: unknown[]): unknown {
    const others = args.filter((arg) => arg !== undefined && typeof arg !== "number") as RDD<unknown>[];
    const partitions = args.find((arg) => typeof arg === "number");
    return this.#wide(others, partitions, (shuffle, sides) => shuffle.cogroup(sides));
  }

  /** The pairs whose keys the other RDD lacks. */
  subtractByKey<Other>(other: RDD<Other>, partitions?: number): RDD<Item> {
    return this.#wide([other], partitions, (shuffle, [left, right]) => shuffle.subtract(left, right!));
  }

  /** How many pairs have each key. */
  countByKey(): Map<KeyOf<Item>, number> {
    return this.keys().countByValue();
  }

  /** The pairs as a map. Of those with one key, the last stays. */
  collectAsMap(): Map<KeyOf<Item>, ValueOf<Item>> {
    return mapOf(this.collect().map(asPair)) as Map<KeyOf<Item>, ValueOf<Item>>;
  }

  /** The values of the pairs with this key. */
  lookup(key: KeyOf<Item>): ValueOf<Item>[] {
    const isKey = equalTo(key);
    return this.filter((pair) => isKey(asPair(pair)[0]))
      .values()
      .collect();
  }

  // Actions

  /** All the items, in an array. */
  collect(): Item[] {
    return collectAll(this.#backend, this.pipeline());
  }

  /** The items one at a time, computed as they are read. */
  toLocalIterator(): ItemIterator<Item> {
    return iterateAll(this.#backend, this.pipeline());
  }

  /** The number of items. */
  count(): number {
    return partitionSizes(this.#backend, this.pipeline()).reduce((sum, size) => sum + size, 0);
  }

  /** How often each item occurs. */
  countByValue(): Map<Item, number> {
    const add = (left: number, right: number): number => left + right;
    return mapOf(
      this.map((item): [Item, number] => [item, 1])
        .reduceByKey(add, 1)
        .collect(),
    );
  }

  /** The first `count` items. It computes little more than those. */
  take(count: number): Item[] {
    return takeItems(this.#backend, this.pipeline(), wholeNumber(count, "The number of items", 0));
  }

  /** The first item. It throws if there is none. */
  first(): Item {
    const items = this.take(1);
    if (items.length === 0) throw noItems("first");
    return items[0]!;
  }

  /** Exactly `count` random items, or without replacement, all of them if there are fewer. */
  takeSample(withReplacement: boolean, count: number, seed?: Seed): Item[] {
    const random = new Random(seedOrRandom(seed), -1);
    const chosen = random.positions(
      wholeNumber(count, "The number of items", 0),
      this.count(),
      withReplacement,
    );
    const wanted = new Set(chosen);
    const found = this.zipWithIndex().filter(([, at]) => wanted.has(at));
    const items = new Map(found.collect().map(([item, at]) => [at, item]));
    return chosen.map((at) => items.get(at)!);
  }

  /** Whether there are no items. */
  isEmpty(): boolean {
    return this.take(1).length === 0;
  }

  /** The least `count` items in ascending order, by themselves or by an ordering. */
  takeOrdered(count: number, ordering?: Ordering<Item>): Item[] {
    return leastItems(
      this.#backend,
      this.pipeline(),
      wholeNumber(count, "The number of items", 0),
      comparatorOf(ordering),
    );
  }

  /** The greatest `count` items in descending order, by themselves or by an ordering. */
  top(count: number, ordering?: Ordering<Item>): Item[] {
    const compare = comparatorOf(ordering);
    return this.takeOrdered(count, (left: Item, right: Item) => compare(right, left));
  }

  /** The least item, by itself or by an ordering. */
  min(ordering?: Ordering<Item>): Item {
    const compare = comparatorOf(ordering);
    return this.reduce((least, item) => (compare(item, least) < 0 ? item : least));
  }

  /** The greatest item, by itself or by an ordering. */
  max(ordering?: Ordering<Item>): Item {
    const compare = comparatorOf(ordering);
    return this.reduce((most, item) => (compare(item, most) > 0 ? item : most));
  }

  /** Folds the items into one. It throws if there are none. */
  reduce(add: (left: Item, right: Item) => Item): Item {
    const fn = userFunction(add, "reduce");
    const totals = foldPartitions<Item>(this.#backend, this.pipeline(), fn);
    if (totals.length === 0) throw noItems("reduce");
    return totals.reduce((left, right) => callUser(fn, left, right) as Item);
  }

  /** Folds each partition from a copy of `zero`, and then their totals from another. */
  fold(zero: Item, add: (left: Item, right: Item) => Item): Item {
    return this.aggregate(zero, add, add);
  }

  /** Like `fold`, for a total of another type: `add` adds an item to one, and `merge` adds two up. */
  aggregate<Total>(
    zero: Total,
    add: (total: Total, item: Item) => Total,
    merge: (left: Total, right: Total) => Total,
  ): Total {
    const [fresh, fn] = [copier(zero), userFunction(merge, "aggregate")];
    const totals = foldPartitions<Total>(
      this.#backend,
      this.pipeline(),
      userFunction(add, "aggregate"),
      fresh,
    );
    return totals.reduce((left, right) => callUser(fn, left, right) as Total, fresh() as Total);
  }

  /** Like `reduce`. */
  treeReduce(add: (left: Item, right: Item) => Item, _depth?: number): Item {
    return this.reduce(add);
  }

  /** Like `aggregate`. */
  treeAggregate<Total>(
    zero: Total,
    add: (total: Total, item: Item) => Total,
    merge: (left: Total, right: Total) => Total,
    _depth?: number,
  ): Total {
    return this.aggregate(zero, add, merge);
  }

  /** Calls the function on each item. */
  foreach(use: (item: Item) => unknown): void {
    this.map(userFunction(use, "foreach")).count();
  }

  /** Calls the function on an iterator of each partition's items. */
  foreachPartition(use: (items: ItemIterator<Item>) => unknown): void {
    const fn = userFunction(use, "foreachPartition");
    this.mapPartitions((items) => [void fn(items)]).count();
  }

  /** The sum of the numbers. */
  sum(): number {
    return this.aggregate(
      0,
      (sum, item) => sum + asNumber(item),
      (left, right) => left + right,
    );
  }

  /** The count, mean, variance and extremes of the numbers, in one pass. */
  stats(): StatCounter {
    return new StatCounter(this.aggregate(NO_MOMENTS, addToMoments, mergeMoments));
  }

  /** The mean of the numbers. */
  mean(): number {
    return this.stats().mean();
  }

  /** The variance of the numbers, as a population. */
  variance(): number {
    return this.stats().variance();
  }

  /** The standard deviation of the numbers, as a population. */
  stdev(): number {
    return this.stats().stdev();
  }

  /** The variance of the numbers, as a sample. */
  sampleVariance(): number {
    return this.stats().sampleVariance();
  }

  /** The standard deviation of the numbers, as a sample. */
  sampleStdev(): number {
    return this.stats().sampleStdev();
  }

  /** Counts the numbers between these edges, or in this many even buckets, whose edges it then gives too. */
  histogram(buckets: number): [edges: number[], counts: number[]];
  histogram(edges: readonly number[]): number[];
  histogram(buckets: number | readonly number[]): [number[], number[]] | number[] {
    if (typeof buckets === "number") {
      const edges = evenEdges(this.stats(), buckets);
      return [edges, this.histogram(edges)];
    }
    const count = bucketCounter(buckets);
    const zeros = buckets.slice(1).map(() => 0);
    return this.aggregate(zeros, count, (left, right) => left.map((each, at) => each + right[at]!));
  }

  /** Writes each item as a line, in a new folder with a file for each partition. `codec` may be "gzip". */
  saveAsTextFile(path: string, codec = "none"): void {
    this.map(lineOf).toDS("string").write.option("compression", codec).text(path);
  }

  // Datasets

  /** The items as rows, with these names or this schema. Types that are not given are inferred from the first items. */
  toDF(...names: (string | readonly string[])[] | [schema: StructType]): DataFrame {
    const [first] = names;
    return this.sparkContext.session.createDataFrame(
      this,
      first instanceof StructType ? first : (names.flat() as string[]),
    );
  }

  /** The items as a Dataset. Without a type, one is inferred from the first items. */
  toDS(type?: ResultLike<Item>): Dataset<Item> {
    return this.sparkContext.session.datasetOf(
      datasetItems(this.#backend, this.pipeline(), declaredType(type)),
    );
  }

  toString(): string {
    return "RDD";
  }

  [inspect.custom](): string {
    return this.toString();
  }
}

refuseMissingMethods(RDD.prototype);
