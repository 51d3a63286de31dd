import { spawnSync } from "node:child_process";
import type { Answers, Completion, FromEvaluator, Output, Question, ToEvaluator } from "../repl/messages.ts";
import type { History } from "./input/recall.ts";

/** How long an interrupt may go unanswered before another Ctrl-C restarts the evaluator. */
const STUCK_AFTER_MS = 2000;
/** A query reports ten times a second, so an older report is of one that has ended. */
const PROGRESS_LIFE_MS = 300;

/** The process that runs the user's code. */
export interface Evaluator {
  listen(onMessages: (messages: readonly FromEvaluator[]) => void, onDeath: (cause: string) => void): void;
  send(message: ToEvaluator): void;
  answer(answer: Answers[keyof Answers]): void;
  interrupt(): void;
  kill(): void;
  restart(): void;
  /** Ends it, and then this process. */
  quit(status: number): void;
}

/** What a terminal must do for a conversation. */
export interface Terminal {
  print(output: Output): void;
  /** An entry's turn has come. */
  started(entry: string): void;
  completed(id: number, completion: Completion): void;
  /** Lets another program have the terminal for the length of `work`. */
  lend<Result>(work: () => Result): Result;
  /** Something that it shows has changed. */
  update(): void;
}

/** The terminal's side of the talk with the evaluator: whose turn it is, and what is asked. */
export class Conversation {
  readonly waiting: string[] = [];
  /** A yes or no that the evaluator is blocked on. */
  question: string | undefined;

  readonly #evaluator: Evaluator;
  readonly #terminal: Terminal;
  readonly #history: History;
  #hasStarted = false;
  #isReloading = false;
  #isRunning = false;
  #wantsQuit = false;
  #busySince = performance.now();
  #interruptedAt: number | undefined;
  #interruptCount = 0;
  #hasFailedByInterrupt = false;
  #progress: { fraction?: number; detail?: string; at: number } = { at: -Infinity };

  constructor(evaluator: Evaluator, terminal: Terminal, history: History) {
    this.#evaluator = evaluator;
    this.#terminal = terminal;
    this.#history = history;
  }

  /** Whether Ctrl-C has something to stop. */
  get isBusy(): boolean {
    return (
      this.#isRunning || this.#isReloading || this.#interruptedAt !== undefined || this.waiting.length > 0
    );
  }

  get hasStarted(): boolean {
    return this.#hasStarted;
  }

  get elapsedMs(): number {
    return performance.now() - this.#busySince;
  }

  get fraction(): number | undefined {
    return performance.now() - this.#progress.at < PROGRESS_LIFE_MS ? this.#progress.fraction : undefined;
  }

  get detail(): string | undefined {
    return this.fraction === undefined ? undefined : this.#progress.detail;
  }

  get isStuck(): boolean {
    return performance.now() - (this.#interruptedAt ?? Infinity) > STUCK_AFTER_MS;
  }

  begin(): void {
    this.#evaluator.listen(
      (messages) => {
        for (const message of messages) this.#receive(message);
        this.#advance();
        this.#terminal.update();
      },
      (cause) => this.#onDeath(cause),
    );
  }

  submit(entry: string): void {
    this.waiting.push(entry);
    this.#advance();
    this.#history.add(entry);
  }

  /** Ctrl-D waits for the entries before it. */
  quit(): void {
    this.#wantsQuit = true;
    this.#advance();
  }

  /** Takes a typed line as the answer. Gives false if it is neither yes nor no. */
  answer(line: string): boolean {
    const word = line.trim().toLowerCase();
    if (!/^(y|yes|n|no|)$/.test(word)) return false;
    this.question = undefined;
    this.#busySince = performance.now();
    this.#evaluator.answer(word === "" ? null : word.startsWith("y"));
    return true;
  }

  /** Stops what runs, and drops what waits. */
  interrupt(): void {
    this.waiting.length = 0;
    this.#wantsQuit = false;
    if (this.isStuck) return this.#evaluator.kill();
    if (this.#interruptedAt !== undefined || !this.isBusy) return;
    this.#interruptedAt = performance.now();
    this.#evaluator.interrupt();
  }

  #advance(): void {
    if (!this.#hasStarted || this.#isRunning || this.#isReloading || this.#interruptedAt !== undefined)
      return;
    const entry = this.waiting.shift();
    if (entry === undefined) return this.#wantsQuit ? this.#evaluator.quit(0) : undefined;
    this.#isRunning = true;
    this.#busySince = performance.now();
    this.#evaluator.send({ kind: "entry", text: entry, interruptsBefore: this.#interruptCount });
    this.#terminal.started(entry);
  }

  #receive(message: FromEvaluator): void {
    switch (message.kind) {
      case "busy":
        if (!this.#isRunning) this.#busySince = performance.now();
        this.#isReloading = true;
        return;
      case "idle":
        this.#isReloading = false;
        this.#hasStarted = true;
        return;
      case "done":
        this.#isRunning = false;
        return;
      case "interrupted":
        return this.#onInterrupted();
      case "error":
        // Ctrl-C also ends the entry's subprocesses, and their failure is no news.
        if (this.#interruptedAt === undefined) return this.#terminal.print(message);
        this.#hasFailedByInterrupt = true;
        return;
      case "progress":
        this.#progress = { fraction: message.fraction, detail: message.detail, at: performance.now() };
        return;
      case "question":
        return this.#ask(message.question);
      case "completion":
        return this.#terminal.completed(message.id, message.completion);
      case "quit":
        this.waiting.length = 0;
        return this.quit();
      default:
        return this.#terminal.print(message);
    }
  }

  #ask(question: Question): void {
    if (question.kind === "confirm") this.question = `${question.text} [y/N] `;
    else if (question.kind === "history") this.#evaluator.answer(this.#history.entries);
    else {
      const { command, folder } = question;
      const { status } = this.#terminal.lend(() =>
        spawnSync(command, { shell: true, stdio: "inherit", cwd: folder }),
      );
      this.#busySince = performance.now();
      this.#evaluator.answer(status ?? 1);
    }
  }

  #onInterrupted(): void {
    if (this.#isRunning || this.#isReloading || this.#hasFailedByInterrupt)
      this.#terminal.print({ kind: "notice", tone: "warning", text: "Interrupted." });
    this.#isRunning = this.#isReloading = this.#hasFailedByInterrupt = false;
    this.#hasStarted = true;
    this.#interruptedAt = undefined;
    this.#interruptCount++;
  }

  #onDeath(cause: string): void {
    // One that never started would fail again, and has said why.
    if (!this.#hasStarted && !this.#isReloading) return this.#evaluator.quit(2);
    const text = `The evaluator died (${cause}). Starting a new one; the bindings are lost, the history is not.`;
    this.#terminal.print({ kind: "notice", tone: "warning", text });
    this.#hasStarted = this.#isRunning = this.#isReloading = false;
    this.question = this.#interruptedAt = undefined;
    this.#interruptCount = 0;
    this.#evaluator.restart();
    this.#terminal.update();
  }
}
