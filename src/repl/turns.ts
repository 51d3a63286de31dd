import type { Task } from "./evaluate/task.ts";
import { startTask } from "./evaluate/task.ts";

interface Turn {
  readonly work: () => Promise<boolean>;
  readonly end: (succeeded: boolean) => void;
}

/**
 * Lets entries and reloads run one at a time, in the order in which they came. It is a queue and not a chain of
 * promises, since an interrupt discards the microtasks that are pending.
 */
export class Turns {
  readonly #waiting: Turn[] = [];
  #running: (Turn & { readonly task: Task }) | undefined;

  /** `work` must not throw. Gives its verdict, or false if it was interrupted. */
  take(work: () => Promise<boolean>): Promise<boolean> {
    return new Promise((end) => {
      this.#waiting.push({ work, end });
      this.#advance();
    });
  }

  /** Gives up the running work, wherever it stands, and what waits. */
  interrupt(): void {
    this.#running?.task.abandon();
    this.#running?.end(false);
    this.#running = undefined;
    for (const { end } of this.#waiting.splice(0)) end(false);
  }

  #advance(): void {
    const next = this.#running ? undefined : this.#waiting.shift();
    if (!next) return;
    const turn = (this.#running = { ...next, task: startTask() });
    void turn.work().then((succeeded) => {
      if (this.#running !== turn) return;
      this.#running = undefined;
      turn.end(succeeded);
      this.#advance();
    });
  }
}
