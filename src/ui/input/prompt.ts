import type { Candidate, Completion } from "../../repl/messages.ts";
import { commandIn } from "../../repl/text/command-names.ts";
import { continuesEntry, isUnfinished } from "../../repl/text/continuation.ts";
import { scan, Scanner } from "../../repl/text/scanner.ts";
import { Editor } from "./editor.ts";
import type { Key } from "./keys.ts";
import type { History } from "./recall.ts";
import { HistorySearch, HistoryWalk } from "./recall.ts";

const INDENT = "  ";

/** What a key asks of the world beyond the line. */
export type Request =
  { readonly kind: "submit"; readonly text: string } | { readonly kind: "complete" | "quit" | "startPaste" };

export interface Menu extends Completion {
  /** The candidate that stands in the line, once Tab has been pressed again. */
  readonly selected?: number;
}

/** The line editor: what each key does to the text, the history and the list of completions. */
export class Prompt {
  readonly editor = new Editor();
  menu: Menu | undefined;
  search: HistorySearch | undefined;
  /** In `:paste`, where Enter only adds a line. */
  isPasting = false;

  readonly #history: History;
  readonly #scanner = new Scanner();
  #walk: HistoryWalk | undefined;

  constructor(history: History) {
    this.#history = history;
  }

  get isEmpty(): boolean {
    return this.editor.text === "" && !this.search && !this.isPasting;
  }

  clear(): void {
    this.editor.reset();
    this.menu = this.search = this.#walk = undefined;
    this.isPasting = false;
  }

  /** `following` is the keys that came with this one, as those of a paste do on a terminal that does not mark it. */
  press(key: Key, following: readonly Key[]): Request | undefined {
    const name = key.kind === "named" ? key.name : key.kind;
    if (this.search && this.#pressInSearch(key, name, this.search)) return undefined;
    if (this.menu && (name === "tab" || name === "shift-tab"))
      return this.#cycle(this.menu, name === "tab" ? 1 : -1);
    this.menu = undefined;
    if (name === "up" || name === "ctrl-p") return this.#goVertically(-1);
    if (name === "down" || name === "ctrl-n") return this.#goVertically(1);
    this.#walk = undefined;
    if (key.kind !== "named") return this.#type(key.text);
    switch (name) {
      case "enter":
        return this.#enter(following);
      case "alt-enter":
      case "ctrl-o":
        return this.#addLine(true);
      case "tab":
        return this.#tab(following);
      case "ctrl-r":
        return void (this.search = new HistorySearch(this.#history));
      case "ctrl-d":
        if (this.isPasting) return this.#submit();
        return this.editor.text === "" ? { kind: "quit" } : void this.editor.press(name);
      default:
        return void this.editor.press(name);
    }
  }

  offer({ start, candidates }: Completion): void {
    if (candidates.length === 0) return;
    const { editor } = this;
    const common = commonStart(candidates);
    if (common.length >= editor.cursor - start) editor.replace(start, editor.cursor, common);
    if (candidates.length > 1) this.menu = { start, candidates };
  }

  #cycle(menu: Menu, step: number): undefined {
    const { start, candidates } = menu;
    const selected = ((menu.selected ?? (step > 0 ? -1 : 0)) + step + candidates.length) % candidates.length;
    this.editor.replace(start, this.editor.cursor, candidates[selected]!.text);
    this.menu = { ...menu, selected };
  }

  #type(text: string): undefined {
    const { editor } = this;
    const closesBlock =
      /^[)\]}]$/.test(text) && /^( {2})+$/.test(editor.lineBeforeCursor) && this.#depth() !== undefined;
    editor.replace(editor.cursor - (closesBlock ? INDENT.length : 0), editor.cursor, text);
  }

  #tab(following: readonly Key[]): Request | undefined {
    const { editor } = this;
    const isIndent = editor.lineBeforeCursor.trim() === "" && (editor.text !== "" || following.length > 0);
    if (!isIndent && !this.isPasting) return { kind: "complete" };
    return void editor.insert(following.length > 0 || this.isPasting ? "\t" : INDENT);
  }

  #enter(following: readonly Key[]): Request | undefined {
    const { text } = this.editor;
    const command = commandIn(text);
    if (!this.isPasting && command?.name === "paste" && command.argument === "") {
      this.clear();
      this.isPasting = true;
      return { kind: "startPaste" };
    }
    const goesOn = text.trim() !== "" && !command && continuesEntry(nextLineIn(following));
    if (!this.isPasting && !goesOn && !isUnfinished(text, this.#scanner)) return this.#submit();
    return this.#addLine(following.length === 0 && !this.isPasting);
  }

  #addLine(indents: boolean): undefined {
    this.editor.insert(`\n${INDENT.repeat(indents ? (this.#depth() ?? 0) : 0)}`);
  }

  /** How many lines hold a bracket that is open at the cursor. Inside a template, spaces are data, and there is no depth. */
  #depth(): number | undefined {
    const { text, cursor } = this.editor;
    const { tokens, open } = scan(text.slice(0, cursor));
    if (tokens.at(-1)?.isUnclosed) return undefined;
    return new Set(open.map((at) => text.lastIndexOf("\n", tokens[at]!.start))).size;
  }

  #submit(): Request {
    const text = this.editor.text.trimEnd().replace(/^\s*\n/, "");
    this.clear();
    return { kind: "submit", text };
  }

  #goVertically(step: -1 | 1): undefined {
    // An entry that was only recalled is passed in one step, however many lines it has.
    if (!this.#walk && this.editor.moveByLine(step)) return;
    this.#walk ??= new HistoryWalk(this.#history, this.editor.text);
    this.editor.reset(this.#walk.step(step < 0 ? "older" : "newer"));
  }

  /** Any other key ends the search, and then acts on what was found. */
  #pressInSearch(key: Key, name: string, search: HistorySearch): boolean {
    if (key.kind !== "named") search.setQuery(search.query + key.text);
    else if (name === "backspace") search.setQuery([...search.query].slice(0, -1).join(""));
    else if (name === "ctrl-r") search.findOlder();
    else {
      if (name !== "ctrl-g" && search.match !== "") this.editor.reset(search.match);
      this.search = undefined;
      return name === "tab";
    }
    return true;
  }
}

/** The next line that holds code, among keys that have arrived already. */
function nextLineIn(keys: readonly Key[]): string {
  for (const key of keys) {
    if (key.kind !== "named" && !/^\s*(\/\/.*)?$/.test(key.text)) return key.text;
    if (key.kind === "named" && key.name !== "enter" && key.name !== "tab") break;
  }
  return "";
}

function commonStart(candidates: readonly Candidate[]): string {
  let common = [...candidates[0]!.text];
  for (const { text } of candidates) while (!text.startsWith(common.join(""))) common = common.slice(0, -1);
  return common.join("");
}
