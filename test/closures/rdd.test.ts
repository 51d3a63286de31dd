import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";
import fc from "fast-check";
import { Decimal, RandomRDDs, Row } from "kindling";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";
import { plain, sorted, withSmallHeap } from "./support.ts";

const sc = spark.sparkContext;
const add = (left, right) => left + right;
const numbers = sc.range(1, 11, 1, 3);
const left = sc.parallelize(
  [
    [1, "a"],
    [2, "b"],
    [2, "c"],
    [3, "d"],
  ],
  2,
);
const right = sc.parallelize(
  [
    [2, "x"],
    [3, "y"],
    [4, "z"],
  ],
  3,
);
const items = (rdd) => sorted(rdd.collect());

const folder = mkdtempSync(join(tmpdir(), "kindling-test-"));
test.after.always(() => rmSync(folder, { recursive: true }));

test("partitions are cut, merged and dealt out as Spark does", (t) => {
  t.deepEqual(numbers.glom().collect(), [
    [1, 2, 3],
    [4, 5, 6],
    [7, 8, 9, 10],
  ]);
  t.deepEqual(sc.parallelize([1, 2], 4).glom().collect(), [[], [1], [], [2]]);
  t.deepEqual(sc.range(0, 8, 1, 4).coalesce(2).glom().collect(), [
    [0, 1, 2, 3],
    [4, 5, 6, 7],
  ]);
  t.deepEqual(
    sc
      .range(0, 9, 1, 1)
      .repartition(3)
      .glom()
      .map((part) => part.length)
      .collect(),
    [3, 3, 3],
  );
  t.deepEqual(left.reduceByKey(add, 2).keys().glom().collect(), [[2], [1, 3]]);
  t.deepEqual(
    left
      .union(right)
      .mapPartitionsWithIndex((at, all) => all.map(() => at))
      .collect(),
    [0, 0, 1, 1, 2, 3, 4],
  );
  t.deepEqual(sc.range(5, 0, -2).collect(), [5, 3, 1]);
});

test("nothing runs before an action, and take computes little more than it gives", (t) => {
  let calls = 0;
  const counted = sc.range(0, 1e15).map((n) => (calls++, n));
  counted
    .zipWithIndex()
    .sortBy(([n]) => n)
    .distinct();
  sc.textFile(join(folder, "missing"));
  t.is(calls, 0);
  t.deepEqual(counted.filter((n) => n % 2).take(3), [1, 3, 5]);
  t.is(calls, 6);
  const forever = numbers.flatMap(function* (n) {
    for (;;) yield n;
  });
  t.deepEqual(forever.take(2), [1, 1]);
  t.deepEqual(
    spark
      .range(1e12)
      .rdd.map((row) => row.id)
      .take(2),
    [0, 1],
  );
});

test("any value survives a shuffle, and an instance keeps its class", (t) => {
  class Money {
    constructor(cents) {
      this.cents = cents;
    }
  }
  const anything = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    withUnicodeString: true,
    withNullPrototype: true,
  });
  const values = [
    new Money(5),
    new Decimal("1.50"),
    Row(1, "a"),
    /a/g,
    "\ud800",
    -0,
    ...fc.sample(anything, { seed: 1, numRuns: 300 }),
  ];
  t.deepEqual(
    sc
      .parallelize(values, 3)
      .zipWithIndex()
      .sortBy(([, at]) => at)
      .keys()
      .collect(),
    values,
  );
  const row = spark.sql("SELECT 1 AS a, TIMESTAMP '2024-01-01 00:00:00.000001' AS t");
  t.deepEqual(cellsOf(row.rdd.repartition(2).toDF()), cellsOf(row));
  t.is(
    errorClassOf(() => numbers.map(() => () => 1).collect()),
    "NOT_SERIALIZABLE",
  );
});

test("keys are compared by value", (t) => {
  const keys = [
    { a: 1, b: 2 },
    { b: 2, a: 1 },
    [1, "1"],
    [1, "1"],
    new Date(5),
    new Date(5),
    0,
    -0,
    NaN,
    NaN,
    "1",
    1,
    null,
  ];
  const counts = sc.parallelize(keys, keys.length).countByValue();
  t.deepEqual(
    keys.map((key) => counts.get(key)),
    [...Array(10).fill(2), 1, 1, 1],
  );
});

test("a step that changes its items in place does not change the source", (t) => {
  const lists = sc
    .parallelize(
      [
        ["k", [1]],
        ["k", [2]],
      ],
      1,
    )
    .reduceByKey((a, b) => (a.push(...b), a));
  t.deepEqual([lists.collect(), lists.collect()], Array(2).fill([["k", [1, 2]]]));
});

