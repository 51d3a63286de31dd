// Output as text, for anywhere. It loads nothing that only a terminal needs.
import type { ErrorReport, Output, Stream } from "../../repl/messages.ts";
import { wrapAtSpaces } from "../../repl/text/wrapping.ts";
import { visibleLines } from "../../values/visible-text.ts";

type Paint = (text: string) => string;

/** How the parts of output are painted and measured. */
export interface Look {
  readonly name: Paint;
  readonly faint: Paint;
  readonly good: Paint;
  readonly warning: Paint;
  readonly bad: Paint;
  readonly code: Paint;
  readonly widthOf: (text: string) => number;
  /** Infinite where no line should be broken. */
  readonly columns: number;
}

const EXCERPT_INDENT = "  ";
const MAX_EXCERPT_WIDTH = 200;
const ELLIPSIS = "...";

export const PLAIN_LOOK: Look = {
  name: String,
  faint: String,
  good: String,
  warning: String,
  bad: String,
  code: String,
  widthOf: (text) => text.length,
  columns: Infinity,
};

/** Results go to stdout, and all else to stderr. */
export function streamOf(output: Output): Stream {
  if (output.kind === "written") return output.stream;
  return output.kind === "notice" || output.kind === "error" ? "stderr" : "stdout";
}

/** Tables and schemas come as data only where a terminal draws them. */
export function plainText(output: Output, look: Look): string {
  switch (output.kind) {
    case "written":
    case "text":
    case "chart":
      return output.text;
    case "echo":
      return `${look.name(visibleLines(output.name))}: ${look.faint(visibleLines(output.type))} = ${visibleLines(output.value)}\n`;
    case "notice":
      return `${look[output.tone === "plain" ? "faint" : output.tone](prose(output.text, look))}\n`;
    case "error":
      return `${errorLines(output.report, look).join("\n")}\n`;
    case "table":
    case "schema":
      throw new Error("Only a terminal is sent tables as data.");
  }
}

function prose(text: string, { columns }: Look): string {
  return wrapAtSpaces(visibleLines(text), columns).join("\n");
}

function errorLines({ title, message, place, excerpt, callers, remedy }: ErrorReport, look: Look): string[] {
  const [where, what] = [place === undefined ? "" : `${visibleLines(place)}: `, visibleLines(title)];
  const head = prose(`${where}${what}: ${message}`, look);
  return [
    head.startsWith(where + what)
      ? look.name(where) + look.bad(what) + head.slice((where + what).length)
      : head,
    ...(excerpt ? excerptLines(excerpt.line, excerpt.column, look) : []),
    ...callers.map((caller) => look.faint(`${EXCERPT_INDENT}called from ${visibleLines(caller)}`)),
    ...(remedy === undefined ? [] : [prose(remedy, look)]),
  ];
}

/** A long line is cut around the caret, which a wrapped line would put in the wrong place. */
function excerptLines(line: string, column: number, look: Look): string[] {
  const shown = (text: string): string[] => [...visibleLines(text).replaceAll("\t", " ")];
  const widthOf = (characters: readonly string[]): number => look.widthOf(characters.join(""));
  const room = Math.max(
    Math.min(look.columns, MAX_EXCERPT_WIDTH) - EXCERPT_INDENT.length - 1,
    4 * ELLIPSIS.length,
  );
  const whole = {
    before: shown(line.slice(0, column).trimStart()),
    after: shown(line.slice(column).trimEnd()),
  };
  let [before, after] = [whole.before.slice(-room), whole.after.slice(0, room)];
  while (widthOf(before) + widthOf(after) > room) {
    if (widthOf(before) > widthOf(after)) before = before.slice(1);
    else after = after.slice(0, -1);
  }
  if (before.length < whole.before.length) before = [ELLIPSIS, ...before.slice(ELLIPSIS.length)];
  if (after.length < whole.after.length) after = [...after.slice(0, -ELLIPSIS.length), ELLIPSIS];
  const code = look.code([...before, ...after].join(""));
  return [EXCERPT_INDENT + code, EXCERPT_INDENT + " ".repeat(widthOf(before)) + look.bad("^")];
}
