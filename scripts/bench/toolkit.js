// Whether the toolkit's time grows no faster than its input: each job at a tenth of its size and at the whole.
import assert from "node:assert/strict";
import { $, countDistinctUpTo, max, SparkSession, when } from "kindling";
import { compare, GROWTH, measureGrowth, report, SCALE } from "./measures.js";

const spark = SparkSession.builder().getOrCreate();

/** Neighbouring points lie this far apart, so each looks up another part of the ranges' table. */
const SCATTERED = 7919;

function pointsAndRanges(share, stride) {
  const [pointCount, rangeCount] = [10e6 * share, 100e3 * share];
  const points = spark.range(pointCount).select($("id").multiply(stride).mod(pointCount).as("point"));
  // Each range is 200 wide and starts 100 after the one before, so all but the first 100 points are in two.
  const ranges = spark
    .range(rangeCount)
    .select($("id").multiply(100).as("first"), $("id").multiply(100).plus(199).as("last"));
  return { points, ranges, pointCount };
}

function rangeJoin(share, stride) {
  const { points, ranges, pointCount } = pointsAndRanges(share, stride);
  assert.equal(points.joinWithRange("point", ranges, "first", "last", 200).count(), 2 * pointCount - 100);
}

/** Linear by construction, so its growth shows what the processor's caches add. */
function equalityJoin(share) {
  const { points, ranges, pointCount } = pointsAndRanges(share, SCATTERED);
  const start = $("point").minus($("point").mod(100));
  assert.equal(points.join(ranges, start.equalTo($("first"))).count(), pointCount);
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
  { name: "joinWithRange, 10M scattered points", job: (share) => rangeJoin(share, SCATTERED), limit: GROWTH },
  { name: "joinWithRange, 10M points in order", job: (share) => rangeJoin(share, 1), limit: GROWTH },
  { name: "An equality join of the scattered points", job: equalityJoin },
  { name: "countDistinctUpTo, 90% of 50M rows in a key", job: skewedCount, limit: GROWTH, runs: 3 },
];
for (const { name, job, limit, runs = 7 } of JOBS) {
  const { tenth, whole } = await measureGrowth(
    () => job(SCALE / GROWTH),
    () => job(SCALE),
    runs,
  );
  compare(name, whole, "a tenth", tenth, limit);
}
report("peak memory", { megabytes: process.resourceUsage().maxRSS / 1024 });