test("folds by key keep the order of values and copy their zero", (t) => {
  const push = (list, value) => (list.push(value), list);
  const grouped = [
    [1, ["a"]],
    [2, ["b", "c"]],
    [3, ["d"]],
  ];
  t.deepEqual(items(left.groupByKey()), grouped);
  t.deepEqual(items(left.aggregateByKey([], push, (a, b) => a.concat(b))), grouped);
  t.deepEqual(
    items(
      left.combineByKey(
        (value) => [value],
        push,
        (a, b) => a.concat(b),
      ),
    ),
    grouped,
  );
  t.deepEqual(items(left.foldByKey("", add)), [
    [1, "a"],
    [2, "bc"],
    [3, "d"],
  ]);
  t.deepEqual(items(numbers.groupBy((n) => n > 8)), [
    [false, [1, 2, 3, 4, 5, 6, 7, 8]],
    [true, [9, 10]],
  ]);
  t.deepEqual(
    left
      .flatMapValues((value) => [value, value])
      .mapValues((value) => value.length)
      .lookup(2),
    [1, 1, 1, 1],
  );
  t.deepEqual(
    left.countByKey(),
    new Map([
      [1, 1],
      [2, 2],
      [3, 1],
    ]),
  );
  t.throws(() => numbers.reduceByKey(add).count(), {
    message: /needs \[key, value\] pairs, but an item is 1/,
  });
});

test("the four joins and cogroup", (t) => {
  const matched = [
    [2, ["b", "x"]],
    [2, ["c", "x"]],
    [3, ["d", "y"]],
  ];
  const [onlyLeft, onlyRight] = [
    [1, ["a", null]],
    [4, [null, "z"]],
  ];
  t.deepEqual(items(left.join(right)), matched);
  t.deepEqual(items(left.leftOuterJoin(right)), [onlyLeft, ...matched]);
  t.deepEqual(items(left.rightOuterJoin(right)), [...matched, onlyRight]);
  t.deepEqual(items(left.fullOuterJoin(right)), [onlyLeft, ...matched, onlyRight]);
  t.deepEqual(left.cogroup(right).lookup(2), [[["b", "c"], ["x"]]]);
  t.deepEqual(left.cogroup(right, left).lookup(4), [[[], ["z"], []]]);
});

test("set operations, zips and products", (t) => {
  const [some, others] = [sc.parallelize([1, 1, 2, 2, 3], 2), sc.parallelize([2, 2, 4], 2)];
  t.deepEqual(items(some.distinct()), [1, 2, 3]);
  t.deepEqual(items(some.intersection(others)), [2]);
  t.deepEqual(items(some.subtract(others)), [1, 1, 3]);
  t.deepEqual(sc.union([some, others]).collect(), [1, 1, 2, 2, 3, 2, 2, 4]);
  t.deepEqual(others.zip(others.map(String)).collect(), [
    [2, "2"],
    [2, "2"],
    [4, "4"],
  ]);
  t.is(
    errorClassOf(() => some.zip(others).count()),
    "CANNOT_ZIP_RDDS",
  );
  t.deepEqual(others.zipWithIndex().collect(), [
    [2, 0],
    [2, 1],
    [4, 2],
  ]);
  t.deepEqual(sc.range(0, 2, 1, 2).cartesian(others).glom().collect(), [
    [[0, 2]],
    [
      [0, 2],
      [0, 4],
    ],
    [[1, 2]],
    [
      [1, 2],
      [1, 4],
    ],
  ]);
});

test("a cartesian and a filter on equal keys is a join, with the filter's own meaning", (t) => {
  const people = sc.range(0, 30_000).map((id) => ({ id }));
  let floor = 10;
  const neighbours = people.cartesian(people).filter(([a, b]) => a.id >= floor && b.id === a.id + 1);
  t.is(neighbours.count(), 29_989);
  floor = 0;
  t.is(neighbours.count(), 29_999);
  const odd = [1, "1", null, undefined, NaN, 0, "", [1], { id: 1 }];
  const pairs = odd.flatMap((a) => structuredClone(odd).map((b) => [a, b]));
  const product = sc.parallelize(odd).cartesian(sc.parallelize(odd));
  for (const filter of [
    (p) => p[0] === p[1],
    // eslint-disable-next-line eqeqeq -- loose equality is what is tested
    ([a, b]) => a == b,
    ([a, b]) => a && b && a.id === b.id,
    ([a, b]) => a === b || !a,
  ]) {
    t.is(product.filter(filter).count(), pairs.filter(filter).length, String(filter));
  }
});

