import { MessageChannel, Worker } from "node:worker_threads";
import { Mailbox } from "./mailbox.ts";
import type { WorkerSetup } from "./messages.ts";
import { Signal } from "./messages.ts";
import { newSpillFolder } from "./spill-folders.ts";

/** The caller's end of an engine's thread. The first message on `port` must be the engine's options. */
export interface EngineThread extends WorkerSetup {
  readonly worker: Worker;
}

const START_PATIENCE_MS = 2000;

let spare: EngineThread | undefined;

/** Lets DuckDB open while the rest of Kindling does. The next session takes the thread. */
export function prestartEngine(): void {
  spare ??= startThread();
  // Ending a thread while it opens DuckDB aborts the process.
  process.on("exit", () => spare && Atomics.wait(spare.signals, Signal.hasStarted, 0, START_PATIENCE_MS));
}

export function takeThread(): EngineThread {
  const thread = spare ?? startThread();
  spare = undefined;
  return thread;
}

function startThread(): EngineThread {
  const requests = new MessageChannel();
  const answers = new MessageChannel();
  const shared = {
    signals: new Int32Array(new SharedArrayBuffer(Object.keys(Signal).length * 4)),
    callMemory: Mailbox.allocate(),
    answerMemory: Mailbox.allocate(),
    spillFolder: newSpillFolder(),
  };
  const workerData: WorkerSetup = { ...shared, port: requests.port2, answerPort: answers.port2 };
  // A worker inherits Node's flags, and dies on some of them.
  const worker = new Worker(new URL("./duckdb-worker.js", import.meta.url), {
    workerData,
    transferList: [requests.port2, answers.port2],
    execArgv: [],
  });
  worker.unref();
  return { ...shared, worker, port: requests.port1, answerPort: answers.port1 };
}
