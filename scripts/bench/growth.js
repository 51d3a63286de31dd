// Time and peak memory at ten times the size, beside those at the usual one.
import { execFileSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { compare, GROWTH, SCALE, scaled, scratchFolder } from "./measures.js";
import { tpchData } from "./peers/installation.js";

const RUNNER = fileURLToPath(new URL("growth/runner.js", import.meta.url));

function run(...args) {
  return JSON.parse(execFileSync(process.execPath, ["--import=tsx", RUNNER, ...args], { encoding: "utf8" }));
}

function compareSizes(work, kind, folderFor) {
  const folders = [1, GROWTH].map(folderFor);
  for (const [name, { tenth, whole }] of Object.entries(run("time", kind, ...folders)))
    compare(`${work}: ${name}`, whole, "a tenth", tenth, GROWTH);
  const [tenth, whole] = folders.map((folder) => run("memory", kind, folder));
  compare(`${work}: peak memory`, whole, "a tenth", tenth, GROWTH);
}

compareSizes(`TPC-H at scale ${SCALE * GROWTH}`, "tpch", (times) => tpchData(SCALE * times));

const rows = scaled(10_000_000);
const words = join(scratchFolder(), "words");
// A process starts with its parent's peak memory, so this one leaves the writing to another.
run("words", words, String(rows));
compareSizes(`${(rows * GROWTH).toLocaleString("en")} rows`, "closures", (times) => {
  const folder = scratchFolder();
  for (let copy = 0; copy < times; copy++) cpSync(words, join(folder, `copy=${copy}`), { recursive: true });
  return folder;
});
