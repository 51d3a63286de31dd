// One measurement of ../growth.js in a process of its own. It prints its figures as JSON.
// Usage: runner.js time KIND LARGE_FOLDER SMALL_FOLDER... | memory KIND FOLDER | words FOLDER ROWS
import { readdirSync } from "node:fs";
import { join, parse } from "node:path";
import { SparkSession } from "kindling";
import { closureJobs, writeWords } from "../closures/jobs.js";
import { measureGrowth } from "../measures.js";
import { tpchQueries } from "../peers/installation.js";

const RUNS = 3;
const KEYS = 100_000;
const spark = SparkSession.builder().getOrCreate();

const JOBS = {
  tpch(folder) {
    const session = spark.newSession();
    for (const file of readdirSync(folder))
      session.read.parquet(join(folder, file)).createOrReplaceTempView(parse(file).name);
    const jobs = tpchQueries().map((statements, at) => [
      `query ${at + 1}`,
      () => statements.forEach((text) => session.sql(text).collect()),
    ]);
    return Object.fromEntries(jobs);
  },
  closures(folder) {
    const frame = spark.read.parquet(folder);
    const { length, regex, means } = closureJobs(frame, frame.count(), KEYS);
    return { "s.length": length, "a regular expression": regex, reduceByKey: means };
  },
};

const COMMANDS = {
  async time(kind, ...folders) {
    const [large, ...small] = folders.map(JOBS[kind]);
    const figures = {};
    for (const name of Object.keys(large)) {
      const tenth = (turn) => small[turn % small.length][name]();
      figures[name] = await measureGrowth(tenth, large[name], RUNS);
    }
    return figures;
  },
  memory(kind, folder) {
    for (const job of Object.values(JOBS[kind](folder))) job();
    return { megabytes: process.resourceUsage().maxRSS / 1024 };
  },
  words(folder, rows) {
    writeWords(spark, Number(rows), folder);
    return {};
  },
};

const [command, ...args] = process.argv.slice(2);
console.log(JSON.stringify(await COMMANDS[command](...args)));
