// Whether the shell leaks: its memory over many entries.
import { Project } from "../../test/support/project.js";
import { Terminal } from "../../test/support/terminal.js";
import { scaled } from "./measures.js";
import { liveHeap, residentMemory, timeUntil } from "./shell-measures.js";

const ENTRIES = scaled(10_000);

const terminal = new Terminal(new Project(), { nodeArgs: ["--expose-gc"] });
await terminal.waitFor(/^ts>$/m);
for (let at = 0; at <= ENTRIES; at++) {
  if (at % Math.ceil(ENTRIES / 4) === 0)
    console.log(`after ${at} entries: ${await liveHeap(terminal)}, ${residentMemory(terminal)}`);
  const entry =
    at % 2 === 0 ? `const df = spark.range(${at + 1}).select("id")` : "const n = [df].map((d) => d.count())";
  await timeUntil(terminal, /(DataFrame|number\[\])[^]*ts>/, () => terminal.type(`${entry}\r`));
}
await terminal.close();
