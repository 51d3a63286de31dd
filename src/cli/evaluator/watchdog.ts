// A thread that can stop the main one wherever it is: in a loop, after an await, or blocked on the engine.
import { Socket } from "node:net";
import { parentPort, workerData } from "node:worker_threads";
import { Channel } from "./channels.ts";
import type { Order, WatchdogSetup } from "./interrupts.ts";

/** How long the main thread may take to answer before it counts as stuck in the user's code. */
const PATIENCE_MS = 50;
const EXIT_GRACE_MS = 3000;

const { heard, isExiting } = workerData as WatchdogSetup;

new Socket({ fd: Channel.interrupts, writable: false })
  .on("data", () => void interruptThen("settle"))
  .on("error", () => undefined)
  .on("close", () => {
    // The terminal's process has gone, and nothing here may outlive it.
    setTimeout(
      () => process.kill(process.platform === "win32" ? process.pid : -process.pid, "SIGKILL"),
      EXIT_GRACE_MS,
    );
    void interruptThen("exit");
  });

/** The last order follows once the main thread is free, so that no force can land inside it. */
async function interruptThen(order: Order): Promise<void> {
  const before = Atomics.load(heard, 0);
  for (;;) {
    parentPort!.postMessage("interrupt" satisfies Order);
    if (Atomics.wait(heard, 0, before, PATIENCE_MS) !== "timed-out" || Atomics.load(isExiting, 0)) break;
    await terminateMainThread();
  }
  parentPort!.postMessage(order);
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
