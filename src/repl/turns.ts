import type { Task } from "./evaluate/task.ts";
import { startTask } from "./evaluate/task.ts";

/** Lets entries and reloads run one at a time, in the order in which they came. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();
  #running: Task | undefined;

  get isBusy(): boolean {
    return this.#running !== undefined;
  }

  /** `work` must not throw. Gives its verdict, or false if it was interrupted. */
  take(work: () => Promise<boolean>): Promise<boolean> {
    const turn = this.#last.then(() => this.#run(work));
    this.#last = turn;
    return turn;
  }

  /** Gives up the running work, wherever it stands. */
  interrupt(): void {
    this.#running?.abandon();
  }

  #run(work: () => Promise<boolean>): Promise<boolean> {
    const task = (this.#running = startTask());
    return new Promise((resolve) => {
      const end = (succeeded: boolean): void => {
        if (this.#running === task) this.#running = undefined;
        resolve(succeeded);
      };
      void task.onInterrupt(() => end(false), work).then(end);
    });
  }
}
