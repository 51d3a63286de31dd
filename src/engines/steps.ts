// Work that waits for an engine is written once, as a generator. It can then block the thread, or leave it to others.

/** One wait for an engine, in both its forms. */
export interface Wait<Result> {
  block(): Result;
  aside(signal: AbortSignal): Promise<Result>;
}

export type Steps<Result> = Generator<Wait<unknown>, Result, unknown>;

/** Whoever has steps run aside. */
export interface Requester {
  readonly signal: AbortSignal;
  /** Wraps each stretch between two waits, which may still block for a while. */
  run<Result>(stretch: () => Result): Result;
}

export function* waitFor<Result>(wait: Wait<Result>): Steps<Result> {
  return (yield wait) as Result;
}

export function isAside(): Steps<boolean> {
  return waitFor({ block: () => false, aside: () => Promise.resolve(true) });
}

/** Where steps run aside, lets the thread see to other things. */
export function pause(): Steps<void> {
  return waitFor({ block: () => undefined, aside: () => new Promise((resume) => setImmediate(resume)) });
}

export function runSteps<Result>(steps: Steps<Result>): Result {
  let next = steps.next();
  while (!next.done) {
    let result: unknown;
    try {
      result = next.value.block();
    } catch (error) {
      next = steps.throw(error);
      continue;
    }
    next = steps.next(result);
  }
  return next.value;
}

export async function runStepsAside<Result>(steps: Steps<Result>, requester: Requester): Promise<Result> {
  let resume = (): ReturnType<typeof steps.next> => steps.next();
  try {
    for (;;) {
      const next = requester.run(resume);
      if (next.done) return next.value;
      try {
        const result = await requester.run(() => next.value.aside(requester.signal));
        resume = () => steps.next(result);
      } catch (error) {
        resume = () => steps.throw(error);
      }
    }
  } finally {
    // A requester that was stopped resumes nothing, and the steps must still clean up.
    steps.return(undefined as never);
  }
}
