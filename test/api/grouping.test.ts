import test from "ava";
import { $, SparkSession, sum } from "kindling";

const spark = SparkSession.builder().master("local[2]").getOrCreate();
const KEYS = 60_000;
const pairs = spark
  .range(2 * KEYS)
  .selectExpr(`nullif(id % ${KEYS}, 7) - 100 AS key`, "id AS value")
  .cache();
pairs.count();

const sumsOf = (count) =>
  pairs.groupBy("key").agg(...Array.from({ length: count }, (_, at) => sum($("value").plus(at))));
const keepsArray = (frame) => spark.backend.explain(frame.relation).includes("PERFECT_HASH_GROUP_BY");

test("keys that span few values are grouped in an array, and null among them", (t) => {
  const sums = new Map(
    sumsOf(1)
      .collect()
      .map((row) => [...row]),
  );
  t.true(keepsArray(sumsOf(1)));
  t.deepEqual(
    [sums.size, sums.get(-100), sums.get(null), sums.get(KEYS - 101)],
    [KEYS, KEYS, KEYS + 14, 3 * KEYS - 2],
  );
});

test("a grouping with many aggregates keeps no array of them for every possible key", (t) => {
  t.deepEqual([2, 200, 2].map(sumsOf).map(keepsArray), [true, false, true]);
});
