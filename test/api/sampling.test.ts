import test from "ava";
import { $, hash, rand, spark_partition_id, SparkSession, sum } from "kindling";
import { errorClassOf, spark } from "../support/session.ts";

const ROWS = 130_000;

function fingerprints(master) {
  const session = SparkSession.builder().master(master).create();
  // The aggregation leaves its rows in an order that depends on the threads.
  const frames = [session.range(ROWS), session.range(ROWS).groupBy("id").count()];
  const draws = frames.flatMap((frame) => [
    frame.sample(0.1, 7),
    frame.sample(true, 0.5, 7),
    frame.randomSplit([1, 3], 7)[0],
    frame.withColumn("draw", rand(7)),
  ]);
  const sums = draws.map((frame) =>
    frame
      .agg(sum(hash("*")))
      .first()
      .get(0),
  );
  session.stop();
  return sums;
}

test("seeded draws give the same rows whatever the number of threads", (t) => {
  t.deepEqual(fingerprints("local[4]"), fingerprints("local[1]"));
});

test("a sample has about its fraction of the rows", (t) => {
  const rows = spark.range(100_000);
  t.true(Math.abs(rows.sample(0.2, 1).count() - 20_000) < 600);
  t.true(Math.abs(rows.sample(true, 2.5, 1).count() - 250_000) < 2500);
  t.is(rows.sample(1, 1).count(), 100_000);
  t.is(rows.sample(0, 1).count(), 0);
  t.is(
    errorClassOf(() => rows.sample(1.5)),
    "ILLEGAL_ARGUMENT",
  );
});

test("a sample without a seed has the same rows in every action", (t) => {
  const sample = spark.range(1000).sample(0.5);
  t.deepEqual(sample.collect(), sample.collect());
});

test("randomSplit puts each row in exactly one part", (t) => {
  const [first, second, third] = spark.range(10_000).randomSplit([1, 1, 2], 3);
  const all = first.union(second).union(third);
  t.deepEqual([all.count(), all.distinct().count()], [10_000, 10_000]);
});

test("sampleBy draws each stratum's own fraction", (t) => {
  const rows = spark.range(3000).select($("id").mod(3).as("k"));
  const counts = rows.stat
    .sampleBy(
      "k",
      new Map([
        [0, 1],
        [1, 0.5],
      ]),
      5,
    )
    .groupBy("k")
    .count()
    .orderBy("k")
    .collect();
  t.deepEqual(
    counts.map((row) => row.k),
    [0, 1],
  );
  t.is(counts[0].count, 1000);
  t.true(Math.abs(counts[1].count - 500) < 70);
});

test("partitions follow range, repartition and coalesce", (t) => {
  const sizes = (frame) =>
    frame
      .groupBy(spark_partition_id().as("p"))
      .count()
      .orderBy("p")
      .collect()
      .map((row) => row.count);
  t.deepEqual(sizes(spark.range(0, 10, 1, 4)), [2, 3, 2, 3]);
  t.deepEqual(sizes(spark.range(9).repartition(3)), [3, 3, 3]);
  t.deepEqual(sizes(spark.range(12).repartition(6).coalesce(2)), [6, 6]);
  t.deepEqual(sizes(spark.range(8).repartitionByRange(2, "id")), [4, 4]);
  t.deepEqual(sizes(spark.range(5).repartitionById(2, $("id").cast("int"))), [3, 2]);
});
