// Time and peak memory at ten times the size, beside those at the usual one. Each size has a process of its own.
import { execFileSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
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

const rows = scaled(10_000_000);
const words = join(scratchFolder(), "words");
// A process starts with its parent's peak memory, so this one leaves the writing to another.
run(["words", words, String(rows)]);
compareSizes(`${(rows * GROWTH).toLocaleString("en")} rows`, (times) => {
  const folder = scratchFolder();
  for (let copy = 0; copy < times; copy++) cpSync(words, join(folder, `copy=${copy}`), { recursive: true });
  return ["closures", folder];
});