test("a filter after a join does not fail on a pair that the join drops", (t) => {
  const names = sc.parallelize([
    [1, { name: "ann" }],
    [2, { name: "bo" }],
    [9, null],
  ]);
  t.deepEqual(
    names
      .join(left)
      .filter(([, [person, letter]]) => person.name.length < 3 && letter !== "b")
      .values()
      .collect(),
    [[{ name: "bo" }, "c"]],
  );
});

test("sorting follows JavaScript's order, and is stable", (t) => {
  const texts = fc.sample(fc.string({ unit: "binary", maxLength: 3 }), { seed: 2, numRuns: 300 });
  t.deepEqual(
    sc
      .parallelize(texts, 3)
      .sortBy((text) => text)
      .collect(),
    texts.toSorted(),
  );
  const values = [
    -Infinity,
    -1e300,
    -1,
    -0.5,
    0,
    new Decimal("0.25"),
    2,
    10,
    2 ** 53,
    2n ** 53n + 1n,
    Infinity,
  ];
  t.deepEqual(
    sc
      .parallelize(values.toReversed(), 2)
      .sortBy((value) => value)
      .collect(),
    values,
  );
  t.deepEqual(numbers.sortBy((n) => [n % 2, "x"], false).collect(), [1, 3, 5, 7, 9, 2, 4, 6, 8, 10]);
  t.deepEqual(left.sortByKey(false, 3).keys().collect(), [3, 2, 2, 1]);
  t.deepEqual(
    [numbers.top(2), numbers.takeOrdered(2, (n) => -n), numbers.takeOrdered(2, (a, b) => a - b)],
    [
      [10, 9],
      [10, 9],
      [1, 2],
    ],
  );
  t.throws(() => numbers.sortBy((n) => ({ n })).collect(), { message: /has no order/ });
});

test("actions on numbers", (t) => {
  t.deepEqual(
    [numbers.count(), numbers.sum(), numbers.reduce(add), numbers.min(), numbers.max(), numbers.first()],
    [10, 55, 55, 1, 10, 1],
  );
  // As in Spark, the zero is added once a partition and once more at the end.
  t.is(numbers.fold(100, add), 455);
  t.deepEqual(
    numbers.aggregate(
      [0, 0],
      ([sum, count], n) => [sum + n, count + 1],
      (a, b) => [a[0] + b[0], a[1] + b[1]],
    ),
    [55, 10],
  );
  t.is(
    String(numbers.stats()),
    "(count: 10, mean: 5.500000, stdev: 2.872281, max: 10.000000, min: 1.000000)",
  );
  t.deepEqual(numbers.histogram(3), [
    [1, 4, 7, 10],
    [3, 3, 4],
  ]);
  t.deepEqual(numbers.histogram([0, 2, 5]), [1, 4]);
  t.is(
    errorClassOf(() => sc.emptyRDD().first()),
    "EMPTY_COLLECTION",
  );
  t.throws(() => left.sum(), { message: /needs numbers/ });
});

test("a cached RDD is computed once, even for RDDs that were derived before", (t) => {
  const calls = sc.longAccumulator("calls");
  const table = sc.broadcast(new Map([[1, "one"]]));
  const named = numbers.map((n) => (calls.add(1), table.value.get(n) ?? n));
  const derived = named.glom();
  named.cache();
  t.is(named.map(String).toDF().count(), 10);
  t.deepEqual([named.first(), derived.count(), calls.value], ["one", 3, 10]);
  named.unpersist().count();
  t.is(calls.value, 20);
});

test("a shuffle that a lineage reads twice runs once", (t) => {
  const calls = sc.longAccumulator();
  let totals = left.map(([id]) => (calls.add(1), [id, 1])).reduceByKey(add);
  for (let round = 0; round < 10; round++) totals = totals.union(totals).reduceByKey(add, 2);
  t.deepEqual(items(totals), [
    [1, 1024],
    [2, 2048],
    [3, 1024],
  ]);
  t.is(calls.value, 4);
});

test("takeSample gives exactly so many items, and a missing method says what to use", (t) => {
  t.is(new Set(numbers.takeSample(false, 4, 1)).size, 4);
  t.deepEqual(
    numbers.takeSample(false, 20, 1).toSorted((a, b) => a - b),
    numbers.collect(),
  );
  t.is(numbers.takeSample(true, 20, 1).filter((n) => n >= 1 && n <= 10).length, 20);
  t.is(
    errorClassOf(() => numbers.pipe("cat")),
    "NOT_IMPLEMENTED",
  );
});

