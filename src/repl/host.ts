import type { Progress } from "../engines/engine.ts";
import type { Output } from "./messages.ts";

/** What the REPL needs of the place where it runs: a terminal's child process, a pipe, a script or a test. */
export interface Host {
  /** Whether results go to a terminal, which would obey control characters in the data. */
  readonly showsOnTerminal: boolean;
  /** Whether it takes tables and schemas as data. Otherwise it gets Spark's own text. */
  readonly drawsTables: boolean;
  /** Whether Ctrl-C stops an entry and not the process. */
  readonly canInterrupt: boolean;
  columns(): number;
  print(output: Output): void;
  /** Absent where nobody is watching. */
  readonly progress?: (progress: Progress) => void;
  /** Brackets work that no entry asked for, such as a reload. */
  readonly setBusy?: (isBusy: boolean) => void;
  /** Whether someone is there to answer `confirm`. */
  readonly canAsk: boolean;
  /** Blocks for a yes or a no. Where nobody can be asked, the answer is no. */
  confirm(question: string): boolean;
  /** Runs a shell command with the terminal, if there is one, and gives its exit status. */
  runInTerminal(command: string): number;
  /** The entries so far, oldest first. */
  history(): readonly string[];
  quit(): void;
}
