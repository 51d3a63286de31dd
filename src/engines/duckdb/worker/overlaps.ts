import type { Batch, Vector } from "../../../plan/vector.ts";
import { bytesOf } from "../../../plan/vector.ts";
import type { Caller } from "./caller.ts";

/** Enough batches to keep the closure busy while this thread waits for a processor. */
const MAX_AHEAD = 6;
/** Larger batches take long enough to need no queue, and one would hold much memory. */
const MAX_QUEUED_BYTES = 1 << 20;

interface CallQueue {
  readonly requestId: number;
  /** The calls whose rows have yet to be given back, oldest first. */
  readonly calls: number[];
  /** How many calls may be left unanswered. It is 0 once the input has ended. */
  ahead: number;
}

/** The closures that work on some batches while the engine makes the next. See `withOverlappedCalls`. */
export class Overlaps {
  readonly #caller: Caller;
  readonly #bySlot = new Map<number, CallQueue>();

  constructor(caller: Caller) {
    this.#caller = caller;
  }

  /** Runs a query that has such closures in these slots. */
  async during<Result>(
    slots: readonly number[],
    requestId: number,
    run: () => Promise<Result>,
  ): Promise<Result> {
    for (const slot of slots) this.#bySlot.set(slot, { requestId, calls: [], ahead: 1 });
    try {
      return await run();
    } finally {
      for (const slot of slots) {
        for (const call of this.#queueIn(slot).calls) this.#caller.abandon(call);
        this.#bySlot.delete(slot);
      }
    }
  }

  /** Hands over a batch, and gives the answers that are due. */
  exchange(slot: number, batch: Batch): Vector[] {
    const queue = this.#queueIn(slot);
    queue.calls.push(this.#caller.startClosure(slot, batch));
    const answers = this.#answersDue(queue);
    if (answers.length > 0 && queue.ahead > 0) {
      const isLarge = bytesOf([...batch.columns, ...answers]) > MAX_QUEUED_BYTES;
      queue.ahead = isLarge ? 1 : Math.min(queue.ahead + 1, MAX_AHEAD);
    }
    return answers;
  }

  /** Gives the answers that are left. Should a batch still follow, it is answered at once. */
  end(slot: number): Vector[] {
    const queue = this.#queueIn(slot);
    // If DuckDB had copied this part of the plan, the rows of the copies would be mixed.
    if (queue.ahead === 0) throw new Error("The input of an overlapped call ended twice.");
    queue.ahead = 0;
    return this.#answersDue(queue);
  }

  #answersDue({ requestId, calls, ahead }: CallQueue): Vector[] {
    const answers: Vector[] = [];
    while (calls.length > ahead) answers.push(this.#caller.answerTo(calls.shift()!, requestId));
    return answers;
  }

  #queueIn(slot: number): CallQueue {
    const queue = this.#bySlot.get(slot);
    if (!queue) throw new Error("An overlapped call was made after its query had answered.");
    return queue;
  }
}
