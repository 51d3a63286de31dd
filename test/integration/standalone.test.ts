// Closures on a standalone master with two workers, whose executors are processes of their own.
import test from "ava";
import stringWidth from "string-width";
import { $, count, SparkSession, udaf, udf } from "kindling";
import { startCluster } from "./support/spark.ts";

const cluster = await startCluster(2, {
  conf: { "spark.sql.shuffle.partitions": "4", "spark.locality.wait": "0" },
});
const spark = SparkSession.builder().remote(cluster.url).getOrCreate();
const sc = spark.sparkContext;

test.serial("tasks run under both workers", (t) => {
  const folders = sc.range(0, 8, 1, 8).map(() => process.cwd());
  const workers = new Set(folders.collect().map((folder) => /kindling-test-\w+/.exec(folder)[0]));
  t.is(workers.size, 2);
});

test.serial("a class, a broadcast value and an accumulator work across a shuffle", (t) => {
  class Money {
    constructor(cents) {
      this.cents = cents;
    }
    plus(other) {
      return new Money(this.cents + other.cents);
    }
  }
  const names = sc.broadcast(
    new Map([
      [0, "even"],
      [1, "odd"],
    ]),
  );
  const seen = sc.longAccumulator();
  const totals = sc
    .range(0, 1000, 1, 4)
    .map((n) => (seen.add(1), [names.value.get(n % 2), new Money(n)]))
    .reduceByKey((left, right) => left.plus(right))
    .collectAsMap();
  t.deepEqual(
    [totals.get("even"), totals.get("odd"), seen.value],
    [new Money(249_500), new Money(250_000), 1000],
  );
});

test.serial("a UDF from a package feeds an aggregator whose buffers are merged", (t) => {
  const width = udf((id) => stringWidth("名".repeat(id % 3)), "int");
  const total = udaf({ zero: 0, reduce: (sum, n) => sum + n, merge: (left, right) => left + right }, "long");
  const rows = spark
    .range(0, 60_000, 1, 4)
    .groupBy($("id").mod(2).as("k"))
    .agg(total(width("id")), count("*"))
    .orderBy("k");
  t.deepEqual(
    rows.collect().map((row) => [...row]),
    [
      [0, 60_000, 30_000],
      [1, 60_000, 30_000],
    ],
  );
});
