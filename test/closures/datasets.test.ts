import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { tableFromArrays } from "apache-arrow";
import test from "ava";
import { avg, col, Encoders } from "kindling";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";
import { explanationOf, opaque, plain, sorted, withSmallHeap } from "./support.ts";

const HOMES = [
  { street: "High St", zip: 2000, price: 100 },
  { street: "Low St", zip: 2000, price: 300 },
  { street: "Mid St", zip: 2010, price: 250 },
];
const homes = spark.createDataset(HOMES);

test("values, tuples, objects and instances come back as they went in", (t) => {
  class Point {
    constructor(x) {
      this.x = x;
    }
    get twice() {
      return this.x * 2;
    }
  }
  t.deepEqual(spark.createDataset([1, null, 3]).orderBy(col("value").desc()).limit(2).collect(), [3, 1]);
  t.deepEqual(
    spark
      .createDataset([["a", [1, "b"]]])
      .distinct()
      .collect(),
    [["a", [1, "b"]]],
  );
  t.deepEqual(spark.createDataset([[1], [2, 3]]).dtypes, [["value", "array<int>"]]);
  t.deepEqual(plain(homes.collect()), HOMES);
  const points = spark.createDataset([new Point(1), new Point(2)]);
  t.deepEqual(points.filter((point) => point.twice > 2).collect(), [new Point(2)]);
  t.deepEqual(
    points
      .groupByKey((point) => point.x)
      .mapGroups((_, all) => all.next().value.twice)
      .collect(),
    [2, 4],
  );
});

test("an encoder gives the type, and as() checks the columns against it", (t) => {
  const pair = Encoders.tuple(Encoders.STRING, Encoders.DOUBLE);
  t.deepEqual(spark.emptyDataset(pair).dtypes, [
    ["_1", "string"],
    ["_2", "double"],
  ]);
  t.deepEqual(homes.select("street", "price").as(pair).first(), ["High St", 100]);
  t.deepEqual(
    spark
      .range(3)
      .as(Encoders.LONG)
      .map((id) => id * 2)
      .collect(),
    [0, 2, 4],
  );
  t.is(
    errorClassOf(() => spark.range(3).as(Encoders.INT)),
    "CANNOT_UP_CAST_DATATYPE",
  );
  const price = spark.sql("SELECT 1.25 AS price");
  t.is(String(price.as(Encoders.DECIMAL).first()), "1.25");
  t.is(
    errorClassOf(() => price.as(Encoders.product("price decimal(5,1)"))),
    "CANNOT_UP_CAST_DATATYPE",
  );
  t.is(
    errorClassOf(() => homes.as(Encoders.STRING)),
    "UNSUPPORTED_DESERIALIZER.FIELD_NUMBER_MISMATCH",
  );
  t.is(
    errorClassOf(() => homes.as(Encoders.product("town string"))),
    "UNRESOLVED_COLUMN.WITH_SUGGESTION",
  );
});

test("typed columns give values, and other columns rows", (t) => {
  t.deepEqual(homes.select(col("price").as()).collect(), [100, 300, 250]);
  t.deepEqual(homes.select(col("street").as(), col("zip").as(Encoders.STRING)).first(), ["High St", "2000"]);
  t.deepEqual(plain(homes.select("price").first()), { price: 100 });
});

for (const [form, as] of [
  ["as written", (fn) => fn],
  ["opaque", opaque],
]) {
  test(`filter, map and flatMap agree with arrays, ${form}`, (t) => {
    const isDear = (home) => home.price > 200;
    t.deepEqual(plain(homes.filter(as(isDear)).collect()), HOMES.filter(isDear));
    for (const fn of [
      (h) => h.street,
      (h) => [h.zip, h.street],
      (h) => ({ ...h, dear: isDear(h) }),
      (h) => h,
      (h) => ({ at: { zip: h.zip }, pair: [1, "a"] }),
    ]) {
      t.deepEqual(plain(homes.map(as(fn)).collect()), HOMES.map(fn));
    }
    for (const fn of [
      (h) => h.street.split(" "),
      (h) => [h.zip, h.price],
      (h) => [{ n: h.zip }, { n: 1 }],
      (h) => [[h.street, 1]],
    ]) {
      t.deepEqual(plain(homes.flatMap(as(fn)).collect()), HOMES.flatMap(fn));
    }
  });
}

