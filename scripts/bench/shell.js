// The shell on a terminal: launch to first table, a warm query from Enter to printed, and memory.
// Usage: node scripts/bench/shell.js [ENTRIES]
import { execFileSync } from "node:child_process";
import { Project } from "../../test/support/project.js";
import { Terminal } from "../../test/support/terminal.js";
import { liveHeap, residentMemory, summary, timeUntil } from "./shell-measures.js";

const ENTRIES = Number(process.argv[2] ?? 10_000);
const LAUNCHES = 10;
const TABLE_END = /┘/;
const TABLE_AND_PROMPT = /┘[^]*ts>/;
const project = new Project();
const query = (at) => `spark.range(${100 + at}).groupBy($("id").mod(5).as("k")).count().show()`;

const [launches, bareLaunches] = [[], []];
for (let round = 0; round < LAUNCHES; round++) {
  let startedAt = performance.now();
  const launched = new Terminal(project);
  await timeUntil(launched, TABLE_END, () => launched.type("spark.range(3).show()\r"));
  launches.push(performance.now() - startedAt);
  await launched.close();
  startedAt = performance.now();
  execFileSync(process.execPath, ["-e", "0"]);
  bareLaunches.push(performance.now() - startedAt);
}
console.log(`launch to first table: ${summary(launches)}`);
console.log(`bare Node, for scale:  ${summary(bareLaunches)}`);

const terminal = new Terminal(project, { nodeArgs: ["--expose-gc"] });
await terminal.waitFor(/^ts>$/m);
const warm = [];
for (let at = 0; at < 100; at++) {
  await timeUntil(terminal, /show/, () => terminal.type(query(at)));
  const prompted = timeUntil(terminal, TABLE_AND_PROMPT);
  warm.push(await timeUntil(terminal, TABLE_END, () => terminal.type("\r")));
  await prompted;
  if (at === 11) console.log(`after a dozen queries: ${residentMemory(terminal)}`);
}
console.log(`Enter to printed:      ${summary(warm.slice(12))}`);

for (let at = 0; at <= ENTRIES; at++) {
  if (at % Math.ceil(ENTRIES / 4) === 0)
    console.log(`after ${at} more entries: ${await liveHeap(terminal)}, ${residentMemory(terminal)}`);
  const entry = at % 2 === 0 ? `const df = spark.range(${at + 1}).select("id")` : "const n = [df].map((d) => d.count())";
  await timeUntil(terminal, /(DataFrame|number\[\])[^]*ts>/, () => terminal.type(`${entry}\r`));
}
await terminal.close();
