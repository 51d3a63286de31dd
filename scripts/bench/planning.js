// Whether large plans take about linear time: each job at a quarter of its size and at the whole.
import { $, greatest, lag, lit, SparkSession, sum, when, Window } from "kindling";
import { compare, measure, scaled } from "./measures.js";

/** Linear time is 4, and quadratic 16. */
const LIMIT = 8;
const spark = SparkSession.builder().getOrCreate();
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const wide = (count) => spark.range(10).select(times(count, (at) => $("id").plus(at).as(`c${at}`)));

function chain(count, step) {
  let frame = spark.range(10).toDF("c0");
  for (let at = 1; at <= count; at++) frame = step(frame, at);
  return frame;
}

const dependent = (frame, at) => frame.withColumn(`c${at}`, $(`c${at - 1}`).plus(1));
const independent = (frame, at) => frame.withColumn(`c${at}`, $("c0").plus(at));
const filtered = (frame, at) => dependent(frame, at).filter(`c${at} > 0`);
const recoded = (frame, at) => frame.withColumn("c0", when($("c0").eq(at), 0).otherwise($("c0")));
const halves = Window.partitionBy($("c0").mod(2)).orderBy("c0");
const lagged = (frame, at) => frame.withColumn(`c${at}`, lag("c0", at).over(halves));
const merged = (frame, at) => frame.union(spark.range(at)).distinct();

function union(count) {
  return times(count, (at) => spark.range(at, at + 1))
    .reduce((left, right) => left.union(right))
    .collect();
}

function sumOfColumns(count) {
  const frame = wide(count);
  return frame
    .select(frame.columns.map((name) => $(name)).reduce((left, right) => left.plus(right)))
    .collect();
}

function selfJoins(rounds) {
  let frame = spark.range(100).withColumn("v", lit(1));
  for (let round = 0; round < rounds; round++)
    frame = frame.join(frame.toDF("id", "w"), "id").select($("id"), greatest("v", "w").as("v")).cache();
  frame.count();
  spark.catalog.clearCache();
}

const JOBS = [
  ["dependent withColumn calls", 1000, (count) => chain(count, dependent).collect()],
  ["independent withColumn calls", 1000, (count) => chain(count, independent).collect()],
  ["withColumn and filter pairs", 1000, (count) => chain(count, filtered).collect()],
  ["recodings, then a filter", 1000, (count) => chain(count, recoded).filter("c0 < 5").collect()],
  ["window columns", 200, (count) => chain(count, lagged).collect()],
  ["rounds of union and distinct", 200, (count) => chain(count, merged).collect()],
  ["frames in a union", 500, union],
  [
    "queries in a UNION ALL",
    2000,
    (count) => spark.sql(times(count, (at) => `SELECT ${at}`).join(" UNION ALL ")).collect(),
  ],
  ["columns", 5000, (count) => wide(count).filter("c1 > 0").collect()],
  ["columns added together", 5000, sumOfColumns],
  [
    "aggregates",
    5000,
    (count) =>
      wide(count)
        .agg(times(count, (at) => sum(`c${at}`)))
        .collect(),
  ],
  [
    "values in isin",
    100_000,
    (count) =>
      spark
        .range(1e6)
        .filter($("id").isin(times(count, (at) => at * 3)))
        .count(),
  ],
  ["self-joins of a cached frame", 30, selfJoins],
  [
    "rows in createDataFrame",
    1_000_000,
    (count) => spark.createDataFrame(times(count, (at) => ({ at, text: `v${at}`, share: at / 3 }))).count(),
  ],
];

for (const [name, size, job] of JOBS) {
  const time = (count) => measure(() => void job(scaled(count)), 2);
  const quarter = await time(size / 4);
  compare(`${scaled(size).toLocaleString("en")} ${name}`, await time(size), "a quarter", quarter, LIMIT);
}