test("a sample that says too little is widened, and no rows still give the columns' names", (t) => {
  const rare = spark.range(5000).flatMap((r) => (r.id === 4000 ? [{ found: String(r.id) }] : []));
  t.deepEqual(plain(rare.collect()), [{ found: "4000" }]);
  t.deepEqual(homes.limit(0).map((home) => ({ number: parseInt(home.street) })).columns, ["number"]);
});

test("a filter whose function gives a Column is refused", (t) => {
  t.is(
    errorClassOf(() => homes.filter(() => col("zip").gt(0)).count()),
    "COLUMN_OPERATOR",
  );
});

test("an interrupt, which skips finally blocks, leaves the session working", (t) => {
  const endless = spark.range(1e15);
  const calls = spark.sparkContext.longAccumulator();
  const spin = () => {
    for (;;);
  };
  for (const action of [
    () =>
      endless
        .map(
          opaque((r) => r.id),
          "long",
        )
        .rdd.count(),
    () =>
      endless.rdd
        .keyBy((r) => r.id)
        .groupByKey()
        .count(),
    () => endless.map(opaque(spin), "long").take(1),
    () => endless.map(opaque(spin)),
  ]) {
    t.throws(() => runInNewContext("action()", { action }, { timeout: 150 }), {
      code: "ERR_SCRIPT_EXECUTION_TIMEOUT",
      any: true,
    });
    spark.backend.cancel();
    homes.map(opaque((home) => home.zip)).foreach(() => calls.add(1));
  }
  t.is(calls.value, 12);
});

test("a function may add to the row that it is given", (t) => {
  const taxed = homes.map((home) => Object.assign(home, { tax: home.price / 8 }));
  t.deepEqual(plain(taxed.first()), { ...HOMES[0], tax: 12.5 });
});

test("columns whose names clash can still be read", (t) => {
  const frame = spark.sql("SELECT 1 AS a, 2 AS A, 3 AS `x.y`");
  t.deepEqual(
    frame
      .filter((r) => r.A > r.a)
      .map((r) => r.A + r["x.y"])
      .collect(),
    [5],
  );
  t.deepEqual(frame.filter(opaque(() => true)).columns, ["a", "A", "x.y"]);
});

test("a function that keeps state sees sorted rows in order, once each", (t) => {
  let last = Infinity;
  const descending = spark.range(200_000).orderBy(col("id").desc());
  const steps = descending.map((r) => [r.id < last, (last = r.id)], "_1 boolean, _2 long");
  t.is(steps.filter("_1").count(), 200_000);
  const letters = homes.orderBy(col("price").desc()).flatMap((home) => [...home.street.slice(0, 2)]);
  t.is(letters.collect().join(""), "LoMiHi");
});

test("a map runs for its effects even if only rows are counted, and its sample is not accumulated", (t) => {
  const calls = spark.sparkContext.longAccumulator();
  spark
    .range(3000)
    .map((r) => (calls.add(1), r.id))
    .count();
  t.is(calls.value, 3000);
});

test("a translated filter reaches the Parquet scan, and an opaque one reads only its columns", (t) => {
  const folder = mkdtempSync(join(tmpdir(), "kindling-test-"));
  t.teardown(() => rmSync(folder, { recursive: true }));
  homes.write.partitionBy("zip").parquet(join(folder, "homes"));
  const stored = spark.read.parquet(join(folder, "homes"));
  const zip = 2000;
  const translated = stored.filter((h) => h.zip === zip && h.price > 200 && h.street.startsWith("L"));
  t.regex(explanationOf(translated), /PushedFilters: .*price.*200.*\n {2}Files read: 1/);
  t.regex(explanationOf(translated).split("== Physical Plan ==")[1], /price>200/);
  t.is(translated.count(), 1);
  const opaqueMap = stored.map(({ street }) => street.normalize());
  t.regex(explanationOf(opaqueMap), /Columns: \[street\]/);
});

test("a cross join and a lambda on equal ids is a hash join", (t) => {
  const [left, right] = [spark.range(100_000), spark.range(100_000).toDF("other")];
  const pairs = left
    .joinWith(right, col("id").isNotNull().or(true), "cross")
    .filter(([l, r]) => l.id === r.other);
  for (const joined of [left.crossJoin(right).filter((r) => r.id === r.other && r.id % 2 === 0), pairs]) {
    t.regex(explanationOf(joined), /HASH_JOIN/);
  }
  t.is(pairs.count(), 100_000);
});

