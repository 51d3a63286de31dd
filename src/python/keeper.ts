// A thread that owns the Python workers' processes, since the session's thread blocks while it waits for a reply.
import type { ChildProcess } from "node:child_process";
import { spawn } from "node:child_process";
import { writeSync } from "node:fs";
import { workerData } from "node:worker_threads";
import { TICK_MS } from "../engines/wake-signals.ts";
import type { PythonFailure } from "./interpreter.ts";
import { missingPython } from "./interpreter.ts";
import type { Death, KeeperSetup, ToKeeper } from "./messages.ts";

const STDERR = 2;

const { port, bell, isListening } = workerData as KeeperSetup;
const children = new Map<number, ChildProcess>();

port.on("message", (message: ToKeeper) => {
  if (message.kind === "start") start(message);
  else children.get(message.worker)?.kill("SIGKILL");
});

// A thread that is blocked in a read cannot be interrupted, so it is woken now and then.
setInterval(ring, TICK_MS);

function ring(): void {
  if (Atomics.exchange(isListening, 0, 0) === 1) writeSync(bell, ".");
}

function start({ worker, command, env, descriptors }: ToKeeper & { kind: "start" }): void {
  // What a function prints is no result, so it goes to stderr. The pipe only tells the worker that we are gone.
  const child = spawn(command, ["-u", "-m", "kindling_worker"], {
    env,
    stdio: ["ignore", STDERR, STDERR, "pipe", ...descriptors, bell],
  });
  children.set(worker, child);
  const end = (failure: PythonFailure): void => {
    if (!children.delete(worker)) return;
    port.postMessage({ worker, failure } satisfies Death);
    ring();
  };
  child.on("error", (error) => end(missingPython(error)));
  child.on("exit", (status, by) => {
    child.stdio[3]?.destroy();
    end({ kind: "crash", problem: by ? `was killed by ${by}` : `exited with status ${status}` });
  });
}
