// The mean of each key's values, from pairs of integers in Parquet, collected.
import { readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { SparkSession } from "kindling";
import { compare, resultsIn, scaled, scratchFolder } from "./measures.js";
import { race } from "./peers/engines.js";
import { Shell } from "./peers/shells.js";

const PAIRS = scaled(10_000_000);
const KEYS = 10_000;
const RUNS = 7;
const QUERY = "SELECT key, avg(value) AS mean FROM pairs GROUP BY key";
const TITLE = `Mean by key, ${PAIRS.toLocaleString("en")} pairs`;

function writePairs() {
  const folder = scratchFolder();
  const [parts, file] = [join(folder, "parts"), join(folder, "pairs.parquet")];
  SparkSession.builder()
    .getOrCreate()
    .range(0, PAIRS, 1, 1)
    .selectExpr(`int(id * 7919 % ${KEYS}) AS key`, "int(id * id % 100003) AS value")
    .write.parquet(parts);
  const part = readdirSync(parts).find((name) => name.endsWith(".parquet"));
  renameSync(join(parts, part), file);
  return file;
}

/** Its answer is the number of keys. */
async function measureScala(file) {
  const shell = new Shell("spark-shell");
  await shell.waitFor(shell.prompt);
  const steps = [
    `spark.read.parquet(${JSON.stringify(file)}).createTempView("pairs")`,
    `val runs = (1 to ${RUNS}).map { _ => val t = System.nanoTime; val n = spark.sql("${QUERY}").collect().length; ((System.nanoTime - t) / 1e9, n) }`,
    'println("RESULT means " + runs.min._1 + " " + runs.min._2)',
  ];
  shell.process.write(`{ ${steps.join("; ")} }\r`);
  const [line] = await shell.waitFor(/RESULT means \d.*\r/);
  await shell.close();
  return resultsIn(line).means;
}

const file = writePairs();
const { Kindling, ...peers } = await race([[QUERY]], [file], { runs: RUNS, sailRuns: RUNS, sparkRuns: RUNS });
const own = { seconds: Kindling[0].seconds, answer: Kindling[0].rows.length };
for (const [name, [theirs]] of Object.entries(peers))
  compare(TITLE, own, name, theirs, name === "Sail" ? 0.5 : undefined);
compare(TITLE, own, "spark-shell", await measureScala(file));