test("joinWith gives pairs of items, with null for a side that has no match", (t) => {
  const zips = spark.createDataset([2010, 2020]);
  const pairs = homes.joinWith(zips, homes.col("zip").equalTo(zips.col("value")), "full");
  t.deepEqual(
    sorted(plain(pairs.collect())),
    sorted([
      [HOMES[0], null],
      [HOMES[1], null],
      [HOMES[2], 2010],
      [null, 2020],
    ]),
  );
  const aliased = homes.as("a").joinWith(homes.as("b"), col("a.price").gt(col("b.price")));
  t.deepEqual(sorted(aliased.map(([a, b]) => a.price - b.price).collect()), [150, 200, 50]);
});

test("mapPartitions sees each partition once, empty ones too, and keeps the partitions", (t) => {
  const sizes = spark.range(0, 3, 1, 4).mapPartitions((rows) => [[...rows].length]);
  t.deepEqual(sizes.collect(), [0, 1, 1, 1]);
  t.is(sizes.rdd.getNumPartitions(), 4);
  const byZip = homes.repartition(3, "zip").sortWithinPartitions(col("price").desc());
  const lists = byZip.mapPartitions(
    (rows) => [
      rows
        .map((home) => home.price)
        .toArray()
        .join(),
    ],
    "string",
  );
  t.deepEqual(sorted(lists.filter("value <> ''").collect()), ["250", "300,100"]);
});

test("mapInArrow passes record batches in and out", (t) => {
  const frame = spark.sql(
    "SELECT id, if(id = 1, NULL, array(string(id))) xs, 1.5 d, current_date() day, id > 0 b FROM range(3)",
  );
  t.deepEqual(cellsOf(frame.mapInArrow((batches) => batches, frame.schema)), cellsOf(frame));
  const sums = frame.mapInArrow(function* (batches) {
    for (const batch of batches) yield tableFromArrays({ rows: Int32Array.of(batch.numRows), name: ["a"] });
  }, "name string, rows long");
  t.deepEqual(plain(sums.collect()), [{ name: "a", rows: 3 }]);
});

test("take stops early, whatever kind of function comes before it", (t) => {
  const endless = spark.range(1e12);
  t.deepEqual(
    endless
      .map(opaque((r) => r.id * 2))
      .filter(opaque((n) => n > 2))
      .take(2),
    [4, 6],
  );
  t.deepEqual(endless.flatMap(opaque((r) => [r.id, r.id])).take(3), [0, 0, 1]);
  t.deepEqual(endless.mapPartitions((rows) => rows.map((r) => r.id)).take(2), [0, 1]);
});

test("reduce, foreach and toLocalIterator read the items in order", (t) => {
  const prices = homes.orderBy("price").map((home) => home.price);
  t.is(
    prices.reduce((a, b) => a * 1000 + b),
    100_250_300,
  );
  const seen = [];
  prices.foreach((price) => seen.push(price));
  prices.foreachPartition((all) => seen.push([...all]));
  t.deepEqual(seen, [100, 250, 300, [100, 250, 300]]);
  t.deepEqual([...prices.toLocalIterator()], [100, 250, 300]);
  t.is(
    errorClassOf(() => prices.limit(0).reduce((a) => a)),
    "EMPTY_COLLECTION",
  );
});

test("an error late in a stream is raised, and other queries run between its reads", (t) => {
  const failing = spark.range(1_000_000).selectExpr("1 div (900000 - id)");
  t.is(
    errorClassOf(() => failing.toLocalIterator().forEach(() => {})),
    "DIVIDE_BY_ZERO",
  );
  t.is(
    errorClassOf(() => failing.collect()),
    "DIVIDE_BY_ZERO",
  );
  const doubled = spark.range(300_000).map(
    opaque((r) => r.id * 2),
    "long",
  );
  let count = 0;
  for (const n of doubled.toLocalIterator()) count += n % 200_000 === 0 ? doubled.take(1).length : 1;
  t.is(count, 300_000);
});

