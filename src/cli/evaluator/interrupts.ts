import { Worker } from "node:worker_threads";

/** What the watchdog tells the main thread. */
export type Order = "interrupt" | "settle" | "exit";

export interface WatchdogSetup {
  /** Counts the orders that the main thread has taken. */
  readonly heard: Int32Array;
  /** Once it is set, force would only cut the clean-up short. */
  readonly isExiting: Int32Array;
}

export interface InterruptHandlers {
  /** The thread is free, by itself or by force. It may be called more than once for one Ctrl-C. */
  readonly interrupt: () => void;
  /** No more force will be used, so the next entry is safe to start. */
  readonly settled: () => void;
}

export function watchForInterrupts({ interrupt, settled }: InterruptHandlers): void {
  process.on("SIGINT", () => undefined);
  const [heard, isExiting] = [sharedWord(), sharedWord()];
  process.prependListener("exit", () => {
    Atomics.store(isExiting, 0, 1);
    endSubprocesses();
  });
  const workerData: WatchdogSetup = { heard, isExiting };
  const watchdog = new Worker(new URL("./watchdog.js", import.meta.url), { workerData, execArgv: [] });
  watchdog.on("message", (order: Order) => {
    Atomics.add(heard, 0, 1);
    Atomics.notify(heard, 0);
    if (order === "exit") process.exit();
    interrupt();
    if (order === "settle") settled();
  });
}

function sharedWord(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4));
}

/** The terminal's process does this too, unless it was killed. */
function endSubprocesses(): void {
  if (process.platform === "win32") return;
  process.on("SIGTERM", () => undefined);
  process.kill(-process.pid, "SIGTERM");
}
