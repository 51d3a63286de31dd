import type { ChildProcess } from "node:child_process";
import { spawn } from "node:child_process";
import type { Writable } from "node:stream";
import { fileURLToPath } from "node:url";
import type { Answers, FromEvaluator, ToEvaluator } from "../repl/messages.ts";
import type { Evaluator } from "../ui/conversation.ts";
import type { EvaluatorSetup } from "./evaluator/channels.ts";
import { Channel, MessageDecoder } from "./evaluator/channels.ts";

/** How long the evaluator gets to clean up before it is killed. */
const EXIT_GRACE_MS = 3000;
const LAST_OUTPUT_MS = 200;
const HAS_PROCESS_GROUPS = process.platform !== "win32";

type Listeners = Parameters<Evaluator["listen"]>;
type Setup = Omit<EvaluatorSetup, "columns"> & { readonly columns: () => number };

/** Starts, feeds and ends the child that runs the user's code. It leads a process group, so that nothing it starts is left behind. */
export class EvaluatorProcess implements Evaluator {
  readonly #setup: Setup;
  #child: ChildProcess;
  /** Settles when the child has ended. */
  #ending: Promise<unknown> = Promise.resolve();
  /** The terminal takes longer to load than the child may take to speak. */
  readonly #listeners: Promise<Listeners>;
  #setListeners: (listeners: Listeners) => void = () => undefined;
  #isQuitting = false;

  constructor(setup: Setup) {
    this.#setup = setup;
    this.#listeners = new Promise((resolve) => (this.#setListeners = resolve));
    this.#child = this.#start(setup);
    process.on("exit", () => this.kill());
  }

  listen(...listeners: Listeners): void {
    this.#setListeners(listeners);
  }

  send(message: ToEvaluator): void {
    this.#write(Channel.requests, message);
  }

  answer(answer: Answers[keyof Answers]): void {
    this.#write(Channel.answers, answer);
  }

  interrupt(): void {
    this.#write(Channel.interrupts, true);
    // The evaluator ignores the signal. It is for what the user's code has started, and may be waiting for.
    if (HAS_PROCESS_GROUPS) signalGroup(this.#child, "SIGINT");
  }

  kill(): void {
    signalGroup(this.#child, "SIGKILL");
  }

  /** The files are not loaded again: they may have been the cause, and they may write. */
  restart(): void {
    this.#child = this.#start({ ...this.#setup, preloads: [], loadsInit: false });
  }

  quit(status: number): void {
    if (this.#isQuitting) return;
    this.#isQuitting = true;
    for (const channel of [Channel.requests, Channel.interrupts, Channel.answers]) this.#pipe(channel).end();
    setTimeout(() => process.exit(status), EXIT_GRACE_MS);
    void this.#ending.then(() => process.exit(status));
  }

  #start({ columns, ...rest }: Setup): ChildProcess {
    const script = fileURLToPath(new URL("./evaluator.js", import.meta.url));
    const child = spawn(process.execPath, [...process.execArgv, script], {
      stdio: ["ignore", "pipe", "pipe", "pipe", "pipe", "pipe"],
      detached: HAS_PROCESS_GROUPS,
    });
    // A write to an evaluator that has died fails, and its death is reported anyway.
    for (const pipe of child.stdio) pipe?.on("error", () => undefined);
    const setup: EvaluatorSetup = { ...rest, columns: columns() };
    (child.stdio.at(Channel.answers) as Writable).write(`${JSON.stringify(setup)}\n`);

    const deliver = (messages: FromEvaluator[]): void =>
      void this.#listeners.then(([onMessages]) => onMessages(messages));
    const decoder = new MessageDecoder();
    child.stdout!.setEncoding("utf8").on("data", (data: string) => deliver(decoder.push(data)));
    child
      .stderr!.setEncoding("utf8")
      .on("data", (text: string) => deliver([{ kind: "written", stream: "stderr", text }]));
    this.#ending = endOf(child).then(async (cause) => {
      const [, onDeath] = await this.#listeners;
      if (!this.#isQuitting) onDeath(cause);
    });
    return child;
  }

  #write(channel: number, value: unknown): void {
    this.#pipe(channel).write(`${JSON.stringify(value)}\n`);
  }

  #pipe(channel: number): Writable {
    return this.#child.stdio[channel] as Writable;
  }
}

/** Says how the child ended, once its last output has been read. */
function endOf(child: ChildProcess): Promise<string> {
  return new Promise((resolve) => {
    child.on("error", (error) => resolve(error.message));
    child.on("exit", (status, signal) => {
      signalGroup(child, "SIGKILL");
      const end = (): void => resolve(signal ?? `exit status ${status}`);
      // A process that left the group could hold the pipes open for ever.
      setTimeout(end, LAST_OUTPUT_MS);
      if (child.stdout!.closed) end();
      else child.stdout!.on("close", end);
    });
  });
}

function signalGroup(child: ChildProcess, signal: NodeJS.Signals): void {
  try {
    if (HAS_PROCESS_GROUPS) process.kill(-child.pid!, signal);
    else child.kill(signal);
  } catch {
    // They have all gone.
  }
}
