// How the synchronous API serves a client without holding the thread. A call is unwound where it would wait for long,
// the wait happens aside, and the call is made again and finds the outcome. Nothing is lost by that, because it is
// unwound only where a failure must leave everything as it was.
import { isDeepStrictEqual } from "node:util";
import type { Steps } from "./steps.ts";
import { runSteps } from "./steps.ts";

/** A query changes nothing. A command does, at the latest when its outcome is used, so a call may have only one set aside. */
export type WorkKind = "query" | "command";

export interface LongWork<Result> {
  readonly kind: WorkKind;
  /** Equal in content whenever a call that is made again comes to the same work. */
  readonly key: unknown;
  steps(): Steps<Result>;
  /** Makes a result fit to be used more than once. */
  keep?(result: Result): Result;
  /** Frees a result that the call did not come back for. */
  discard?(result: Result): void;
}

interface Finished {
  readonly work: LongWork<unknown>;
  readonly outcome: PromiseSettledResult<unknown>;
  isUsed: boolean;
}

class Unwinding extends Error {}

let current: RepeatedCall<unknown> | undefined;

/** Blocks until the work is done, unless it is part of a `RepeatedCall`. */
export function doLongWork<Result>(work: LongWork<Result>): Result {
  return current ? current.meet(work) : runSteps(work.steps());
}

export function isInRepeatedCall(): boolean {
  return current !== undefined;
}

/** For a part of a `RepeatedCall` that changes something as it goes. Its long work blocks. */
export function withoutRepeating<Result>(part: () => Result): Result {
  return within(undefined, part);
}

/** An interrupt skips the `finally` that ends an attempt. */
export function endAttempt(): void {
  current = undefined;
}

/** A call that sets aside its long work of one kind. It must change nothing before it comes to such work. */
export class RepeatedCall<Result> {
  readonly #kind: WorkKind;
  readonly #call: () => Result;
  readonly #finished: Finished[] = [];
  #pending: LongWork<unknown> | undefined;

  constructor(kind: WorkKind, call: () => Result) {
    this.#kind = kind;
    this.#call = call;
  }

  /** `attempt` wraps each making of the call, and `runAside` does the waiting. */
  async run(
    attempt: <Outcome>(call: () => Outcome) => Outcome,
    runAside: (steps: Steps<unknown>) => Promise<unknown>,
  ): Promise<Result> {
    try {
      for (;;) {
        const attempted = attempt(() => this.#attempt());
        if ("result" in attempted) return attempted.result;
        const { work } = attempted;
        const [outcome] = await Promise.allSettled([runAside(kept(work))]);
        this.#finished.push({ work, outcome, isUsed: false });
      }
    } finally {
      for (const { work, outcome, isUsed } of this.#finished)
        if (!isUsed && outcome.status === "fulfilled") work.discard?.(outcome.value);
    }
  }

  meet<Outcome>(work: LongWork<Outcome>): Outcome {
    if (this.#pending) throw new Unwinding();
    if (work.kind !== this.#kind) return withoutRepeating(() => runSteps(work.steps()));
    const isOnce = work.kind === "command";
    const finished = this.#finished.find(
      (each) => !(isOnce && each.isUsed) && isDeepStrictEqual(each.work.key, work.key),
    );
    if (finished) {
      finished.isUsed = true;
      if (finished.outcome.status === "rejected") throw finished.outcome.reason;
      return finished.outcome.value as Outcome;
    }
    // A call that does not come back for its last outcome might never stop asking for others.
    if (this.#finished.some(({ isUsed }) => isOnce || !isUsed))
      return withoutRepeating(() => runSteps(work.steps()));
    this.#pending = work;
    throw new Unwinding();
  }

  /** The call may wrap or swallow the unwinding, so only `#pending` tells of it. */
  #attempt(): { readonly result: Result } | { readonly work: LongWork<unknown> } {
    try {
      const result = within(this, this.#call);
      if (!this.#pending) return { result };
    } catch (error) {
      if (!this.#pending) throw error;
    }
    const work = this.#pending;
    this.#pending = undefined;
    return { work };
  }
}

function* kept(work: LongWork<unknown>): Steps<unknown> {
  const result = yield* work.steps();
  return work.keep ? work.keep(result) : result;
}

function within<Result>(call: RepeatedCall<unknown> | undefined, work: () => Result): Result {
  const before = current;
  current = call;
  try {
    return work();
  } finally {
    current = before;
  }
}
