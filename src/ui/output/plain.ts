// Output as text, for anywhere. It loads nothing that only a terminal needs.
import type { ErrorReport, Output, Stream } from "../../repl/messages.ts";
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
  readonly columns: number;
}

const EXCERPT_INDENT = "  ";
const ELLIPSIS = "...";

export const PLAIN_LOOK: Look = {
  name: String,
  faint: String,
  good: String,
  warning: String,
  bad: String,
  code: String,
  widthOf: (text) => text.length,
  columns: 200,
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
      return `${look[output.tone === "plain" ? "faint" : output.tone](visibleLines(output.text))}\n`;
    case "error":
      return `${errorLines(output.report, look).join("\n")}\n`;
    case "table":
    case "schema":
      throw new Error("Only a terminal is sent tables as data.");
  }
}

function errorLines({ title, message, place, excerpt, callers, remedy }: ErrorReport, look: Look): string[] {
  const where = place === undefined ? "" : `${look.name(visibleLines(place))}: `;
  return [
    `${where}${look.bad(visibleLines(title))}: ${visibleLines(message)}`,
    ...(excerpt ? excerptLines(excerpt.line, excerpt.column, look) : []),
    ...callers.map((caller) => look.faint(`${EXCERPT_INDENT}called from ${visibleLines(caller)}`)),
    ...(remedy === undefined ? [] : [visibleLines(remedy)]),
  ];
}

/** A long line is cut around the caret, which a wrapped line would put in the wrong place. */
function excerptLines(line: string, column: number, look: Look): string[] {
  const shown = (text: string): string[] => [...visibleLines(text).replaceAll("\t", " ")];
  const widthOf = (characters: readonly string[]): number => look.widthOf(characters.join(""));
  const room = Math.max(look.columns - EXCERPT_INDENT.length - 1, 4 * ELLIPSIS.length);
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
