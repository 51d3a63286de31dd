// A thread that can stop the main one wherever it is: in a loop, after an await, or blocked on the engine.
import { Socket } from "node:net";
import { parentPort, workerData } from "node:worker_threads";
import { Channel } from "./channels.ts";
import type { Order } from "./interrupts.ts";

/** How long the main thread may take to answer before it counts as stuck in the user's code. */
const PATIENCE_MS = 50;
const EXIT_GRACE_MS = 3000;

const heard = workerData as Int32Array;

new Socket({ fd: Channel.interrupts, writable: false })
  .on("data", () => void insistOn("interrupt").then(() => parentPort!.postMessage("settle" satisfies Order)))
  .on("error", () => undefined)
  .on("close", () => {
    // The terminal's process has gone, and nothing here may outlive it.
    setTimeout(
      () => process.kill(process.platform === "win32" ? process.pid : -process.pid, "SIGKILL"),
      EXIT_GRACE_MS,
    );
    void insistOn("exit");
  });

async function insistOn(order: Order): Promise<void> {
  const before = Atomics.load(heard, 0);
  for (;;) {
    parentPort!.postMessage(order);
    if (Atomics.wait(heard, 0, before, PATIENCE_MS) !== "timed-out") return;
    await terminateMainThread();
  }
}

/** Unwinds the main thread's JavaScript, past every `catch` and `finally`, and leaves its state as it is. */
async function terminateMainThread(): Promise<void> {
  const { Session } = await import("node:inspector");
  const session = new Session();
  session.connectToMainThread();
  // A session does not keep its thread's event loop turning.
  const keepAwake = setInterval(() => undefined, PATIENCE_MS);
  await new Promise((done) => session.post("Runtime.terminateExecution", done));
  clearInterval(keepAwake);
  session.disconnect();
}
