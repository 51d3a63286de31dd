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
    const { answerPort, signals } = this.#setup;
    const call = ++this.#lastCall;
    const vector: Vector = { layout: "struct", length: batch.length, validity: null, fields: batch.columns };
    if (this.#calls.put({ call, slot, vector })) wakeCaller(this.#setup.signals);
    else this.reply({ kind: "closureCall", call, slot, batch });
    for (;;) {
      const seen = Atomics.load(signals, Signal.toEngine);
      const answer =
        this.#answers.take() ?? (receiveMessageOnPort(answerPort)?.message as ClosureAnswer | undefined);
      if (answer?.call === call && answer.vector) return answer.vector;
      if (answer?.call === call || this.isCancelled(requestId)) throw new Error(`${CLOSURE_FAILED}${call}`);
      if (!answer) awaitChange(signals, Signal.toEngine, seen);
    }
  }
}

/** Watches the word for a moment before sleeping, since being woken takes as long as many closures do. */
function awaitChange(signals: Int32Array, word: number, seen: number): void {
  const end = performance.now() + WATCH_MS;
  while (performance.now() < end) {
    if (Atomics.load(signals, word) !== seen) return;
  }
  Atomics.wait(signals, word, seen);
}
