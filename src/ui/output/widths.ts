import stringWidth from "string-width";

const ASCII = /^[ -~]*$/;
const ELLIPSIS = "…";

let segmenter: Intl.Segmenter | undefined;

/** The columns that a line takes on a terminal. */
export function widthOf(text: string): number {
  return ASCII.test(text) ? text.length : stringWidth(text);
}

export function graphemesOf(text: string): string[] {
  if (ASCII.test(text)) return [...text];
  segmenter ??= new Intl.Segmenter();
  // The segmenter's time grows with the square of a text's length.
  const pieces =
    text.length > 2000 ? text.split(/(?<=[ -~])(?=[ -~])|(?<=\p{Lo})(?=\p{Ideographic})/u) : [text];
  return pieces.flatMap((piece) => Array.from(segmenter!.segment(piece), ({ segment }) => segment));
}

/** The start of the text that fits, with a mark if that is not all. */
export function cutToWidth(text: string, width: number, mark = ELLIPSIS): string {
  if (widthOf(text) <= width) return text;
  let [kept, room] = ["", width - widthOf(mark)];
  for (const grapheme of graphemesOf(text.slice(0, width * 16))) {
    if ((room -= widthOf(grapheme)) < 0) break;
    kept += grapheme;
  }
  return kept + mark;
}

/** Lines of at most this width, which together hold all of the text. */
export function wrapToWidth(text: string, width: number): string[] {
  if (widthOf(text) <= width) return [text];
  const lines = [""];
  let used = 0;
  for (const grapheme of graphemesOf(text)) {
    const needed = widthOf(grapheme);
    if (used > 0 && used + needed > width) {
      lines.push("");
      used = 0;
    }
    lines[lines.length - 1] += grapheme;
    used += needed;
  }
  return lines;
}

export function padToWidth(text: string, width: number, alignsRight = false): string {
  const padding = " ".repeat(Math.max(0, width - widthOf(text)));
  return alignsRight ? padding + text : text + padding;
}
