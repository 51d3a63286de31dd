import { Script } from "node:vm";
import type { MessagePort } from "node:worker_threads";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { KindlingError } from "../../plan/errors.ts";
import { canceled } from "../query-guard.ts";
import type { Steps } from "../steps.ts";
import { waitFor } from "../steps.ts";
import { awaitMessage, newWakeSignals } from "../wake-signals.ts";
import type { Endpoint } from "./connection-string.ts";
import type { Answers, Envelope, Reply, Request, WorkerSetup } from "./messages.ts";

/** Only a script can be broken off by a signal, so the wait is handed to one. */
const WAIT = Symbol.for("kindling.wait");
const CALL_WAIT = new Script(`globalThis[Symbol.for("${WAIT.description}")]()`);

/** The blocking side of the thread that talks to the server. The sessions of one connection share it. */
export class Bridge {
  readonly #port: MessagePort;
  readonly #signals = newWakeSignals();
  readonly #worker: Worker;
  readonly #sessions = new Set<string>();
  readonly #closeAll = (): void => this.#sessions.forEach((sessionId) => this.close(sessionId));
  /** Those who wait aside, by the id of their request. */
  readonly #waiters = new Map<number, (reply: Reply) => void>();
  readonly #deliver = (reply: Reply): void => this.#waiters.get(reply.id)?.(reply);
  #lastId = 0;

  constructor(readonly endpoint: Endpoint) {
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    const workerData: WorkerSetup = { endpoint, port: port2, signals: this.#signals };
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
    const id = this.#ask(sessionId, request);
    return answerIn(this.#stoppingOnSigint(() => this.#waitFor(id, onTick))) as Answers[Sent["kind"]];
  }

  /** `call`, in steps. */
  calling<Sent extends Request>(
    sessionId: string,
    request: Sent,
    onTick?: () => void,
  ): Steps<Answers[Sent["kind"]]> {
    return waitFor({
      block: () => this.call(sessionId, request, onTick),
      aside: async (signal) =>
        answerIn(await this.#awaitAside(this.#ask(sessionId, request), signal)) as Answers[Sent["kind"]],
    });
  }

  /** Stops the session's jobs and releases it. */
  close(sessionId: string): void {
    if (!this.#sessions.delete(sessionId)) return;
    this.#waitFor(this.send(sessionId, { kind: "close" }));
    if (this.#sessions.size > 0) return;
    process.off("exit", this.#closeAll);
    for (const id of this.#waiters.keys()) this.#deliver(stopped(id));
    void this.#worker.terminate();
  }

  #ask(sessionId: string, request: Request): number {
    if (this.#sessions.has(sessionId)) return this.send(sessionId, request);
    throw new KindlingError("NO_ACTIVE_SESSION", "The session was stopped. Start a new one.");
  }

  #waitFor(id: number, onTick?: () => void): Reply {
    const receive = (): Reply | undefined => {
      for (let reply; (reply = receiveMessageOnPort(this.#port)?.message as Reply | undefined);) {
        if (reply.id === id) return reply;
        this.#deliver(reply);
      }
      onTick?.();
      return undefined;
    };
    return awaitMessage(this.#signals, receive) ?? stopped(id);
  }

  /** The port keeps the process alive while it has a listener, so it has one only while somebody waits. */
  async #awaitAside(id: number, signal: AbortSignal): Promise<Reply> {
    let abort = (): void => undefined;
    if (this.#waiters.size === 0) this.#port.on("message", this.#deliver);
    try {
      return await new Promise((resolve, reject) => {
        this.#waiters.set(id, resolve);
        signal.addEventListener("abort", (abort = () => reject(canceled())));
      });
    } finally {
      signal.removeEventListener("abort", abort);
      this.#waiters.delete(id);
      if (this.#waiters.size === 0) this.#port.off("message", this.#deliver);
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

function answerIn(reply: Reply): unknown {
  if (reply.kind === "failure") throw new KindlingError(reply.failure.errorClass, reply.failure.message);
  return reply.answer;
}

function stopped(id: number): Reply {
  const message = "The thread that talks to the cluster no longer answers. Start a new session.";
  return { kind: "failure", id, failure: { errorClass: "ENGINE_STOPPED", message } };
}
