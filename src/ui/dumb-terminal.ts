import { createInterface } from "node:readline";
import type { Output } from "../repl/messages.ts";
import { EntryGatherer } from "../repl/text/entries.ts";
import type { Evaluator, Terminal } from "./conversation.ts";
import { Conversation } from "./conversation.ts";
import { CONTINUATION, PROMPT } from "./editor-rows.ts";
import type { History } from "./input/recall.ts";
import { drawnText } from "./output/drawn.ts";
import { streamOf } from "./output/plain.ts";

/** Lines that come closer together than this were pasted. */
const PASTE_GAP_MS = 20;

/** The shell for `TERM=dumb`. The terminal edits the line, and nothing is sent to it but text. */
export class DumbTerminal implements Terminal {
  readonly #output: NodeJS.WriteStream;
  readonly #conversation: Conversation;
  #gatherer = new EntryGatherer();
  /** The prompt or question that the cursor stands after. */
  #shown: string | undefined;
  #gapTimer: NodeJS.Timeout | undefined;

  constructor(output: NodeJS.WriteStream, evaluator: Evaluator, history: History) {
    this.#output = output;
    this.#conversation = new Conversation(evaluator, this, history);
  }

  open(banner: string): void {
    this.#output.write(`${banner}\n`);
    createInterface({ input: process.stdin, terminal: false })
      .on("line", (line) => this.#read(line))
      .on("close", () => {
        this.#submit(this.#gatherer.end());
        this.#conversation.quit();
      });
    process.on("SIGINT", () => {
      this.#gatherer = new EntryGatherer();
      this.#output.write("\n");
      this.#shown = undefined;
      if (this.#conversation.question === undefined) this.#conversation.interrupt();
      else this.#conversation.answer("");
      this.update();
    });
    this.#conversation.begin();
    this.update();
  }

  print(output: Output): void {
    if (this.#shown !== undefined) this.#output.write("\n");
    this.#shown = undefined;
    process[streamOf(output)].write(drawnText(output));
  }

  /** The terminal has echoed it already. */
  started(): void {}

  completed(): void {}

  lend<Result>(work: () => Result): Result {
    return work();
  }

  update(): void {
    const { question, isBusy } = this.#conversation;
    const prompt = this.#gatherer.wantsMore ? CONTINUATION : PROMPT;
    const wanted = question ?? (isBusy || this.#gapTimer ? undefined : prompt);
    if (wanted === undefined || wanted === this.#shown) return;
    this.#output.write(this.#shown === undefined ? wanted : `\n${wanted}`);
    this.#shown = wanted;
  }

  #read(line: string): void {
    this.#shown = undefined;
    if (this.#conversation.question === undefined) this.#submit(this.#gatherer.push(line));
    else this.#conversation.answer(line);
    clearTimeout(this.#gapTimer);
    this.#gapTimer = setTimeout(() => {
      this.#gapTimer = undefined;
      this.#submit(this.#gatherer.takeFinished());
      this.update();
    }, PASTE_GAP_MS);
  }

  #submit(entries: readonly string[]): void {
    for (const entry of entries) this.#conversation.submit(entry);
  }
}
