// What the shell's benchmarks share.
import { processFamily } from "../../test/support/terminal.js";
import { percentile } from "./measures.js";

export function summary(times) {
  const at = (share) => percentile(times, share).toFixed(1);
  return `median ${at(0.5)} ms, best ${at(0)} ms, 95th percentile ${at(0.95)} ms`;
}

/** The milliseconds from `action` until the shell has sent text that matches. No emulator stands between. */
export function timeUntil(terminal, pattern, action = () => {}) {
  return new Promise((resolve) => {
    let received = "";
    const startedAt = performance.now();
    const listener = terminal.process.onData((data) => {
      if (!pattern.test((received += data))) return;
      listener.dispose();
      resolve(performance.now() - startedAt);
    });
    action();
  });
}

/** In all the processes of a shell on a pseudo-terminal. */
export function residentMemory({ process: { pid } }) {
  return { megabytes: processFamily(pid).reduce((sum, { kilobytes }) => sum + kilobytes, 0) / 1024 };
}

/** The shell must have been started with --expose-gc. */
export async function liveHeap(terminal) {
  const collect = "gc(); await new Promise((done) => setTimeout(done, 50)); gc();";
  const entry = `${collect} console.log("heap " + process.memoryUsage().heapUsed)\r`;
  await timeUntil(terminal, /heap \d+[^]*ts>/, () => terminal.type(entry));
  const [, bytes] = /heap (\d+)/.exec(terminal.raw.slice(-500));
  return { megabytes: Number(bytes) / 2 ** 20 };
}
