import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";
import fc from "fast-check";
import {
  $,
  avg,
  count,
  countDistinctUpTo,
  desc,
  lit,
  max,
  min,
  ntile,
  quantile,
  randFrom,
  recordKey,
  sum,
  when,
  Window,
} from "kindling";
import { cellsOf, spark } from "../support/session.ts";

const RUNS = { seed: 8, numRuns: 12 };
const JOIN_TYPES = ["inner", "left", "right", "full", "left_semi", "left_anti"];
const key = fc.option(fc.integer({ min: 0, max: 3 }), { freq: 4 });
const pairs = fc.array(fc.tuple(key, key), { maxLength: 12 });

const sorted = (rows) => rows.map((row) => JSON.stringify([...row])).sort();
const contentOf = (frame) => ({ columns: frame.columns, rows: sorted(frame.collect()) });
const groupsOf = (rows) =>
  [...new Set(rows.map(([k]) => k))].map((k) => rows.filter(([other]) => other === k));
const ascending = (left, right) => (left[1] ?? -1) - (right[1] ?? -1);

// The columns have the names that a helper might choose for its own.
const frameOf = (rows, names = ["k", "_rank"]) =>
  spark.createDataFrame(rows, names.map((name) => `${name} int`).join(", "));

test("each dedup gives what sorting arrays does", (t) => {
  fc.assert(
    fc.property(pairs, (rows) => {
      const frame = frameOf(rows);
      const groups = groupsOf(rows).map((group) => group.toSorted(ascending));
      const [least, greatest] = [
        sorted(groups.map((group) => group[0])),
        sorted(groups.map((group) => group.at(-1))),
      ];
      t.deepEqual(sorted(frame.dedupWithOrder("k", desc("_rank")).collect()), greatest);
      t.deepEqual(
        sorted(frame.dedupTopN(2, "k", "_rank").collect()),
        sorted(groups.flatMap((group) => group.slice(0, 2))),
      );
      t.deepEqual(sorted(frame.dedupWithCombiner("k", "_rank").collect()), greatest);
      t.deepEqual(sorted(frame.dedupWithCombiner("k", "_rank", false).collect()), least);
      t.deepEqual(sorted(frame.dedupByAllExcept("_rank").collect()), greatest);
      for (const [kept, size] of [
        [frame.dedupByKey("k"), 1],
        [frame.dedupRandomN("k", 2, 1), 2],
      ]) {
        t.is(
          kept.count(),
          groups.reduce((total, group) => total + Math.min(group.length, size), 0),
        );
        t.true(kept.exceptAll(frame).isEmpty());
      }
    }),
    RUNS,
  );
});

test("dedupWithCombiner adds aggregates and filters columns", (t) => {
  const frame = spark.createDataFrame(
    [
      [1, 5, "a"],
      [1, 7, "b"],
    ],
    "id int, _row int, count string",
  );
  t.deepEqual(contentOf(frame.dedupWithCombiner("id", "_row", true, [sum("_row").as("_key")], ["count"])), {
    columns: ["count", "_key"],
    rows: ['["b",12]'],
  });
  t.deepEqual(contentOf(frame.dedupWithCombiner("id", "_row", false, [], ["_row"], false)), {
    columns: ["id", "count"],
    rows: ['[1,"a"]'],
  });
});

test("salted and split joins give what join gives, for every kind of join", (t) => {
  // The embedded engine has no skew to fear, and would use a plain join.
  spark.backend.isDistributed = true;
  t.teardown(() => (spark.backend.isDistributed = false));
  fc.assert(
    fc.property(pairs, pairs, fc.integer({ min: 1, max: 3 }), (leftRows, rightRows, size) => {
      const [left, right] = [frameOf(leftRows, ["k", "_salt"]), frameOf(rightRows, ["k", "_shard"])];
      const condition = left.col("k").equalTo(right.col("k"));
      for (const how of JOIN_TYPES) {
        const plain = contentOf(left.join(right, "k", how));
        t.deepEqual(contentOf(left.joinSkewed(right, "k", size, how)), plain);
        t.deepEqual(contentOf(left.broadcastJoinSkewed(right, "k", size, how)), plain);
        t.deepEqual(
          contentOf(left.joinSkewed(right, condition, size, how)),
          contentOf(left.join(right, condition, how)),
        );
      }
    }),
    { ...RUNS, numRuns: 6 },
  );
});

