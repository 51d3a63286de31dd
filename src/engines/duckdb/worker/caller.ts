import { receiveMessageOnPort } from "node:worker_threads";
import type { Batch, Vector } from "../../../plan/vector.ts";
import type { ClosureAnswer, Reply, WorkerSetup } from "../messages.ts";
import { CLOSURE_FAILED, Signal } from "../messages.ts";

/** The caller's thread, as the engine's thread sees it. */
export class Caller {
  readonly #setup: WorkerSetup;
  #lastCall = 0;

  constructor(setup: WorkerSetup) {
    this.#setup = setup;
  }

  reply(reply: Reply): void {
    const { port, signals } = this.#setup;
    port.postMessage(reply);
    Atomics.add(signals, Signal.toCaller, 1);
    Atomics.notify(signals, Signal.toCaller);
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
    this.reply({ kind: "closureCall", call, slot, batch });
    for (;;) {
      const seen = Atomics.load(signals, Signal.toEngine);
      const answer = receiveMessageOnPort(answerPort)?.message as ClosureAnswer | undefined;
      if (answer?.call === call && answer.vector) return answer.vector;
      if (answer?.call === call || this.isCancelled(requestId)) throw new Error(`${CLOSURE_FAILED}${call}`);
      if (!answer) Atomics.wait(signals, Signal.toEngine, seen);
    }
  }
}
