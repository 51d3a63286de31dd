// Time and peak memory at ten times the size, beside those at the usual one. Each size has a process of its own.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { SparkSession } from "kindling";
import { writeWords } from "./closures/jobs.js";
import { compare, SCALE, scaled, scratchFolder } from "./measures.js";
import { tpchData } from "./peers/installation.js";

const GROWTH = 10;
const RUNNER = fileURLToPath(new URL("growth/runner.js", import.meta.url));

function run(args) {
  return JSON.parse(execFileSync(process.execPath, ["--import=tsx", RUNNER, ...args], { encoding: "utf8" }));
}

function compareSizes(work, argumentsFor) {
  const [usual, large] = [1, GROWTH].map((times) => run(argumentsFor(times)));
  for (const [name, figure] of Object.entries(large))
    compare(`${work}: ${name}`, figure, "a tenth", usual[name], GROWTH);
}

compareSizes(`TPC-H at scale ${SCALE * GROWTH}`, (times) => ["tpch", tpchData(SCALE * times)]);

const spark = SparkSession.builder().getOrCreate();
const rows = scaled(10_000_000);
compareSizes(`${(rows * GROWTH).toLocaleString("en")} rows`, (times) => {
  const path = join(scratchFolder(), "words");
  writeWords(spark, rows * times, path);
  return ["closures", path];
});