test("groups are aggregated, reduced, mapped and cogrouped", (t) => {
  const byZip = homes.groupByKey((home) => home.zip);
  const rows = (dataset) => sorted(plain(dataset.collect()));
  t.deepEqual(rows(byZip.keys()), [2000, 2010]);
  t.deepEqual(rows(byZip.count()), [
    [2000, 2],
    [2010, 1],
  ]);
  t.deepEqual(rows(byZip.agg(avg("price").as())), [
    [2000, 200],
    [2010, 250],
  ]);
  t.deepEqual(rows(byZip.reduceGroups((a, b) => (a.price > b.price ? a : b))), [
    [2000, HOMES[1]],
    [2010, HOMES[2]],
  ]);
  t.deepEqual(
    rows(byZip.mapValues((home) => [home.price, 1]).reduceGroups((a, b) => [a[0] + b[0], a[1] + b[1]])),
    [
      [2000, [400, 2]],
      [2010, [250, 1]],
    ],
  );
  t.deepEqual(rows(byZip.mapGroups((zip, all) => ({ zip, first: all.next().value.street }))), [
    { zip: 2000, first: "High St" },
    { zip: 2010, first: "Mid St" },
  ]);
  t.deepEqual(
    rows(byZip.flatMapSortedGroups(col("price").desc(), (_, all) => all.take(1).map((home) => home.price))),
    [250, 300],
  );
  const towns = spark
    .createDataset([
      [2010, "Surry"],
      [2020, "Mascot"],
    ])
    .groupByKey(([zip]) => zip);
  const both = byZip.cogroup(towns, (zip, own, others) => [
    `${zip} ${[...others].map(([, town]) => town)} ${[...own].length}`,
  ]);
  t.deepEqual(rows(both), ["2000  2", "2010 Surry 1", "2020 Mascot 0"]);
});

test("keys may be tuples, objects or null", (t) => {
  const keyed = (key) =>
    sorted(
      plain(
        homes
          .groupByKey(key)
          .mapGroups((found, all) => [found, [...all].length])
          .collect(),
      ),
    );
  t.deepEqual(
    keyed((home) => [home.zip, "z"]),
    [
      [[2000, "z"], 2],
      [[2010, "z"], 1],
    ],
  );
  t.deepEqual(
    keyed((home) => ({ cheap: home.price < 200 })),
    [
      [{ cheap: false }, 2],
      [{ cheap: true }, 1],
    ],
  );
  t.deepEqual(
    keyed((home) => (home.zip > 2000 ? "far" : null)),
    [
      ["far", 1],
      [null, 2],
    ],
  );
});

test("a collect() beyond the heap is refused without reading that much, where its rows can be counted", (t) => {
  const lines = withSmallHeap(({ spark, sc }) => {
    const all = spark.range(1e9);
    const keyed = spark.range(1e5).selectExpr("id % 10 AS key");
    const sources = [
      spark.range(5e6),
      all.filter("id % 3 > 0"),
      all.filter(({ id }) => id % 3 > 0).map(({ id }) => id.toString(7)),
      all.rdd.map(({ id }) => [id]),
      sc.range(0, 1e9).map((n) => [n]),
      keyed.join(keyed, "key"),
      keyed.join(keyed, "key", "left").filter("key > 0"),
      keyed.selectExpr("explode(sequence(0, 10000))"),
    ];
    for (const source of sources) {
      try {
        source.collect();
      } catch (error) {
        console.log(/it has at least/.test(error.message));
      }
    }
  });
  t.deepEqual(lines, Array(8).fill("true"));
});

test("a large collect() that fits is not refused, and calls a function once for each row", (t) => {
  const lines = withSmallHeap(({ spark, sc, udf }) => {
    const all = spark.range(2e6);
    let calls = 0;
    const isKept = (id) => ++calls > 0 && id % 10 === 0;
    const sources = [
      all.filter("id % 10 = 0"),
      spark.range(1e12).filter("id % 10 = 0").limit(2e5),
      all.filter(({ id }) => isKept(id)),
      all.filter(udf(isKept, "boolean")("id")),
      sc.range(0, 2e6).filter(isKept),
      all.join(spark.range(0, 2e6, 10), "id"),
      all.filter(udf(isKept, "boolean")("id")).join(all, "id", "leftsemi"),
      spark.range(1e5).selectExpr("explode(array(id, id))"),
    ];
    console.log(sources.map((source) => source.collect().length).join(), calls);
  });
  t.deepEqual(lines, [`${Array(8).fill(2e5).join()} 8000000`]);
});

test("a collect() beyond the heap is refused, and the rows can be iterated instead", (t) => {
  const lines = withSmallHeap(({ spark, sc }) => {
    for (const source of [spark.range(1e12), sc.range(0, 1e12).map((n) => ({ n }))]) {
      try {
        source.collect();
      } catch (error) {
        console.log(error.errorClass, /toLocalIterator/.test(error.message));
      }
    }
    let length = 0;
    for (const { text } of spark.range(1e6).selectExpr("repeat('x', 100) AS text").toLocalIterator())
      length += text.length;
    console.log(length, spark.range(1e5).collect().length);
  });
  t.deepEqual(lines, ["RESULT_TOO_LARGE true", "RESULT_TOO_LARGE true", "100000000 100000"]);
});
