import { rmSync } from "node:fs";
import type { MessagePort } from "node:worker_threads";
import { KindlingError } from "../../plan/errors.ts";
import type { Closure } from "../../plan/typed-expression.ts";
import type { EngineOptions, Progress } from "../engine.ts";
import {
  canceled,
  checkInterrupt,
  checkQueriesAllowed,
  interruptCheck,
  setInterruptCheck,
} from "../query-guard.ts";
import { awaitMessage, TICK_MS } from "../wake-signals.ts";
import { translateError } from "./errors.ts";
import type { ClosureCall } from "./inbox.ts";
import { Inbox } from "./inbox.ts";
import { Mailbox } from "./mailbox.ts";
import type { ClosureAnswer, Envelope, Page, Reply, Request } from "./messages.ts";
import { CLOSURE_FAILED, Signal, STREAM_BROKE } from "./messages.ts";
import { takeThread } from "./thread.ts";

/** How long the thread attends to queries that run aside, between two turns of its event loop. */
const SLICE_MS = 5;

/** A query's closures. A streamed query keeps calling them while other requests are waited for. */
interface Client {
  readonly closures: ReadonlyMap<number, Closure>;
  /** What they threw, by the number of the call. */
  readonly thrown: Map<number, unknown>;
  /** For a closure that blocks, whoever is waiting when it is called. */
  readonly isInterrupted: (() => boolean) | undefined;
}

/** A streamed query failed in the engine, for a reason that only running it again will tell. */
export class BrokenStream extends Error {}

/** The blocking side of the engine's thread: it sleeps until the reply comes, and runs closures when woken for them. */
export class Bridge {
  onProgress: ((progress: Progress) => void) | undefined;

  readonly #signals: Int32Array;
  readonly #port: MessagePort;
  readonly #answerPort: MessagePort;
  readonly #inbox: Inbox;
  readonly #answers: Mailbox;
  readonly #spillFolder: string;
  readonly #closeOnExit = (): void => this.close();
  /** By the id of the request that started the query. */
  readonly #clients = new Map<number, Client>();
  /** The queries that run aside, by the id of their request. */
  readonly #aside = new Map<number, { resolve(page: Page): void; reject(error: unknown): void }>();
  #nextSlice: NodeJS.Immediate | undefined;
  #lastId = 0;
  #isInClosure = false;
  #deathMessage: string | undefined;