test("range joins give what comparing every pair does", (t) => {
  const number = fc.oneof(
    fc.integer({ min: -40, max: 40 }).map((quarters) => quarters / 4),
    fc.constantFrom(null, -Infinity, Infinity, 1e15),
  );
  const input = [
    fc.array(number, { maxLength: 10 }),
    fc.array(fc.tuple(number, number), { maxLength: 8 }),
    fc.constantFrom(0.5, 1, 3, 256),
  ];
  fc.assert(
    fc.property(...input, (points, ranges, factor) => {
      const left = spark.createDataFrame(
        points.map((point) => [point]),
        "_point double",
      );
      const right = spark.createDataFrame(ranges, "_start double, _point double");
      const holding = (point) =>
        ranges.filter(
          ([start, end]) => ![point, start, end].includes(null) && start <= point && point <= end,
        );
      const textOf = (rows) => rows.map((row) => String([...row])).sort();
      const all = points.flatMap((point) => holding(point).map((range) => [point, ...range]));
      t.deepEqual(
        textOf(left.joinWithRange("_point", right, "_start", "_point", factor).collect()),
        textOf(all),
      );
      const widthOf = ([start, end]) => (start === end && !Number.isFinite(start) ? NaN : end - start);
      const best = left.joinWithRangeAndDedup("_point", right, "_start", "_point", factor).collect();
      t.is(best.length, points.filter((point) => holding(point).length > 0).length);
      for (const [point, ...range] of best)
        t.false(holding(point).some((other) => widthOf(other) < widthOf(range)));
    }),
    { ...RUNS, numRuns: 20 },
  );
});

test("a range join takes dates", (t) => {
  const days = spark.sql("VALUES (DATE '2026-01-31'), (DATE '2026-02-01')");
  const months = spark.sql("SELECT DATE '2026-01-01' AS first, DATE '2026-01-31' AS last");
  t.deepEqual(cellsOf(days.joinWithRange("col1", months, "first", "last", 7).select("col1")), [
    ["2026-01-31"],
  ]);
});

test("countDistinctUpTo is the lesser of the count and the limit", (t) => {
  const rows = spark
    .range(300_000)
    .select($("id").mod(3).as("k"), $("id").mod($("id").mod(3).multiply(50).plus(2)).as("v"));
  const counts = rows
    .groupBy("k")
    .agg(countDistinctUpTo("v", 40), countDistinctUpTo(lit(null), 40))
    .orderBy("k");
  t.deepEqual(cellsOf(counts), [
    ["0", "2", "0"],
    ["1", "40", "0"],
    ["2", "34", "0"],
  ]);
});

test("countDistinctUpTo agrees with the full count wherever an aggregate may stand", (t) => {
  spark
    .range(30_000)
    .selectExpr("id", "nullif(id % 7, 6) AS k", "id % 2 = 0 AS even", "nullif(id % (id % 7 * 9 + 2), 1) AS v")
    .createOrReplaceTempView("visits");
  const queries = [
    "SELECT CAP(v), count(DISTINCT v), CAP(string(id)), CAP(array(v)), CAP(double(v) * -0.0) FROM visits",
    "SELECT k, even, CAP(v) FROM visits GROUP BY CUBE (k, even) ORDER BY grouping_id(), 1, 2",
    "SELECT array(k), CAP(v) AS n FROM visits GROUP BY 1 HAVING n < 6 OR max(id) > 29997 ORDER BY 1",
    "SELECT * FROM (SELECT k, even, v FROM visits) PIVOT (CAP(v) FOR even IN (true, false)) ORDER BY k",
    "SELECT *, count(*) OVER (PARTITION BY n) FROM (SELECT k, CAP(v) AS n FROM visits GROUP BY k) ORDER BY k",
    "WITH c AS (SELECT k, CAP(v) n FROM visits GROUP BY k) SELECT * FROM c JOIN c d USING (n) ORDER BY 2, 3",
    "SELECT id, (SELECT CAP(v) FROM visits WHERE k <= r.id) FROM range(3) r ORDER BY id",
    "SELECT pmod((SELECT CAP(v) FROM visits), (SELECT CAP(id) FROM visits) + 1)",
    "SELECT id, (SELECT CAP(v) FROM visits WHERE k = r.id) FROM range(8) r ORDER BY id",
    "SELECT * FROM range(3) r, LATERAL (SELECT even, CAP(v) FROM visits WHERE k <= r.id GROUP BY even) ORDER BY 1, 2",
    "SELECT CAP(v) FROM visits WHERE id < 0",
  ];
  const call = /CAP\(((?:[^()]|\([^()]*\))*)\)/g;
  for (const query of queries) {
    const full = query.replace(call, "int(least(count(DISTINCT $1), 6))");
    t.deepEqual(cellsOf(query.replace(call, "count_distinct_up_to($1, 6)")), cellsOf(full), query);
  }
});

