import { visible } from "../values/visible-text.ts";
import type { Span } from "./output/highlight.ts";
import { graphemesOf, widthOf } from "./output/widths.ts";

export const PROMPT = "ts> ";
export const CONTINUATION = "  | ";
const WRAPPED = "    ";
const TAB = "  ";

export interface EditorRow {
  readonly gutter: string;
  readonly spans: Span[];
}

export interface Cursor {
  readonly row: number;
  readonly column: number;
}

export interface EditorView {
  readonly rows: readonly EditorRow[];
  readonly cursor: Cursor;
  /** Says where the cursor is, when there are more rows than fit. */
  readonly position?: string;
}

/** Wraps the text to the width, and keeps the rows around the cursor that fit the height. */
export function layOut(spans: readonly Span[], cursor: number, columns: number, maxRows: number): EditorView {
  const lines = linesOf(spans);
  const cursorLine = lines.findLastIndex(({ start }) => start <= cursor);
  const rows: EditorRow[] = [];
  let place: Cursor = { row: 0, column: 0 };
  // No line further away could be seen, and a long paste has thousands.
  const [first, last] = [Math.max(0, cursorLine - maxRows), Math.min(lines.length - 1, cursorLine + maxRows)];
  for (let at = first; at <= last; at++) {
    const { spans: parts, start } = lines[at]!;
    const wrapped = wrap(parts, at === 0 ? PROMPT : CONTINUATION, cursor - start, columns);
    if (at === cursorLine) place = { row: rows.length + wrapped.cursor.row, column: wrapped.cursor.column };
    for (const row of wrapped.rows) rows.push(row);
  }
  if (rows.length <= maxRows) return { rows, cursor: place };
  const height = Math.max(1, maxRows - 1);
  const top = Math.max(0, Math.min(rows.length - height, place.row - Math.floor(height / 2)));
  const position = `line ${cursorLine + 1} of ${lines.length}`;
  return { rows: rows.slice(top, top + height), cursor: { ...place, row: place.row - top }, position };
}

function linesOf(spans: readonly Span[]): { start: number; spans: Span[] }[] {
  const lines = [{ start: 0, spans: [] as Span[] }];
  let offset = 0;
  for (const { text, colour } of spans) {
    text.split("\n").forEach((part, at) => {
      if (at > 0) lines.push({ start: ++offset, spans: [] });
      lines.at(-1)!.spans.push({ text: part, colour });
      offset += part.length;
    });
  }
  return lines;
}

/** The last column stays empty, so that the terminal never wraps a row itself. */
function wrap(spans: readonly Span[], gutter: string, cursor: number, columns: number): EditorView {
  const rows: EditorRow[] = [{ gutter, spans: [] }];
  let place: Cursor | undefined;
  let [offset, column] = [0, gutter.length];
  for (const { text, colour } of spans) {
    let piece = "";
    for (const grapheme of graphemesOf(text)) {
      const shown = grapheme === "\t" ? TAB : visible(grapheme);
      const width = widthOf(shown);
      if (column + width >= columns && column > gutter.length) {
        rows.at(-1)!.spans.push({ text: piece, colour });
        rows.push({ gutter: WRAPPED, spans: [] });
        [piece, column] = ["", WRAPPED.length];
      }
      if (offset >= cursor) place ??= { row: rows.length - 1, column };
      piece += shown;
      column += width;
      offset += grapheme.length;
    }
    if (piece !== "") rows.at(-1)!.spans.push({ text: piece, colour });
  }
  return { rows, cursor: place ?? { row: rows.length - 1, column } };
}