test("samples and random RDDs repeat for a seed, and have their distributions", (t) => {
  const sample = (seed) => sc.range(0, 10_000, 1, 2).sample(false, 0.1, seed).collect();
  t.deepEqual(sample(1), sample(1));
  t.notDeepEqual(sample(1), sample(2));
  const isNear = (actual, expected) => Math.abs(actual - expected) <= 0.06 * Math.max(expected, 1);
  t.true(isNear(sample(1).length, 1000) && isNear(sc.range(10_000).sample(true, 2, 1).count(), 20_000));
  for (const [rdd, mean, variance] of [
    [RandomRDDs.uniformRDD(sc, 20_000, 2, 7), 0.5, 1 / 12],
    [RandomRDDs.normalRDD(sc, 20_000, 2, 7), 0, 1],
    [RandomRDDs.poissonRDD(sc, 400, 20_000, 2, 7), 400, 400],
    [RandomRDDs.exponentialRDD(sc, 3, 20_000, 2, 7), 3, 9],
    [RandomRDDs.gammaRDD(sc, 0.5, 2, 20_000, 2, 7), 1, 2],
  ]) {
    const stats = rdd.stats();
    t.true(
      stats.count() === 20_000 && isNear(stats.mean(), mean) && isNear(stats.variance(), variance),
      String(stats),
    );
  }
});

test("text and Avro files are written and read", (t) => {
  const [lines, notes, avro] = ["lines", "notes", "avro"].map((name) => join(folder, name));
  sc.parallelize(["a", [1, "b"], { c: 2 }], 2).saveAsTextFile(lines);
  t.is(readdirSync(lines).filter((name) => name.startsWith("part-")).length, 2);
  t.deepEqual(items(sc.textFile(lines)), ["1,b", "a", '{"c":2}']);
  t.is(
    errorClassOf(() => numbers.saveAsTextFile(lines)),
    "PATH_ALREADY_EXISTS",
  );
  mkdirSync(notes);
  writeFileSync(join(notes, "n.txt"), "1\n2\n3\n4\n");
  t.deepEqual(sc.wholeTextFiles(notes).collect(), [[`file:${join(notes, "n.txt")}`, "1\n2\n3\n4\n"]]);
  t.deepEqual(sc.textFile(notes, 2).glom().collect(), [
    ["1", "2"],
    ["3", "4"],
  ]);
  left.toDF("id", "letter").write.format("avro").save(avro);
  t.deepEqual(items(sc.avroFile(avro).map((record) => record.letter)), ["a", "b", "c", "d"]);
});

test("RDDs become Datasets, with inferred or given types", (t) => {
  t.deepEqual(left.toDF().dtypes, [
    ["_1", "bigint"],
    ["_2", "string"],
  ]);
  t.deepEqual(
    left
      .toDS()
      .filter(([id]) => id > 2)
      .collect(),
    [[3, "d"]],
  );
  t.deepEqual(
    plain(
      numbers
        .map((n) => ({ n, half: n / 2 }))
        .toDF()
        .first(),
    ),
    { n: 1, half: 0.5 },
  );
  t.deepEqual(
    spark
      .createDataFrame(
        left.map((pair) => Row(...pair)),
        "id int, letter string",
      )
      .toJSON()
      .first(),
    '{"id":1,"letter":"a"}',
  );
  t.is(
    errorClassOf(() => spark.createDataFrame(left, "id string, letter string").count()),
    "FIELD_DATA_TYPE_UNACCEPTABLE",
  );
  t.is(
    errorClassOf(() => sc.emptyRDD().toDF()),
    "CANNOT_INFER_EMPTY_SCHEMA",
  );
});

test("a throw names the item, and keeps the session", (t) => {
  t.throws(
    () =>
      left
        .map(([id]) => (id === 3 ? null.length : id))
        .groupBy((id) => id)
        .count(),
    { message: /input was \[ 3, 'd' \]/ },
  );
  t.is(left.count(), 4);
});

test("a shuffle larger than the heap spills", (t) => {
  const lines = withSmallHeap(({ sc }) => {
    const pairs = sc
      .range(0, 120_000, 1, 2)
      .map((n) => [`key ${n % 60_000}`, Array.from({ length: 100 }, () => n + 0.5)]);
    console.log(
      pairs
        .reduceByKey((a, b) => a.concat(b))
        .filter(([, values]) => values.length === 200)
        .count(),
    );
  });
  t.deepEqual(lines, ["60000"]);
});
