// Shows that a step's memory does not grow with its rows. Each run has a process of its own, so the peak is that run's.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { compare, measure, report } from "./measures.js";

/** Five times the rows may take this much more memory, since the garbage collector's timing moves the peak. */
const GROWTH_TARGET = 1.3;
/** With fewer rows the heaps have not reached their working size, so a run at a small scale has no target. */
const WARM_ROWS = 500_000;

/** Runs `script ROWS ...args`, which must call `answerWith`. */
export function runApart(script, rows, ...args) {
  const command = [fileURLToPath(script), String(rows), ...args];
  const options = { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] };
  return JSON.parse(execFileSync(process.execPath, command, options));
}

export async function answerWith(step) {
  const { seconds } = await measure(step, 1);
  console.log(JSON.stringify({ seconds, peak: process.resourceUsage().maxRSS / 1024 }));
}

/** Runs the steps in their order at a fifth of the rows and at all of them, and gives the latter's results. */
export function checkBounded(title, rows, steps, run) {
  const fewRows = Math.ceil(rows / 5);
  const [few, all] = [fewRows, rows].map((count) => steps.map((step) => run(step, count)));
  steps.forEach((step, at) => {
    report(`${step} ${title}, ${rows} rows`, all[at]);
    const [own, smaller] = [all, few].map((results) => ({ megabytes: results[at].peak }));
    compare(
      "  peak memory",
      own,
      `${fewRows} rows`,
      smaller,
      fewRows < WARM_ROWS ? undefined : GROWTH_TARGET,
    );
  });
  return all;
}
