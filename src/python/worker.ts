// The blocking side of the Python worker. One process serves every function, and starts when first needed.
import type { MessagePort } from "node:worker_threads";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { checkInterrupt } from "../engines/query-guard.ts";
import { errorOf, interpreter, pythonEnvironment } from "./interpreter.ts";
import type { Frame, FromRelay, Order, RelaySetup, Reply, ToRelay } from "./messages.ts";

const TICK_MS = 100;

let relay: RelaySetup | undefined;
let lastId = 0;
let isWaiting = false;
let abandonCheck: NodeJS.Immediate | undefined;

export function askWorker(header: Order, body?: Uint8Array): Frame<Exclude<Reply, { kind: "failed" }>> {
  const { port, signal } = (relay ??= startRelay());
  killIfAbandoned(port);
  // Ctrl-C unwinds the thread past every `finally`, and must not leave Python running.
  abandonCheck ??= setImmediate(() => {
    abandonCheck = undefined;
    killIfAbandoned(port);
  });
  const id = ++lastId;
  isWaiting = true;
  const order: ToRelay = {
    kind: "order",
    id,
    frame: { header, body },
    command: interpreter(),
    env: pythonEnvironment(),
  };
  port.postMessage(order);
  for (;;) {
    const seen = Atomics.load(signal, 0);
    const reply = receiveMessageOnPort(port)?.message as FromRelay | undefined;
    if (reply?.id === id) {
      isWaiting = false;
      const { header: answer, body: data } = reply.frame;
      if (answer.kind === "failed") throw errorOf(answer.failure);
      return { header: answer, body: data };
    }
    checkInterrupt(() => killIfAbandoned(port));
    if (!reply) Atomics.wait(signal, 0, seen, TICK_MS);
  }
}

function killIfAbandoned(port: MessagePort): void {
  if (isWaiting) port.postMessage({ kind: "kill" } satisfies ToRelay);
  isWaiting = false;
}

function startRelay(): RelaySetup {
  const { port1, port2 } = new MessageChannel();
  const signal = new Int32Array(new SharedArrayBuffer(4));
  const workerData: RelaySetup = { port: port2, signal };
  new Worker(new URL("./python-relay.js", import.meta.url), {
    workerData,
    transferList: [port2],
    execArgv: [],
  }).unref();
  return { port: port1, signal };
}
