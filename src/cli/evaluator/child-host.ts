import { readSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";
import { WriteStream } from "node:tty";
import { DEFAULT_COLUMNS } from "../../api/display.ts";
import type { Host } from "../../repl/host.ts";
import type { Answers, FromEvaluator, Output, Question } from "../../repl/messages.ts";
import { bypassBuffer, writeFully } from "../direct-output.ts";
import type { EvaluatorSetup } from "./channels.ts";
import { Channel, encodeMessage } from "./channels.ts";

const NEWLINE = 0x0a;
const TERMINAL_METHODS = ["getColorDepth", "hasColors", "clearLine", "cursorTo", "moveCursor"];

export function send(message: FromEvaluator): void {
  writeFully(Channel.messages, encodeMessage(message));
}

export function readSetup(): EvaluatorSetup {
  return readAnswer() as EvaluatorSetup;
}

/** Blocks until the terminal's process answers. */
export function ask<Asked extends Question>(question: Asked): Answers[Asked["kind"]] {
  send({ kind: "question", question });
  return readAnswer() as Answers[Asked["kind"]];
}

function readAnswer(): unknown {
  const chunks: Buffer[] = [];
  while (chunks.at(-1)?.at(-1) !== NEWLINE) {
    const chunk = Buffer.allocUnsafe(64 * 1024);
    try {
      const length = readSync(Channel.answers, chunk);
      if (length === 0) process.exit();
      chunks.push(chunk.subarray(0, length));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EINTR") throw error;
    }
  }
  return JSON.parse(Buffer.concat(chunks).toString());
}

/** Passes everything to the process that owns the terminal. */
export class ChildHost implements Host {
  readonly canInterrupt = true;
  readonly canAsk = true;
  readonly showsOnTerminal: boolean;
  readonly drawsTables: boolean;
  #columns = DEFAULT_COLUMNS;

  constructor({ showsOnTerminal, drawsTables, columns }: EvaluatorSetup) {
    this.showsOnTerminal = showsOnTerminal;
    this.drawsTables = drawsTables;
    for (const stream of ["stdout", "stderr"] as const) {
      const decoder = new StringDecoder();
      bypassBuffer(process[stream], (data) => {
        send({ kind: "written", stream, text: typeof data === "string" ? data : decoder.write(data) });
      });
      if (showsOnTerminal) poseAsTerminal(process[stream]);
    }
    this.resize(columns);
  }

  readonly progress: Host["progress"] = ({ fraction, detail }) =>
    send({ kind: "progress", fraction, detail });
  readonly setBusy = (isBusy: boolean): void => send({ kind: isBusy ? "busy" : "idle" });

  resize(columns: number): void {
    this.#columns = process.stdout.columns = process.stderr.columns = columns || DEFAULT_COLUMNS;
  }

  columns(): number {
    return this.#columns;
  }

  print(output: Output): void {
    send(output);
  }

  confirm(text: string): boolean {
    return ask({ kind: "confirm", text }) === true;
  }

  runInTerminal(command: string): number {
    return ask({ kind: "runInTerminal", command, folder: process.cwd() });
  }

  history(): readonly string[] {
    return ask({ kind: "history" });
  }

  quit(): void {
    send({ kind: "quit" });
  }
}

/** So that `console.log` and the user's packages use colour, as they would on the terminal itself. */
function poseAsTerminal(stream: NodeJS.WriteStream): void {
  stream.isTTY = true;
  for (const method of TERMINAL_METHODS)
    Reflect.set(stream, method, Reflect.get(WriteStream.prototype, method));
}
