// Runs one kind of work on the data in a folder, and prints its figures as JSON.
// Usage: runner.js tpch|closures FOLDER, or words FOLDER ROWS to make the data for closures
import { readdirSync } from "node:fs";
import { join, parse } from "node:path";
import { SparkSession } from "kindling";
import { closureJobs, writeWords } from "../closures/jobs.js";
import { measure } from "../measures.js";
import { tpchQueries } from "../peers/installation.js";

const RUNS = 3;
const KEYS = 100_000;
const [kind, folder, rows] = process.argv.slice(2);
const spark = SparkSession.builder().getOrCreate();

function tpch() {
  for (const file of readdirSync(folder))
    spark.read.parquet(join(folder, file)).createOrReplaceTempView(parse(file).name);
  const statements = tpchQueries().flat();
  return { "22 queries": () => statements.forEach((text) => spark.sql(text).collect()) };
}

function closures() {
  const frame = spark.read.parquet(folder);
  const { length, regex, means } = closureJobs(frame, frame.count(), KEYS);
  return { "s.length": length, "a regular expression": regex, reduceByKey: means };
}

function words() {
  writeWords(spark, Number(rows), folder);
  return {};
}

const figures = {};
for (const [name, job] of Object.entries({ tpch, closures, words }[kind]())) {
  const { seconds } = await measure(job, RUNS);
  figures[name] = { seconds };
}
figures["peak memory"] = { megabytes: process.resourceUsage().maxRSS / 1024 };
console.log(JSON.stringify(figures));
