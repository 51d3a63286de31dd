import { graphemesOf } from "../output/widths.ts";

const WORD_BEFORE = /[\p{L}\p{N}_$]*[^\p{L}\p{N}_$]*$/u;
const WORD_AFTER = /^[^\p{L}\p{N}_$]*[\p{L}\p{N}_$]*/u;
/** Longer than any word or grapheme, so that a step never reads a whole long line. */
const REACH = 200;
const MAX_UNDO_STEPS = 100;

/** The text being edited, with readline's moves and kills. */
export class Editor {
  text = "";
  cursor = 0;

  #killed = "";
  #undoSteps: { text: string; cursor: number }[] = [];
  /** Where the last typing ended. A run of typing is undone as one. */
  #typedUpTo: number | undefined;

  get lineStart(): number {
    return this.cursor === 0 ? 0 : this.text.lastIndexOf("\n", this.cursor - 1) + 1;
  }

  get lineEnd(): number {
    const end = this.text.indexOf("\n", this.cursor);
    return end < 0 ? this.text.length : end;
  }

  get lineBeforeCursor(): string {
    return this.text.slice(this.lineStart, this.cursor);
  }

  /** Starts afresh, with nothing to undo. */
  reset(text = ""): void {
    this.text = text;
    this.cursor = text.length;
    this.#undoSteps = [];
    this.#typedUpTo = undefined;
  }

  insert(text: string): void {
    this.replace(this.cursor, this.cursor, text);
  }

  replace(start: number, end: number, text: string): void {
    const continuesTyping = start === end && start === this.#typedUpTo;
    if (!continuesTyping)
      this.#undoSteps = [
        ...this.#undoSteps.slice(1 - MAX_UNDO_STEPS),
        { text: this.text, cursor: this.cursor },
      ];
    this.text = this.text.slice(0, start) + text + this.text.slice(end);
    this.cursor = start + text.length;
    this.#typedUpTo = /^\S$/u.test(text) ? this.cursor : undefined;
  }

  /** Gives false where there is no such line. */
  moveByLine(step: -1 | 1): boolean {
    const column = graphemesOf(this.lineBeforeCursor).length;
    const target = step < 0 ? this.lineStart - 1 : this.lineEnd + 1;
    if (target < 0 || target > this.text.length) return false;
    this.cursor = target;
    const line = this.text.slice(this.lineStart, this.lineEnd);
    this.cursor = this.lineStart + graphemesOf(line).slice(0, column).join("").length;
    return true;
  }

  /** Does what a key means. A key that means nothing here is ignored. */
  press(key: string): void {
    const { cursor } = this;
    switch (key) {
      case "left":
      case "ctrl-b":
        return this.#moveTo(this.#graphemeBefore(cursor));
      case "right":
      case "ctrl-f":
        return this.#moveTo(this.#graphemeAfter(cursor));
      case "alt-left":
      case "alt-b":
        return this.#moveTo(this.#startOfMatchBefore(WORD_BEFORE));
      case "alt-right":
      case "alt-f":
        return this.#moveTo(this.#wordAfter());
      case "home":
      case "ctrl-a":
        return this.#moveTo(this.lineStart);
      case "end":
      case "ctrl-e":
        return this.#moveTo(this.lineEnd);
      case "backspace":
        return this.replace(this.#graphemeBefore(cursor), cursor, "");
      case "delete":
      case "ctrl-d":
        return this.replace(cursor, this.#graphemeAfter(cursor), "");
      case "ctrl-k":
        return this.#kill(cursor, Math.max(this.lineEnd, this.#graphemeAfter(cursor)));
      case "ctrl-u":
        return this.#kill(this.lineStart, cursor);
      case "ctrl-w":
        return this.#kill(this.#startOfMatchBefore(/\S*\s*$/), cursor);
      case "alt-backspace":
        return this.#kill(this.#startOfMatchBefore(WORD_BEFORE), cursor);
      case "alt-d":
      case "alt-delete":
        return this.#kill(cursor, this.#wordAfter());
      case "ctrl-y":
        return this.insert(this.#killed);
      case "ctrl-t":
        return this.#transpose();
      case "ctrl-_":
        this.#typedUpTo = undefined;
        return void Object.assign(this, this.#undoSteps.pop());
    }
  }

  #moveTo(offset: number): void {
    this.cursor = offset;
  }

  #kill(start: number, end: number): void {
    if (start === end) return;
    this.#killed = this.text.slice(start, end);
    this.replace(start, end, "");
  }

  #transpose(): void {
    const middle = this.cursor === this.lineEnd ? this.#graphemeBefore(this.cursor) : this.cursor;
    const [start, end] = [this.#graphemeBefore(middle), this.#graphemeAfter(middle)];
    if (middle > this.lineStart)
      this.replace(start, end, this.text.slice(middle, end) + this.text.slice(start, middle));
  }

  #startOfMatchBefore(pattern: RegExp): number {
    return this.cursor - pattern.exec(this.#before(this.cursor))![0].length;
  }

  #wordAfter(): number {
    return this.cursor + WORD_AFTER.exec(this.text.slice(this.cursor))![0].length;
  }

  #before(offset: number): string {
    return this.text.slice(Math.max(0, offset - REACH), offset);
  }

  #graphemeBefore(offset: number): number {
    return offset - (graphemesOf(this.#before(offset)).at(-1)?.length ?? 0);
  }

  #graphemeAfter(offset: number): number {
    return offset + (graphemesOf(this.text.slice(offset, offset + REACH))[0]?.length ?? 0);
  }
}
