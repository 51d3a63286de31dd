import type { ChalkInstance } from "chalk";
import type { Completion, Output } from "../repl/messages.ts";
import type { Evaluator, Terminal } from "./conversation.ts";
import { Conversation } from "./conversation.ts";
import { CONTINUATION, PROMPT } from "./editor-rows.ts";
import { Editor } from "./input/editor.ts";
import type { Key } from "./input/keys.ts";
import { KeyParser } from "./input/keys.ts";
import { Prompt } from "./input/prompt.ts";
import type { History } from "./input/recall.ts";
import type { liveFrame, LiveState } from "./live-region.tsx";
import { coloursFor } from "./output/colours.ts";
import { columnsOf, drawnText } from "./output/drawn.ts";
import { highlight, painted } from "./output/highlight.ts";
import { streamOf } from "./output/plain.ts";
import { PROGRESS_DELAY_MS, progressBar } from "./output/progress.ts";
import type { Frame } from "./screen.ts";
import { Screen } from "./screen.ts";

const DEFAULT_ROWS = 24;
const TICK_MS = 100;
/** How long an Escape waits for the rest of a sequence. */
const ESCAPE_MS = 50;
/** How many keys ahead a line looks, to see whether the next one continues it. */
const LOOKAHEAD = 40;

/** The interactive shell on a terminal that can move its cursor. */
export class RichTerminal implements Terminal {
  readonly #output: NodeJS.WriteStream;
  readonly #colours: ChalkInstance;
  readonly #screen: Screen;
  readonly #prompt: Prompt;
  readonly #answer = new Editor();
  readonly #conversation: Conversation;
  readonly #evaluator: Evaluator;
  readonly #parser = new KeyParser();
  #liveFrame: typeof liveFrame | undefined;
  #inkLoading: Promise<void> | undefined;
  #keys: Key[] = [];
  /** The Tab that awaits its reply. Later keys wait with it. */
  #completionId: number | undefined;
  #lastCompletionId = 0;
  #escapeTimer: NodeJS.Timeout | undefined;
  #tickTimer: NodeJS.Timeout | undefined;

  constructor(output: NodeJS.WriteStream, evaluator: Evaluator, history: History) {
    this.#output = output;
    this.#colours = coloursFor(output);
    this.#screen = new Screen(output);
    this.#prompt = new Prompt(history);
    this.#evaluator = evaluator;
    this.#conversation = new Conversation(evaluator, this, history);
  }

  open(banner: string): void {
    this.#screen.take();
    process.on("exit", () => this.#screen.release());
    process.on("SIGCONT", () => {
      this.#screen.take();
      this.update();
    });
    // In raw mode Ctrl-C is a key. The signal is meant for a program that has borrowed the terminal.
    process.on("SIGINT", () => undefined);
    process.stdin.setEncoding("utf8").on("data", (data: string) => this.#read(data));
    this.#output.on("resize", () => {
      this.#screen.noteResize(columnsOf(this.#output));
      this.#evaluator.send({ kind: "resize", columns: columnsOf(this.#output) });
      this.update();
    });
    this.#printLines(this.#colours.dim(banner));
    this.#conversation.begin();
    this.update();
  }

  print(output: Output): void {
    this.#screen.print(streamOf(output), drawnText(output), { continuesLine: output.kind === "written" });
  }

  started(entry: string, ending = ""): void {
    const colours = this.#colours;
    const text = painted(highlight(entry), colours).replaceAll("\n", `\n${colours.dim(CONTINUATION)}`);
    this.#printLines(colours.cyan(PROMPT) + text + colours.dim(ending));
  }

