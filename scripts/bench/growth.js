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

function compareMemory(work, kind, large, small) {
  compare(`${work}: peak memory`, run("memory", kind, large), "a tenth", run("memory", kind, small), GROWTH);
}

/** The sizes take turns query by query. A file that waited out all 22 could drop from the system's cache. */
function compareTpch() {
  const work = `TPC-H at scale ${SCALE * GROWTH}`;
  const folders = [tpchData(SCALE * GROWTH), tpchData(SCALE)];
  const total = { whole: { seconds: 0 }, tenth: { seconds: 0 } };
  for (const [name, { whole, tenth }] of Object.entries(run("time", "tpch", ...folders))) {
    compare(`${work}: ${name}`, whole, "a tenth", tenth);
    total.whole.seconds += whole.seconds;
    total.tenth.seconds += tenth.seconds;
  }
  compare(`${work}: 22 queries`, total.whole, "a tenth", total.tenth, GROWTH);
  compareMemory(work, "tpch", ...folders);
}

/** The ten small runs read the ten parts of the large one, so that both find as much in the system's cache. */
function compareClosures() {
  const rows = scaled(10_000_000);
  const work = `${(rows * GROWTH).toLocaleString("en")} rows`;
  const folder = scratchFolder();
  const parts = Array.from({ length: GROWTH }, (_, at) => join(folder, `part=${at}`));
  // A process starts with its parent's peak memory, so this one leaves the writing to another.
  run("words", parts[0], String(rows));
  for (const part of parts.slice(1)) cpSync(parts[0], part, { recursive: true });
  for (const [name, { whole, tenth }] of Object.entries(run("time", "closures", folder, ...parts)))
    compare(`${work}: ${name}`, whole, "a tenth", tenth, GROWTH);
  compareMemory(work, "closures", folder, parts[0]);
}

compareTpch();
compareClosures();
