import { canceled, setInterruptCheck } from "../engines/query-guard.ts";

/** One request's share of the session's thread. It can be stopped while it waits, and while it blocks. */
export class Turn {
  readonly #controller = new AbortController();
  readonly #stopFlag: Int32Array | undefined;
  readonly #stopped: Promise<never>;

  constructor(stopFlag?: Int32Array) {
    this.#stopFlag = stopFlag;
    this.#stopped = new Promise((_, reject) =>
      this.signal.addEventListener("abort", () => reject(canceled())),
    );
    this.#stopped.catch(() => undefined);
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  stop(): void {
    this.#controller.abort();
  }

  /** The outcome of the work, unless the turn is stopped first. */
  race<Result>(work: Promise<Result>): Promise<Result> {
    return Promise.race([work, this.#stopped]);
  }

  /** Does work that may block on the engine. */
  run<Result>(work: () => Result): Result {
    if (this.#isStopped()) throw canceled();
    // Ctrl-C at the prompt unwinds the thread past every `finally`, and the client must still get an answer.
    const ifUnwound = setImmediate(() => {
      setInterruptCheck(undefined);
      this.stop();
    });
    setInterruptCheck(() => this.#isStopped());
    try {
      return work();
    } finally {
      setInterruptCheck(undefined);
      clearImmediate(ifUnwound);
    }
  }

  #isStopped(): boolean {
    return this.signal.aborted || (this.#stopFlag !== undefined && Atomics.load(this.#stopFlag, 0) !== 0);
  }
}
