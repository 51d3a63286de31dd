// How the terminal's process and the evaluator's talk.
import type { FromEvaluator } from "../../repl/messages.ts";

/** The evaluator's descriptors. Each inward one has its own reader, since the others may be blocked. */
export const Channel = {
  /** Its messages travel among whatever its subprocesses print, so that the two keep their order. */
  messages: 1,
  /** Read by its event loop. */
  requests: 3,
  /** Read by its watchdog thread. */
  interrupts: 4,
  /** Read while it blocks on a question. */
  answers: 5,
} as const;

/** The first answer that the evaluator reads. It is no argument, since settings may hold passwords and others can see those. */
export interface EvaluatorSetup {
  readonly settings: Readonly<Record<string, string>>;
  readonly preloads: readonly string[];
  readonly loadsInit: boolean;
  readonly port?: number;
  readonly showsOnTerminal: boolean;
  readonly drawsTables: boolean;
  readonly columns: number;
}

const MARK = "\0kindling:";

export function encodeMessage(message: FromEvaluator): string {
  return `${MARK}${JSON.stringify(message)}\n`;
}

/** Parts the messages from the raw output between them. */
export class MessageDecoder {
  #unread = "";

  push(data: string): FromEvaluator[] {
    const messages: FromEvaluator[] = [];
    const text = this.#unread + data;
    let at = 0;
    while (at < text.length) {
      const start = markIn(text, at);
      if (start > at) messages.push(written(text.slice(at, start)));
      at = start;
      const end = text.indexOf("\n", start);
      if (end < 0) break;
      // An interrupt can cut a message short. The next one then starts on the same line.
      messages.push(decode(text.slice(text.lastIndexOf(MARK, end), end + 1)));
      at = end + 1;
    }
    this.#unread = text.slice(at);
    return messages;
  }
}

/** Where the next mark starts, or a part of one at the end, or else the end. */
function markIn(text: string, from: number): number {
  const whole = text.indexOf(MARK, from);
  if (whole >= 0) return whole;
  const partial = text.lastIndexOf(MARK[0]!);
  return partial >= from && MARK.startsWith(text.slice(partial)) ? partial : text.length;
}

function decode(line: string): FromEvaluator {
  try {
    return JSON.parse(line.slice(MARK.length)) as FromEvaluator;
  } catch {
    return written(line);
  }
}

function written(text: string): FromEvaluator {
  return { kind: "written", stream: "stdout", text };
}
