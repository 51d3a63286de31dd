import { SPACE, trimSpacesAtEnd } from "../plain-text.ts";
import type { CsvSyntax } from "./options.ts";

/** A cell with nothing in it is null, and an empty pair of quotes is the empty string. */
export type Cell = string | null;

/** Splits CSV text into cells as Spark does, with its treatment of stray quotes. */
export class CsvTokenizer {
  /** Whether the text ran out inside quotes in the last record. */
  isUnclosed = false;
  /** Whether the last record had a quote that was neither escaped nor at the end of its cell. */
  hasStrayQuote = false;

  readonly #syntax: CsvSyntax;
  #text = "";
  #at = 0;

  constructor(syntax: CsvSyntax) {
    this.#syntax = syntax;
  }

  /** The cells of one record. A line break in it is a character like any other. */
  record(text: string): Cell[] {
    const { delimiter, quote, trimsStart } = this.#syntax;
    this.#text = text;
    this.#at = 0;
    this.isUnclosed = this.hasStrayQuote = false;
    const cells: Cell[] = [];
    for (;;) {
      if (trimsStart) this.#skipSpaces();
      cells.push(text[this.#at] === quote ? this.#quotedCell() : this.#restOfCell("") || null);
      if (this.#at >= text.length) return cells;
      this.#at += delimiter.length;
    }
  }

  #isAtCellEnd(): boolean {
    return this.#at >= this.#text.length || this.#text.startsWith(this.#syntax.delimiter, this.#at);
  }

  #skipSpaces(): void {
    while (this.#text.charCodeAt(this.#at) <= SPACE && !this.#isAtCellEnd()) this.#at++;
  }

  /** Takes everything up to the next delimiter as it is. */
  #restOfCell(before: string): string {
    const text = this.#text;
    const start = this.#at;
    const next = text.indexOf(this.#syntax.delimiter, start);
    this.#at = next < 0 ? text.length : next;
    const cell = before + text.slice(start, this.#at);
    return this.#syntax.trimsEnd ? trimSpacesAtEnd(cell) : cell;
  }

  #quotedCell(): Cell {
    const { quote, escape } = this.#syntax;
    const text = this.#text;
    const close = text.indexOf(quote, this.#at + 1);
    const inner = text.slice(this.#at + 1, close);
    const start = this.#at;
    this.#at = close + 1;
    const isSimple = close >= 0 && this.#isAtCellEnd() && (escape === "" || !inner.includes(escape));
    if (isSimple) return inner;
    this.#at = start + 1;
    return this.#escapedCell();
  }

  /** A quote or an escape is held back until the next character shows what it meant. */
  #escapedCell(): Cell {
    const { quote, escape, escapeEscape, unescapedQuotes } = this.#syntax;
    const text = this.#text;
    let cell = "";
    let held = "";
    for (; this.#at < text.length; this.#at++) {
      let character = text[this.#at]!;
      const isEscaped = held !== "" && held === escape && character === quote;
      if (held === quote && !isEscaped && character !== quote) {
        const afterQuote = this.#at;
        this.#skipSpaces();
        if (this.#isAtCellEnd()) return cell;
        this.hasStrayQuote = true;
        cell += quote + text.slice(afterQuote, this.#at);
        if (unescapedQuotes !== "STOP_AT_CLOSING_QUOTE")
          return this.#strayCell(cell, this.#at === afterQuote);
        [character, held] = [text[this.#at]!, ""];
      }
      if (isEscaped || (held !== "" && held === escapeEscape && character === escape)) {
        cell += character;
        held = "";
      } else {
        const isSpecial = character === quote || character === escape || character === escapeEscape;
        if (held === quote || held === escape) cell += held;
        if (!isSpecial) cell += character;
        held = isSpecial ? character : "";
      }
    }
    this.isUnclosed = held !== quote;
    return cell === "" && held === "" ? quote : cell;
  }

  /** After a stray quote, Spark takes the cell as if it had never been quoted. */
  #strayCell(read: string, touchesQuote: boolean): Cell {
    const { quote, escape, unescapedQuotes } = this.#syntax;
    if (touchesQuote && this.#text[this.#at] === escape && unescapedQuotes !== "SKIP_VALUE")
      return this.#escapedRest(read);
    const cell = this.#restOfCell(quote + read);
    return unescapedQuotes === "SKIP_VALUE" ? null : cell;
  }

  /** Where an escape follows the stray quote, escapes still count, and the opening quote is not put back. */
  #escapedRest(read: string): string {
    const { quote, escape } = this.#syntax;
    let cell = read;
    let held = escape;
    for (; !this.#isAtCellEnd(); this.#at++) {
      const character = this.#text[this.#at]!;
      const isSpecial = character === quote || character === escape;
      if (!isSpecial || held !== "")
        cell += held === quote ? quote + (isSpecial ? "" : character) : character;
      held = isSpecial && held !== escape ? character : "";
    }
    return cell;
  }
}
