import { Worker } from "node:worker_threads";

/** What the watchdog tells the main thread. */
export type Order = "interrupt" | "settle" | "exit";

export interface InterruptHandlers {
  /** The thread is free, by itself or by force. It may be called more than once for one Ctrl-C. */
  readonly interrupt: () => void;
  /** No more force will be used, so the next entry is safe to start. */
  readonly settled: () => void;
}

export function watchForInterrupts({ interrupt, settled }: InterruptHandlers): void {
  process.on("SIGINT", () => undefined);
  process.on("exit", endSubprocesses);
  const heard = new Int32Array(new SharedArrayBuffer(4));
  const watchdog = new Worker(new URL("./watchdog.js", import.meta.url), { workerData: heard, execArgv: [] });
  watchdog.on("message", (order: Order) => {
    Atomics.add(heard, 0, 1);
    Atomics.notify(heard, 0);
    if (order === "exit") process.exit();
    interrupt();
    if (order === "settle") settled();
  });
  watchdog.unref();
}

/** The terminal's process does this too, unless it was killed. */
function endSubprocesses(): void {
  if (process.platform === "win32") return;
  process.on("SIGTERM", () => undefined);
  process.kill(-process.pid, "SIGTERM");
}