test("countDistinctUpTo takes a million small groups beside a huge one, with a large limit", (t) => {
  const key = when($("id").lt(1_500_000), $("id").mod(1_000_000)).otherwise(-1);
  const counts = spark.range(3_000_000).groupBy(key).agg(countDistinctUpTo("id", 50_000).as("n"));
  t.deepEqual(cellsOf(counts.groupBy("n").count().orderBy("n")), [
    ["1", "500000"],
    ["2", "500000"],
    ["50000", "1"],
  ]);
});

test("quantile keeps ties together where ntile splits them", (t) => {
  const byValue = Window.orderBy("value");
  const buckets = spark
    .createDataFrame([1, 5, 5, 5, 9])
    .select(quantile(2).over(byValue), ntile(2).over(byValue));
  t.deepEqual(
    buckets.collect().map((row) => [...row]),
    [
      [1, 1],
      [1, 1],
      [1, 1],
      [1, 2],
      [2, 2],
    ],
  );
});

test("recordKey tells apart what plain concatenation does not", (t) => {
  const rows = [
    ["ab", "c"],
    ["a", "bc"],
    [null, "x"],
    ["", "x"],
    ["x", null],
    ["null", "x"],
    ['a","1":"b', "c"],
  ];
  const keys = spark.createDataFrame(rows, "a string, b string").select(recordKey("a", "b")).collect();
  t.is(new Set(keys.map((row) => row.get(0))).size, rows.length);
  // The MD5 of {"0":"ab","1":"c"}. Users store these keys, so it must never change.
  t.is(keys[0].get(0), "0fe8cc4d1698c74ce0ebd955cb8f52f4");
});

test("randFrom is uniform, and depends only on the seed and the row", (t) => {
  const rows = spark.range(20_000);
  const drawn = (frame, seed) => frame.select("id", randFrom(seed, "id").as("r"));
  const [least, greatest, mean] = drawn(rows, 1).agg(min("r"), max("r"), avg("r")).first();
  t.true(least >= 0 && least < 0.001 && greatest < 1 && greatest > 0.999 && Math.abs(mean - 0.5) < 0.01);
  t.true(
    drawn(rows.orderBy(desc("id")).repartition(3), 1)
      .except(drawn(rows, 1))
      .isEmpty(),
  );
  t.true(drawn(rows, 2).intersect(drawn(rows, 1)).isEmpty());
});

test("descriptions survive renames and a Parquet round trip", (t) => {
  const folder = mkdtempSync(join(tmpdir(), "kindling-test-"));
  t.teardown(() => rmSync(folder, { recursive: true }));
  const described = spark.range(1).withMetadata("id", { unit: "row" }).withDesc("id", "The row's number");
  described
    .toDF("n")
    .withColumnRenamed("n", "m")
    .groupBy("m")
    .agg(count("*"))
    .write.parquet(join(folder, "out"));
  t.deepEqual(spark.read.parquet(join(folder, "out")).schema.fields[0].metadata, {
    unit: "row",
    desc: "The row's number",
  });
});
