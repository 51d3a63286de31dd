// Whether the toolkit's time grows no faster than its input: each job at a tenth of its size and at the whole.
import assert from "node:assert/strict";
import { $, countDistinctUpTo, max, SparkSession, when } from "kindling";
import { compare, measureInTurn, report, SCALE } from "./measures.js";

const spark = SparkSession.builder().getOrCreate();

function rangeJoin(share) {
  const [pointCount, rangeCount] = [10e6 * share, 100e3 * share];
  const points = spark.range(pointCount).select($("id").multiply(7919).mod(pointCount).as("point"));
  // Each range is 200 wide and starts 100 after the one before, so all but the first 100 points are in two.
  const ranges = spark
    .range(rangeCount)
    .select($("id").multiply(100).as("first"), $("id").multiply(100).plus(199).as("last"));
  assert.equal(points.joinWithRange("point", ranges, "first", "last", 200).count(), 2 * pointCount - 100);
}

function skewedCount(share) {
  const key = when($("id").mod(10).equalTo(0), $("id").mod(10_000)).otherwise(-1);
  const counts = spark
    .range(50e6 * share)
    .groupBy(key)
    .agg(countDistinctUpTo("id", 100).as("n"));
  assert.equal(counts.agg(max("n")).first().get(0), 100);
}

const JOBS = [
  { name: "joinWithRange, 10M points and 100,000 ranges", job: rangeJoin, runs: 7 },
  { name: "countDistinctUpTo, one key with 90% of 50M rows", job: skewedCount, runs: 2 },
];
for (const { name, job, runs } of JOBS) {
  const [tenth, whole] = await measureInTurn([() => job(SCALE / 10), () => job(SCALE)], runs);
  compare(name, whole, "a tenth", tenth, 10);
}
report("peak memory", { megabytes: process.resourceUsage().maxRSS / 1024 });