  completed(id: number, completion: Completion): void {
    if (id !== this.#completionId) return;
    this.#completionId = undefined;
    this.#prompt.offer(completion);
    this.#pressKeys();
  }

  lend<Result>(work: () => Result): Result {
    this.#screen.release();
    try {
      return work();
    } finally {
      this.#screen.take();
    }
  }

  update(): void {
    this.#screen.draw(this.#frameOf(this.#liveState()));
    clearTimeout(this.#tickTimer);
    const { isBusy, hasStarted, question } = this.#conversation;
    if (isBusy && question === undefined) this.#tickTimer = setTimeout(() => this.update(), TICK_MS);
    else if (hasStarted && !this.#inkLoading) this.#tickTimer = setTimeout(() => this.#loadInk(), TICK_MS);
  }

  #frameOf(state: LiveState): Frame | undefined {
    const { line, progress, waiting, question, menu, hint } = state;
    const hasMore = Boolean(line?.text || progress || waiting.length > 0 || question || menu || hint);
    if (hasMore && this.#liveFrame) {
      const canvas = { columns: columnsOf(this.#output), colours: this.#colours };
      return this.#liveFrame(state, canvas, this.#output.rows || DEFAULT_ROWS);
    }
    if (hasMore) this.#loadInk();
    return line && { rows: [this.#colours.cyan(PROMPT)], cursor: { row: 0, column: PROMPT.length } };
  }

  /** The bare prompt needs no Ink, so Ink waits until the engine has started or there is more to draw. */
  #loadInk(): void {
    this.#inkLoading ??= import("./live-region.tsx").then((module) => {
      this.#liveFrame = module.liveFrame;
      this.update();
    });
  }

  #liveState(): LiveState {
    const { isBusy, isStuck, elapsedMs, fraction, detail, question, hasStarted } = this.#conversation;
    if (question !== undefined) return { waiting: [], question: question + this.#answer.text };
    const { editor, search, menu, isEmpty } = this.#prompt;
    const isSlow = isBusy && elapsedMs >= PROGRESS_DELAY_MS;
    const waiting = hasStarted || isSlow ? this.#conversation.waiting : [];
    const progress = isSlow ? progressBar(elapsedMs, fraction, columnsOf(this.#output), detail) : undefined;
    const stuckHint = isStuck ? "It will not stop. Ctrl-C again restarts the evaluator." : undefined;
    if (!search)
      return { progress, waiting, menu, hint: stuckHint, line: isBusy && isEmpty ? undefined : editor };
    const hint = `${search.hasFailed ? "no match in history" : "search history"}: ${search.query}`;
    return { progress, waiting, hint, line: { text: search.match, cursor: search.offset } };
  }

  #read(data: string): void {
    clearTimeout(this.#escapeTimer);
    this.#take(this.#parser.push(data));
    if (this.#parser.isUndecided)
      this.#escapeTimer = setTimeout(() => this.#take(this.#parser.flush()), ESCAPE_MS);
  }

  #take(keys: readonly Key[]): void {
    this.#keys = this.#keys.concat(keys);
    // A Tab waits for the evaluator. If that is busy, or the user has had enough, the next key gives up on it.
    const isCtrlC = (key: Key): boolean => key.kind === "named" && key.name === "ctrl-c";
    if (this.#conversation.isBusy || keys.some(isCtrlC)) this.#completionId = undefined;
    this.#pressKeys();
    this.update();
  }

  #pressKeys(): void {
    while (this.#keys.length > 0 && this.#completionId === undefined) this.#press(this.#keys.shift()!);
  }

  #press(key: Key): void {
    const name = key.kind === "named" ? key.name : undefined;
    if (name === "ctrl-z") return this.#suspend();
    if (name === "ctrl-l") return this.#screen.clear();
    if (this.#conversation.question !== undefined)
      return this.#pressInAnswer(key, this.#conversation.question);
    if (name === "ctrl-c") return this.#cancel();
    const request = this.#prompt.press(key, this.#keys.slice(0, LOOKAHEAD));
    switch (request?.kind) {
      case "submit":
        if (request.text !== "") this.#conversation.submit(request.text);
        else if (!this.#conversation.isBusy) this.started("");
        return;
      case "complete": {
        const { text, cursor } = this.#prompt.editor;
        this.#completionId = ++this.#lastCompletionId;
        return this.#evaluator.send({ kind: "complete", id: this.#completionId, text, cursor });
      }
      case "startPaste":
        this.started(":paste");
        return this.#printLines(this.#colours.dim("Ctrl-D runs the lines, and Ctrl-C drops them."));
      case "quit":
        return this.#conversation.quit();
      case undefined:
        return;
    }
  }

  #pressInAnswer(key: Key, question: string): void {
    const answer = this.#answer;
    if (key.kind !== "named") return answer.insert(key.text);
    if (!["enter", "ctrl-c", "ctrl-d"].includes(key.name)) return answer.press(key.name);
    const line = key.name === "enter" ? answer.text : "";
    if (this.#conversation.answer(line))
      this.print({ kind: "notice", tone: "warning", text: question + line });
    answer.reset();
  }

  #cancel(): void {
    if (this.#conversation.isBusy) return this.#conversation.interrupt();
    const { text } = this.#prompt.editor;
    this.started(text, text === "" ? "^C (Ctrl-D or :quit leaves)" : "^C");
    this.#prompt.clear();
  }

  #suspend(): void {
    if (process.platform === "win32") return;
    // The whole job stops, with whatever started the shell, such as npm.
    this.lend(() => process.kill(0, "SIGTSTP"));
  }

  #printLines(text: string): void {
    this.#screen.print(this.#output === process.stdout ? "stdout" : "stderr", `${text}\n`);
  }
}
