import { availableParallelism } from "node:os";
import { receiveMessageOnPort } from "node:worker_threads";
import type { Batch, Vector } from "../../../plan/vector.ts";
import { wakeCaller } from "../../wake-signals.ts";
import { Mailbox } from "../mailbox.ts";
import type { ClosureAnswer, Reply, WorkerSetup } from "../messages.ts";
import { CLOSURE_FAILED, Signal } from "../messages.ts";

/** About what a simple closure takes for a batch. With one processor, watching would only hold the closure up. */
const WATCH_MS = availableParallelism() > 1 ? 0.25 : 0;

/** The caller's thread, as the engine's thread sees it. */
export class Caller {
  readonly #setup: WorkerSetup;
  readonly #calls: Mailbox;
  readonly #answers: Mailbox;
  /** The calls that were started, each with its answer once that has come. */
  readonly #awaited = new Map<number, ClosureAnswer | undefined>();
  #lastCall = 0;

  constructor(setup: WorkerSetup) {
    this.#setup = setup;
    this.#calls = new Mailbox(setup.callMemory);
    this.#answers = new Mailbox(setup.answerMemory);
  }

  reply(reply: Reply): void {
    this.#setup.port.postMessage(reply);
    wakeCaller(this.#setup.signals);
  }

  isCancelled(requestId: number): boolean {
    return requestId <= Atomics.load(this.#setup.signals, Signal.cancelledUpTo);
  }

  reportProgress(percent: number): void {
    Atomics.store(this.#setup.signals, Signal.progress, percent < 0 ? -1 : Math.round(percent * 10));
  }

  /** Blocks until the caller has run the closure, or has abandoned the request. */
  runClosure(requestId: number, slot: number, batch: Batch): Vector {
    return this.answerTo(this.startClosure(slot, batch), requestId, WATCH_MS);
  }

  /** Gives the number of the call, whose answer must be taken or abandoned. */
  startClosure(slot: number, batch: Batch): number {
    const call = ++this.#lastCall;
    this.#awaited.set(call, undefined);
    const vector: Vector = { layout: "struct", length: batch.length, validity: null, fields: batch.columns };
    if (this.#calls.put({ call, slot, vector })) wakeCaller(this.#setup.signals);
    else this.reply({ kind: "closureCall", call, slot, batch });
    return call;
  }

  answerTo(call: number, requestId: number, watchMs = 0): Vector {
    const { signals } = this.#setup;
    for (;;) {
      const seen = Atomics.load(signals, Signal.toEngine);
      const answer = this.#receiveUpTo(call);
      if (answer || this.isCancelled(requestId)) {
        this.abandon(call);
        if (answer?.vector) return answer.vector;
        throw new Error(`${CLOSURE_FAILED}${call}`);
      }
      awaitChange(signals, seen, watchMs);
    }
  }

  abandon(call: number): void {
    this.#awaited.delete(call);
  }

  #receiveUpTo(call: number): ClosureAnswer | undefined {
    while (!this.#awaited.get(call)) {
      const answer =
        this.#answers.take() ??
        (receiveMessageOnPort(this.#setup.answerPort)?.message as ClosureAnswer | undefined);
      if (!answer) break;
      if (this.#awaited.has(answer.call)) this.#awaited.set(answer.call, answer);
    }
    return this.#awaited.get(call);
  }
}

/** Watches for an answer for a moment before sleeping, since being woken takes as long as many closures do. */
function awaitChange(signals: Int32Array, seen: number, watchMs: number): void {
  const end = performance.now() + watchMs;
  while (performance.now() < end) {
    if (Atomics.load(signals, Signal.toEngine) !== seen) return;
  }
  Atomics.wait(signals, Signal.toEngine, seen);
}
