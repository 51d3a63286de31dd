// The blocking side of the Python workers. Each starts when it is first given an order.
import { readSync } from "node:fs";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { checkInterrupt } from "../engines/query-guard.ts";
import { Channel, openBell } from "./channel.ts";
import type { PythonFailure } from "./interpreter.ts";
import { errorOf, interpreter, pythonEnvironment } from "./interpreter.ts";
import type { Death, Frame, KeeperSetup, Order, Reply, ToKeeper } from "./messages.ts";

type Answer = Frame<Exclude<Reply, { kind: "failed" }>>;

interface Process {
  readonly id: number;
  readonly channel: Channel;
  failure?: PythonFailure;
}

const rings = Buffer.alloc(256);
/** Those whose death has not been heard of, by id. */
const processes = new Map<number, Process>();
let keeper: KeeperSetup | undefined;
let lastId = 0;

/** One Python process at a time, and another after it has ended. */
export class PythonWorker {
  #process: Process | undefined;
  #owesReply = false;
  /** False for an order that is left to run while the thread does other things. */
  #isAwaited = false;
  #hasAbandonCheck = false;

  ask(header: Order, body?: Uint8Array): Answer {
    this.send(header, body);
    return this.wait();
  }

  send(header: Order, body?: Uint8Array, { isAwaited = true } = {}): void {
    this.abandon();
    noteDeaths();
    if (!this.#process || this.#process.failure) this.#process = startProcess();
    this.#owesReply = true;
    this.#isAwaited = isAwaited;
    if (!this.#hasAbandonCheck) this.#checkAtNextTurn();
    this.#process.channel.send({ header, body });
  }

  /** Ctrl-C unwinds the thread past every `finally`, and must not leave Python running. */
  #checkAtNextTurn(): void {
    setImmediate(() => {
      this.#hasAbandonCheck = false;
      if (this.#isAwaited) this.abandon();
    });
    this.#hasAbandonCheck = true;
  }

  /** Whether an order that nobody awaited has been carried out. Its answer is dropped. */
  get isFree(): boolean {
    noteDeaths();
    if (this.#owesReply && !this.#isAwaited && this.#receive()) this.#owesReply = false;
    return !this.#owesReply;
  }

  /** Gives the answer to the last order. */
  wait(): Answer {
    let reply: Frame<Reply> | undefined;
    while (!(reply = this.#receive())) {
      checkInterrupt(() => this.abandon());
      sleep();
      noteDeaths();
    }
    this.#owesReply = false;
    const { header, body } = reply;
    if (header.kind === "failed") throw errorOf(header.failure);
    return { header, body };
  }

  #receive(): Frame<Reply> | undefined {
    const { channel, failure } = this.#process!;
    return failure ? { header: { kind: "failed", failure } } : channel.receive();
  }

  /** Ends the process if it is still at work on an order. */
  abandon(): void {
    if (!this.#owesReply) return;
    keeper!.port.postMessage({ kind: "kill", worker: this.#process!.id } satisfies ToKeeper);
    this.#process = undefined;
    this.#owesReply = false;
  }
}

function startProcess(): Process {
  const { port } = (keeper ??= startKeeper());
  const started: Process = { id: ++lastId, channel: new Channel() };
  processes.set(started.id, started);
  port.postMessage({
    kind: "start",
    worker: started.id,
    command: interpreter(),
    env: pythonEnvironment(),
    descriptors: started.channel.descriptors,
  } satisfies ToKeeper);
  return started;
}

function startKeeper(): KeeperSetup {
  const { port1, port2 } = new MessageChannel();
  const shared = { bell: openBell(), isListening: new Int32Array(new SharedArrayBuffer(4)) };
  const workerData: KeeperSetup = { ...shared, port: port2 };
  const options = { workerData, transferList: [port2], execArgv: [] };
  new Worker(new URL("./python-keeper.js", import.meta.url), options).unref();
  return { ...shared, port: port1 };
}

function noteDeaths(): void {
  for (let death; (death = keeper && (receiveMessageOnPort(keeper.port)?.message as Death | undefined));) {
    const ended = processes.get(death.worker)!;
    processes.delete(death.worker);
    ended.failure = death.failure;
    ended.channel.close();
  }
}

/** Until any worker answers or dies, or for a tick at most. */
function sleep(): void {
  const { bell, isListening } = keeper!;
  Atomics.store(isListening, 0, 1);
  try {
    readSync(bell, rings);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EINTR") throw error;
  }
  Atomics.store(isListening, 0, 0);
}