  constructor(options: EngineOptions) {
    const { worker, signals, port, answerPort, callMemory, answerMemory, spillFolder } = takeThread();
    this.#signals = signals;
    this.#port = port;
    this.#answerPort = answerPort;
    this.#inbox = new Inbox(port, new Mailbox(callMemory));
    this.#answers = new Mailbox(answerMemory);
    this.#spillFolder = spillFolder;
    port.postMessage(options);
    worker.on("error", (error: Error) => (this.#deathMessage ??= error.message));
    process.on("exit", this.#closeOnExit);
  }

  call(request: Request, closures?: ReadonlyMap<number, Closure>): Page {
    checkQueriesAllowed();
    if (this.#deathMessage !== undefined) throw this.#stopped();
    if (this.#isInClosure) {
      throw new KindlingError(
        "UNSUPPORTED_FEATURE.NESTED_ACTION",
        "A function that runs on the data cannot start a query. Collect what it needs beforehand, or use a join.",
      );
    }
    const id = this.send(request);
    const queryId = request.kind === "fetch" ? request.cursor : id;
    if (closures) this.#clients.set(id, { closures, thrown: new Map(), isInterrupted: interruptCheck() });
    const reportProgress = this.#progressReporter(performance.now());
    const onTick = (): void => {
      reportProgress();
      checkInterrupt(() => this.#interrupt(queryId));
    };
    for (;;) {
      const reply = this.#nextReply(onTick);
      if ("id" in reply && reply.id === id) return this.#conclude(reply, queryId);
      this.#attend(reply);
      if (reply.kind === "died") throw this.#stopped();
    }
  }

  /** Like `call`, but the thread goes on with other work, which may run queries of its own. */
  callAside(request: Request, closures: ReadonlyMap<number, Closure>, signal: AbortSignal): Promise<Page> {
    if (this.#deathMessage !== undefined) throw this.#stopped();
    if (signal.aborted) throw canceled();
    const id = this.send(request);
    this.#clients.set(id, { closures, thrown: new Map(), isInterrupted: interruptCheck() });
    signal.addEventListener("abort", () => this.#interrupt(id));
    if (!this.#nextSlice) this.#nextSlice = setImmediate(() => this.#attendAside());
    return new Promise((resolve, reject) => this.#aside.set(id, { resolve, reject }));
  }

  #attendAside(): void {
    const count = this.#aside.size;
    this.#nextSlice = count > 0 ? setImmediate(() => this.#attendAside()) : undefined;
    const end = performance.now() + SLICE_MS;
    while (count > 0 && this.#aside.size === count && performance.now() < end) {
      const seen = Atomics.load(this.#signals, Signal.toCaller);
      const reply = this.#inbox.next();
      if (reply) this.#attend(reply);
      else Atomics.wait(this.#signals, Signal.toCaller, seen, SLICE_MS);
    }
  }

  /** For a reply that no blocked caller waits for. */
  #attend(reply: Reply): void {
    if (reply.kind === "closureCall") return this.#serve(reply);
    if (reply.kind === "died") {
      this.#deathMessage = reply.message;
      return this.#failAside(this.#stopped());
    }
    const waiter = this.#aside.get(reply.id);
    this.#aside.delete(reply.id);
    try {
      waiter?.resolve(this.#conclude(reply, reply.id));
    } catch (error) {
      waiter?.reject(error);
    }
  }

  #failAside(error: KindlingError): void {
    for (const waiter of this.#aside.values()) waiter.reject(error);
    this.#aside.clear();
  }

  #interrupt(query: number): void {
    this.#clients.delete(query);
    this.send({ kind: "interrupt", query });
    this.#aside.get(query)?.reject(canceled());
    this.#aside.delete(query);
  }

  #conclude(reply: Extract<Reply, { id: number }>, queryId: number): Page {
    const thrown = this.#clients.get(queryId)?.thrown;
    if (reply.kind === "failed" || reply.page.cursor === undefined) this.#clients.delete(queryId);
    if (reply.kind === "done") return reply.page;
    throw failureOf(reply.message, thrown);
  }

  /** Drops the rest of a result. */
  release(cursor: number): void {
    this.#clients.delete(cursor);
    this.send({ kind: "release", cursor });
  }

  /** Sends a request whose reply nobody waits for. */
  send(request: Request): number {
    const envelope: Envelope = { id: ++this.#lastId, request };
    this.#port.postMessage(envelope);
    return envelope.id;
  }

  cancel(): void {
    this.#isInClosure = false;
    setInterruptCheck(undefined);
    this.#clients.clear();
    this.#failAside(canceled());
    Atomics.store(this.#signals, Signal.cancelledUpTo, this.#lastId);
    this.#wakeEngine();
    this.send({ kind: "cancel" });
  }

  /** Ending the thread in mid-query would abort the process, so this interrupts it and waits. */
  close(): void {
    process.off("exit", this.#closeOnExit);
    try {
      if (this.#deathMessage !== undefined) return;
      this.cancel();
      this.call({ kind: "close" });
    } catch {
      // An engine that has died needs no closing.
    } finally {
      this.#deathMessage ??= "the session was stopped";
      rmSync(this.#spillFolder, { recursive: true, force: true });
    }
  }

  #nextReply(onTick: () => void): Reply {
    const reply = awaitMessage(this.#signals, () => {
      onTick();
      return this.#inbox.next();
    });
    return reply ?? { kind: "died", message: "it no longer answers" };
  }

  #progressReporter(startedAt: number): () => void {
    let reportedAt = startedAt;
    return () => {
      const now = performance.now();
      if (!this.onProgress || now - reportedAt < TICK_MS) return;
      reportedAt = now;
      const thousandths = Atomics.load(this.#signals, Signal.progress);
      this.onProgress({
        elapsedMs: now - startedAt,
        fraction: thousandths < 0 ? undefined : thousandths / 1000,
      });
    };
  }

  /** A call for an unknown closure comes from an abandoned query, and is answered as failed. */
  #serve({ call, slot, batch }: ClosureCall): void {
    const client = [...this.#clients.values()].find(({ closures }) => closures.has(slot));
    let answer: ClosureAnswer = { call };
    const waitersCheck = interruptCheck();
    setInterruptCheck(client?.isInterrupted);
    this.#isInClosure = true;
    try {
      answer = { call, vector: client?.closures.get(slot)!.run(batch) };
    } catch (error) {
      client?.thrown.set(call, error);
    }
    this.#isInClosure = false;
    setInterruptCheck(waitersCheck);
    const { vector } = answer;
    if (!vector || !this.#answers.put({ call, slot, vector })) this.#answerPort.postMessage(answer);
    this.#wakeEngine();
  }

  #wakeEngine(): void {
    Atomics.add(this.#signals, Signal.toEngine, 1);
    Atomics.notify(this.#signals, Signal.toEngine);
  }

  #stopped(): KindlingError {
    return new KindlingError(
      "ENGINE_STOPPED",
      `The engine is not running: ${this.#deathMessage}. Start a new session.`,
    );
  }
}

function failureOf(message: string, thrown: ReadonlyMap<number, unknown> = new Map()): unknown {
  if (message === STREAM_BROKE) return thrown.size > 0 ? [...thrown.values()][0] : new BrokenStream();
  const at = message.indexOf(CLOSURE_FAILED);
  const call = at < 0 ? NaN : parseInt(message.slice(at + CLOSURE_FAILED.length), 10);
  return thrown.has(call) ? thrown.get(call) : translateError(message);
}
