import type { WorkKind } from "../engines/long-work.ts";
import { endAttempt, RepeatedCall } from "../engines/long-work.ts";
import { canceled, setInterruptCheck } from "../engines/query-guard.ts";
import type { Requester, Steps } from "../engines/steps.ts";
import { runStepsAside } from "../engines/steps.ts";
import { inSlot } from "./slots.ts";

/** One request's share of the session's thread. It can be stopped while it waits, and while it blocks. */
export class Turn implements Requester {
  readonly #controller = new AbortController();
  readonly #usesSlots: boolean;
  readonly #stopFlag: Int32Array | undefined;
  readonly #stopped: Promise<never>;

  /** Only the embedded engine needs slots. */
  constructor(usesSlots: boolean, stopFlag?: Int32Array) {
    this.#usesSlots = usesSlots;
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
      endAttempt();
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

  /** Leaves the thread to the prompt and to other clients while the steps wait. */
  aside<Result>(steps: Steps<Result>): Promise<Result> {
    // Ctrl-C may unwind the start, which then never settles.
    const start = (): Promise<Result> => this.race(Promise.resolve().then(() => runStepsAside(steps, this)));
    return this.#usesSlots ? inSlot(start) : start();
  }

  /** Makes a call of the API, with its long work of one kind done aside. It must change nothing before that work. */
  call<Result>(kind: WorkKind, call: () => Result): Promise<Result> {
    return new RepeatedCall(kind, call).run(
      (attempt) => this.run(attempt),
      (steps) => this.aside(steps),
    );
  }

  #isStopped(): boolean {
    return this.signal.aborted || (this.#stopFlag !== undefined && Atomics.load(this.#stopFlag, 0) !== 0);
  }
}
