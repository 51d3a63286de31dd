import { commandIn } from "./command-names.ts";
import { continuesEntry, isBlankOrComment, isUnfinished } from "./continuation.ts";
import { Scanner } from "./scanner.ts";

/** Ends `:paste` where there is no Ctrl-D key: that character alone on a line, or `:end`. */
const ENDS_OF_PASTE = ["\x04", ":end"];

/** Gathers lines that nobody edits, such as a pipe's, into entries. */
export class EntryGatherer {
  readonly #scanner = new Scanner();
  #lines: string[] = [];
  #state: "empty" | "unfinished" | "finished" | "pasting" = "empty";

  get wantsMore(): boolean {
    return this.#state === "unfinished" || this.#state === "pasting";
  }

  /** The entries that this line ends. A finished entry is held back, since the next line may extend its chain. */
  push(line: string): string[] {
    if (this.#state === "pasting") return ENDS_OF_PASTE.includes(line.trim()) ? this.end() : this.#add(line);
    if (this.#state === "unfinished") return this.#add(line);
    if (isBlankOrComment(line)) return this.#state === "empty" ? [] : this.#add(line);
    const extendsCode = this.#state === "finished" && continuesEntry(line) && !commandIn(this.#lines[0]!);
    if (extendsCode) return this.#add(line);
    const ended = this.end();
    if (commandIn(line)?.name === "paste") this.#state = "pasting";
    else this.#add(line);
    return ended;
  }

  /** For when no line is waiting. */
  takeFinished(): string[] {
    return this.#state === "finished" ? this.end() : [];
  }

  end(): string[] {
    const text = this.#lines.join("\n").trimEnd();
    this.#lines = [];
    this.#state = "empty";
    return text === "" ? [] : [text];
  }

  #add(line: string): string[] {
    if (this.#state === "finished" && commandIn(this.#lines[0]!)) return [];
    this.#lines.push(line);
    if (this.#state !== "pasting")
      this.#state = isUnfinished(this.#lines.join("\n"), this.#scanner) ? "unfinished" : "finished";
    return [];
  }
}

/** A pasted block is one entry, but for the commands in it. `:sql` takes the lines that follow it. */
export function splitAtCommands(text: string): string[] {
  if (!/^\s*:[a-z]/m.test(text)) return [text];
  const parts: string[] = [];
  for (const line of text.split("\n")) {
    const last = parts.at(-1);
    const command = last === undefined ? undefined : commandIn(last);
    const startsPart =
      /^\s*:[a-z]/.test(line) || (command && command.name !== "sql" && !continuesEntry(line));
    if (last === undefined || (startsPart && !isUnfinished(last))) parts.push(line);
    else parts[parts.length - 1] = `${last}\n${line}`;
  }
  return parts.filter((part) => part.trim() !== "");
}
