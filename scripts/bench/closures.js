// Closures beside the Column form, Scala and PySpark.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { col, SparkSession } from "kindling";
import { closureJobs, writeWords } from "./closures/jobs.js";
import { compare, measure, measureInTurn, resultsIn, scaled, scratchFolder } from "./measures.js";
import { SPARK_FLAGS, sparkProgram, sparkVariables } from "./peers/installation.js";

const ROWS = scaled(10_000_000);
const KEYS = Math.ceil(ROWS / 100);
const FEW_ROWS = Math.ceil(ROWS / 10);
const RUNS = 4;
const AGAINST_SCALA = {
  length: { title: "s.length untranslated", limit: 1.25 },
  regex: { title: "a regular expression", limit: 1 },
  means: { title: "mean by reduceByKey", limit: 1 },
  collect: { title: "collect()", limit: 1.5 },
};
const JOIN_FORMS = ["join then filter", "filter then join", "cross join"];

const spark = SparkSession.builder().getOrCreate();
const sc = spark.sparkContext;
const folder = scratchFolder();

async function measureKindling() {
  const words = writeWords(spark, ROWS, join(folder, "words"));
  const jobs = {
    ...closureJobs(words, ROWS, KEYS),
    collect: () => words.filter(col("id").lt(FEW_ROWS)).collect().length,
  };
  const results = {};
  for (const [name, job] of Object.entries(jobs)) results[name] = await measure(job, RUNS);
  return results;
}

function measurePeer(command, script) {
  const path = fileURLToPath(new URL(`closures/${script}`, import.meta.url));
  const isShell = command === "spark-shell";
  const flags = [...SPARK_FLAGS, "--driver-memory", "4g"];
  const output = execFileSync(sparkProgram(command), isShell ? flags : [...flags, path], {
    cwd: folder,
    input: isShell ? readFileSync(path) : "",
    env: { ...process.env, ...sparkVariables(), BENCH_SIZES: `${ROWS} ${KEYS} ${FEW_ROWS}` },
    encoding: "utf8",
    stdio: ["pipe", "pipe", "ignore"],
  });
  const results = resultsIn(output);
  if (Object.keys(AGAINST_SCALA).some((name) => !results[name]))
    throw new Error(`${script} failed:\n${output}`);
  return results;
}

function datasetJoins() {
  const people = spark.range(FEW_ROWS).selectExpr("id", "int(id % 100) AS age").cache();
  const cars = spark.range(FEW_ROWS).selectExpr("id AS owner", "int(id % 7) AS seats").cache();
  const isOwner = col("id").equalTo(col("owner"));
  return [
    people.join(cars, isOwner).filter((r) => r.age < 10 && r.seats > 4),
    people
      .filter((r) => r.age < 10)
      .join(
        cars.filter((r) => r.seats > 4),
        isOwner,
      ),
    people.crossJoin(cars).filter((r) => r.id === r.owner && r.age < 10 && r.seats > 4),
  ];
}

function rddJoins() {
  const people = sc.range(FEW_ROWS).map((id) => [id, { age: id % 100 }]);
  const cars = sc.range(FEW_ROWS).map((id) => [id, { seats: id % 7 }]);
  return [
    people.join(cars).filter(([, [person, car]]) => person.age < 10 && car.seats > 4),
    people.filter(([, person]) => person.age < 10).join(cars.filter(([, car]) => car.seats > 4)),
    people
      .cartesian(cars)
      .filter(([[id, person], [owner, car]]) => id === owner && person.age < 10 && car.seats > 4),
  ];
}

/** However a join is written, it should take about the same time. */
async function compareForms(work, forms, runs, limit) {
  const counts = forms.map((joined) => () => joined.count());
  const results = await measureInTurn(counts, runs);
  const [fastest] = results.toSorted((left, right) => left.seconds - right.seconds);
  results.forEach((result, at) =>
    compare(`${work}: ${JOIN_FORMS[at]}`, result, "the fastest", fastest, limit),
  );
}

const own = await measureKindling();
compare("s.length translated", own.translated, "the Column form", own.column, 1.5);
await compareForms("Dataset", datasetJoins(), 4 * RUNS, 1.5);
await compareForms("RDD", rddJoins(), 2, 4);
const [scala, python] = [measurePeer("spark-shell", "peer.scala"), measurePeer("spark-submit", "peer.py")];
for (const [name, { title, limit }] of Object.entries(AGAINST_SCALA)) {
  compare(title, own[name], "Scala", scala[name], limit);
  compare(title, own[name], "PySpark", python[name]);
}
