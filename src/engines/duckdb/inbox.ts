import type { MessagePort } from "node:worker_threads";
import { receiveMessageOnPort } from "node:worker_threads";
import type { StructVector } from "../../plan/vector.ts";
import type { Mailbox } from "./mailbox.ts";
import type { Reply } from "./messages.ts";

export type ClosureCall = Extract<Reply, { kind: "closureCall" }>;

/** What the engine's thread sends, by its two ways. Calls of closures come in the order in which they were made. */
export class Inbox {
  readonly #port: MessagePort;
  readonly #mailbox: Mailbox;
  #posted: Reply | undefined;
  #mailed: ClosureCall | undefined;

  constructor(port: MessagePort, mailbox: Mailbox) {
    this.#port = port;
    this.#mailbox = mailbox;
  }

  /** Other replies go before calls, since those may never let up. */
  next(): Reply | undefined {
    // Each way is looked at again after the other, which shows whatever was sent before that one's first.
    this.#mailed ??= this.#takeLetter();
    this.#posted ??= receiveMessageOnPort(this.#port)?.message as Reply | undefined;
    this.#mailed ??= this.#posted && this.#takeLetter();
    const [posted, mailed] = [this.#posted, this.#mailed];
    if (mailed && (!posted || (posted.kind === "closureCall" && mailed.call < posted.call))) {
      this.#mailed = undefined;
      return mailed;
    }
    this.#posted = undefined;
    return posted;
  }

  #takeLetter(): ClosureCall | undefined {
    const letter = this.#mailbox.take();
    if (!letter) return undefined;
    const { length, fields: columns } = letter.vector as StructVector;
    return { kind: "closureCall", call: letter.call, slot: letter.slot, batch: { length, columns } };
  }
}
