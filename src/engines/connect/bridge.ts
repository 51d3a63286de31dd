import { Script } from "node:vm";
import type { MessagePort } from "node:worker_threads";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { KindlingError } from "../../plan/errors.ts";
import type { Endpoint } from "./connection-string.ts";
import type { Answers, Envelope, Reply, Request, WorkerSetup } from "./messages.ts";

const TICK_MS = 100;
/** Counted in ticks and not by the clock, so that a suspended process does not take its thread for dead. */
const SILENT_TICKS_BEFORE_DEAD = 1200;

/** Only a script can be broken off by a signal, so the wait is handed to one. */
const WAIT = Symbol.for("kindling.wait");
const CALL_WAIT = new Script(`globalThis[Symbol.for("${WAIT.description}")]()`);

/** The blocking side of the thread that talks to the server. The sessions of one connection share it. */
export class Bridge {
  readonly #port: MessagePort;
  readonly #signal = new Int32Array(new SharedArrayBuffer(4));
  readonly #worker: Worker;
  readonly #sessions = new Set<string>();
  readonly #closeAll = (): void => this.#sessions.forEach((sessionId) => this.close(sessionId));
  #lastId = 0;

  constructor(readonly endpoint: Endpoint) {
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    const workerData: WorkerSetup = { endpoint, port: port2, signal: this.#signal };
    // A worker inherits Node's flags, and dies on some of them.
    this.#worker = new Worker(new URL("./connect-worker.js", import.meta.url), {
      workerData,
      transferList: [port2],
      execArgv: [],
    });
    this.#worker.unref();
    process.on("exit", this.#closeAll);
  }

  open(sessionId: string): void {
    this.#sessions.add(sessionId);
  }

  /** Sends a request whose reply nobody waits for. */
  send(sessionId: string, request: Request): number {
    const envelope: Envelope = { id: ++this.#lastId, sessionId, request };
    this.#port.postMessage(envelope);
    return envelope.id;
  }

  call<Sent extends Request>(sessionId: string, request: Sent, onTick?: () => void): Answers[Sent["kind"]] {
    if (!this.#sessions.has(sessionId)) {
      throw new KindlingError("NO_ACTIVE_SESSION", "The session was stopped. Start a new one.");
    }
    const id = this.send(sessionId, request);
    const reply = this.#stoppingOnSigint(() => this.#waitFor(id, onTick));
    if (reply.kind === "failure") throw new KindlingError(reply.failure.errorClass, reply.failure.message);
    return reply.answer as Answers[Sent["kind"]];
  }

  /** Stops the session's jobs and releases it. */
  close(sessionId: string): void {
    if (!this.#sessions.delete(sessionId)) return;
    this.#waitFor(this.send(sessionId, { kind: "close" }));
    if (this.#sessions.size > 0) return;
    process.off("exit", this.#closeAll);
    void this.#worker.terminate();
  }

  #waitFor(id: number, onTick?: () => void): Exclude<Reply, { kind: "heartbeat" }> {
    for (let silentTicks = 0; ;) {
      const seen = Atomics.load(this.#signal, 0);
      const reply = receiveMessageOnPort(this.#port)?.message as Reply | undefined;
      if (reply && reply.kind !== "heartbeat" && reply.id === id) return reply;
      if (reply) silentTicks = 0;
      if (reply || Atomics.wait(this.#signal, 0, seen, TICK_MS) !== "timed-out") continue;
      onTick?.();
      if (++silentTicks > SILENT_TICKS_BEFORE_DEAD) {
        const message = "The thread that talks to the cluster no longer answers. Start a new session.";
        return { kind: "failure", id, failure: { errorClass: "ENGINE_STOPPED", message } };
      }
    }
  }

  /** Where nobody handles Ctrl-C it ends the process at once, and would leave the job running on the cluster. */
  #stoppingOnSigint<Result>(wait: () => Result): Result {
    if (process.listenerCount("SIGINT") > 0) return wait();
    Reflect.set(globalThis, WAIT, wait);
    try {
      return CALL_WAIT.runInThisContext({
        breakOnSigint: true,
      }) as Result;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw error;
      this.#closeAll();
      process.kill(process.pid, "SIGINT");
      throw error;
    } finally {
      Reflect.deleteProperty(globalThis, WAIT);
    }
  }
}
