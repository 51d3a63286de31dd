// Turns what a terminal sends into keys. Ink's own reader knows no bracketed paste, and merges keys that arrive together.

export type Key =
  | { readonly kind: "text" | "paste"; readonly text: string }
  /** Such as `enter`, `left`, `ctrl-a` or `alt-backspace`. */
  | { readonly kind: "named"; readonly name: string };

const ESCAPE = "\x1b";
const PASTE_START = "\x1b[200~";
const PASTE_END = "\x1b[201~";
/* eslint-disable no-control-regex -- keys are made of control characters */
const TEXT = /^[^\x00-\x1f\x7f]+/;
const SEQUENCE = /^\x1b(\x1b?)(?:\[([\d;?]*)|O)([@-~])/;
const PARTIAL_SEQUENCE = /^\x1b{1,2}(?:\[[\d;?]*|O)?$/;
/* eslint-enable no-control-regex */

const CONTROLS: Readonly<Record<string, string>> = {
  "\r": "enter",
  "\n": "enter",
  "\t": "tab",
  "\b": "backspace",
  "\x7f": "backspace",
  "\x1b": "escape",
  "\x1f": "ctrl-_",
};
/** By a sequence's last letter, or by its number where it ends in a tilde. */
const SEQUENCES: Readonly<Record<string, string>> = {
  A: "up",
  B: "down",
  C: "right",
  D: "left",
  H: "home",
  F: "end",
  Z: "shift-tab",
  1: "home",
  7: "home",
  4: "end",
  8: "end",
  3: "delete",
};

export class KeyParser {
  #unread = "";

  /** Whether an Escape waits to see if it starts a sequence. `flush` ends the wait. */
  get isUndecided(): boolean {
    return PARTIAL_SEQUENCE.test(this.#unread);
  }

  push(data: string): Key[] {
    this.#unread += data;
    const keys: Key[] = [];
    while (this.#unread !== "" && !this.isUndecided) {
      const read = readKey(this.#unread);
      if (!read) break;
      keys.push(read.key);
      this.#unread = this.#unread.slice(read.length);
    }
    return keys;
  }

  flush(): Key[] {
    if (!this.isUndecided) return [];
    this.#unread = "";
    return [named("escape")];
  }
}

/** Gives nothing while a paste lacks its end. */
function readKey(input: string): { key: Key; length: number } | undefined {
  if (input.startsWith(PASTE_START)) {
    const end = input.indexOf(PASTE_END);
    if (end < 0) return undefined;
    const text = input.slice(PASTE_START.length, end).replace(/\r\n?/g, "\n");
    return { key: { kind: "paste", text }, length: end + PASTE_END.length };
  }
  const [text] = TEXT.exec(input) ?? [];
  if (text !== undefined) return { key: { kind: "text", text }, length: text.length };
  const [sequence, extraEscape, parameters = "", last = ""] = SEQUENCE.exec(input) ?? [];
  if (sequence !== undefined) {
    const [number = "", modifier = "1"] = parameters.split(";");
    const name = SEQUENCES[last === "~" ? number : last] ?? "unknown";
    // Terminals differ in whether Ctrl or Alt moves by words, so they mean the same here.
    const isModified = extraEscape !== "" || Number(modifier) > 2;
    return { key: named(isModified ? `alt-${name}` : name), length: sequence.length };
  }
  if (input[0] === ESCAPE) return { key: named(`alt-${nameOf(input[1]!)}`), length: 2 };
  return { key: named(nameOf(input[0]!)), length: input.startsWith("\r\n") ? 2 : 1 };
}

function nameOf(character: string): string {
  const code = character.charCodeAt(0);
  return CONTROLS[character] ?? (code < 0x20 ? `ctrl-${String.fromCharCode(code + 0x60)}` : character);
}

function named(name: string): Key {
  return { kind: "named", name };
}
