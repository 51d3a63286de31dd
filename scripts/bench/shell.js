// Whether the shell leaks: its memory over many entries.
import { Project } from "../../test/support/project.js";
import { Terminal } from "../../test/support/terminal.js";
import { compare, report, scaled } from "./measures.js";
import { liveHeap, residentMemory, timeUntil } from "./shell-measures.js";

const QUARTER = scaled(2500);
/** The text of each entry is kept, for `:save` and `:replay`. */
const LIMIT = 1.15;

const ENTRIES = [
  (at) => `const df = spark.range(${at}).select("id")`,
  () => "const n = [df].map((d) => d.count())",
  (at) =>
    `const rows = df.limit(3).filter((row) => row.id < ${at}).map((row) => \`\${row.id}\`.normalize()).collect()`,
  (at) => `const failed = df.select("absent${at}")`,
];

const terminal = new Terminal(new Project(), { nodeArgs: ["--expose-gc"] });
await terminal.waitFor(/^ts>$/m);
const heaps = [];
for (let at = 1; at <= 4 * QUARTER; at++) {
  const entry = ENTRIES[(at - 1) % ENTRIES.length](at);
  await timeUntil(terminal, /(DataFrame|\[\]|UNRESOLVED)[^]*ts>/, () => terminal.type(`${entry}\r`));
  if (at % QUARTER > 0) continue;
  heaps.push(await liveHeap(terminal));
  report(`Live heap after ${at.toLocaleString("en")} entries`, heaps.at(-1));
  report("  all processes, resident", residentMemory(terminal));
}
compare("Live heap at the end", heaps.at(-1), "after a quarter", heaps[0], LIMIT);
await terminal.close();
