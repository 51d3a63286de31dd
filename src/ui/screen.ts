import { stripVTControlCharacters } from "node:util";
import type { Stream } from "../repl/messages.ts";
import type { Cursor } from "./editor-rows.ts";
import { widthOf } from "./output/widths.ts";

/** The live region, as Ink laid it out. Without a cursor, the terminal's is hidden. */
export interface Frame {
  readonly rows: readonly string[];
  readonly cursor?: Cursor;
}

const CSI = "\x1b[";
const SHOW_CURSOR = `${CSI}?25h`;
const HIDE_CURSOR = `${CSI}?25l`;
const MARK_PASTES = `${CSI}?2004h`;
const UNMARK_PASTES = `${CSI}?2004l`;

/**
 * Keeps the live region below the finished output. Ink's own painter wipes the scrollback when its region is
 * as tall as the terminal, as it can be after a resize. This one only ever erases the rows that it drew.
 */
export class Screen {
  readonly #terminal: NodeJS.WriteStream;
  #drawn: Frame | undefined;
  /** The cursor's distance from the top of the live region. */
  #cursorRow = 0;
  /** The user's code wrote part of a line, and may write the rest. */
  #isMidLine = false;
  /** What is written in one go, so that nothing flickers. */
  #pending = "";

  constructor(terminal: NodeJS.WriteStream) {
    this.#terminal = terminal;
  }

  take(): void {
    process.stdin.setRawMode(true);
    this.#terminal.write(MARK_PASTES);
  }

  /** Leaves the terminal as it was found. */
  release(): void {
    this.#erase();
    this.#endLine();
    this.#pending += UNMARK_PASTES + SHOW_CURSOR;
    this.#flush();
    process.stdin.setRawMode(false);
  }

  /** Finished output. It appears at the next `draw`. */
  print(stream: Stream, text: string, { continuesLine = false } = {}): void {
    if (text === "") return;
    if (!process[stream].isTTY) return void process[stream].write(text);
    this.#erase();
    if (!continuesLine) this.#endLine();
    this.#pending += text;
    this.#isMidLine = !text.endsWith("\n");
  }

  draw(frame: Frame | undefined): void {
    this.#erase();
    // A progress bar gives way to a line that the user's code is still writing.
    if (frame && (frame.cursor || !this.#isMidLine)) {
      this.#endLine();
      const last = frame.rows.length - 1;
      const { row, column } = frame.cursor ?? { row: last, column: 0 };
      const visibility = frame.cursor ? SHOW_CURSOR : HIDE_CURSOR;
      this.#pending +=
        frame.rows.join("\r\n") + move(last - row, "A") + toColumn(frame, row, column) + visibility;
      [this.#drawn, this.#cursorRow] = [frame, row];
    }
    this.#flush();
  }

  /** A terminal that has narrowed has wrapped the rows that no longer fit. */
  noteResize(columns: number): void {
    const { rows = [], cursor } = this.#drawn ?? {};
    const above = rows.slice(0, cursor?.row ?? rows.length - 1);
    this.#cursorRow = above.reduce((sum, row) => sum + Math.max(1, Math.ceil(shownWidth(row) / columns)), 0);
    // Not every terminal wraps the cursor's own row. Where that is unknown, a leftover beats erased output.
    if (process.env.TMUX) this.#cursorRow += Math.floor((cursor?.column ?? 0) / columns);
  }

  /** Ctrl-L. The scrollback stays. */
  clear(): void {
    this.#erase();
    this.#pending += `${"\n".repeat(this.#terminal.rows - 1)}${CSI}H${CSI}K`;
    this.#isMidLine = false;
  }

  #erase(): void {
    if (!this.#drawn) return;
    // tmux copies the screen to its history if it is erased from the top left, so that cell is erased apart.
    this.#pending += `${move(this.#cursorRow, "A")}\r${CSI}K${CSI}C${CSI}J\r`;
    this.#drawn = undefined;
  }

  #endLine(): void {
    if (this.#isMidLine) this.#pending += "\r\n";
    this.#isMidLine = false;
  }

  #flush(): void {
    if (this.#pending !== "") this.#terminal.write(this.#pending);
    this.#pending = "";
  }
}

/** Ink trims the spaces at a row's end. They are written again, for whoever waits to read the prompt. */
function toColumn({ rows }: Frame, row: number, column: number): string {
  const missing = column - shownWidth(rows[row] ?? "");
  return row === rows.length - 1 && missing >= 0 ? " ".repeat(missing) : `\r${move(column, "C")}`;
}

function shownWidth(row: string): number {
  return widthOf(stripVTControlCharacters(row));
}

function move(count: number, direction: "A" | "C"): string {
  return count > 0 ? `${CSI}${count}${direction}` : "";
}
