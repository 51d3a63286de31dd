/** One piece of the shell's work, such as an entry or a reload, which an interrupt can end at any point. */
export class Task {
  #isAbandoned = false;
  readonly #cleanUps = new Set<() => void>();

  get isAbandoned(): boolean {
    return this.#isAbandoned;
  }

  /** An interrupt skips `finally` blocks, so `cleanUp` is called for them if it comes during `work`. */
  async onInterrupt<Result>(cleanUp: () => void, work: () => Promise<Result>): Promise<Result> {
    this.#cleanUps.add(cleanUp);
    try {
      return await work();
    } finally {
      this.#cleanUps.delete(cleanUp);
    }
  }

  abandon(): void {
    this.#isAbandoned = true;
    if (running === this) running = new Task();
    for (const cleanUp of [...this.#cleanUps].reverse()) cleanUp();
    this.#cleanUps.clear();
  }
}

/** The task whose code last started or resumed. Like the thread, there is one. */
let running = new Task();

export function currentTask(): Task {
  return running;
}

export function startTask(): Task {
  return (running = new Task());
}

/** Settles as `value` does, unless the task that waits is abandoned first. Then it never settles. */
export async function pause<Value>(value: Value): Promise<Awaited<Value>> {
  const waiting = running;
  try {
    // A real await keeps the user's frame in the stack of what is thrown later.
    return await value;
  } finally {
    if (waiting.isAbandoned) await never();
    running = waiting;
  }
}

/** For `for await`: pauses before each item. */
export async function* iterate<Item>(items: AsyncIterable<Item> | Iterable<Item>): AsyncGenerator<Item> {
  const waiting = running;
  for await (const item of items) {
    if (waiting.isAbandoned) break;
    running = waiting;
    yield item;
  }
  if (waiting.isAbandoned) await never();
}

function never(): Promise<never> {
  return new Promise(() => undefined);
}
