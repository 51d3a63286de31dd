import type { ChalkInstance } from "chalk";
import type { Output, SchemaNode } from "../../repl/messages.ts";
import { visible, visibleLines } from "../../values/visible-text.ts";
import { coloursFor } from "./colours.ts";
import { highlight, painted } from "./highlight.ts";
import { PLAIN_LOOK, plainText, streamOf } from "./plain.ts";
import { drawTable } from "./table.ts";
import { cutToWidth, widthOf, wrapToWidth } from "./widths.ts";

const DEFAULT_COLUMNS = 80;
const MIN_COLUMNS = 10;
/** The blocks and Braille dots of a plot. */
const MARKS = /[\u2580-\u259f\u2801-\u28ff]+/g;

const colours = { stdout: coloursFor(process.stdout), stderr: coloursFor(process.stderr) };

export function columnsOf(stream: NodeJS.WriteStream): number {
  return Math.max(MIN_COLUMNS, stream.columns || DEFAULT_COLUMNS);
}

/** Output as its stream should get it: drawn and coloured where that is a terminal. */
export function drawnText(output: Output): string {
  const stream = streamOf(output);
  if (!process[stream].isTTY) return plainText(output, PLAIN_LOOK);
  const [paint, columns] = [colours[stream], columnsOf(process[stream])];
  switch (output.kind) {
    case "table":
      return drawTable(output.view, columns, paint);
    case "schema":
      return `${[paint.bold("root"), ...schemaLines(output.nodes, "", columns, paint)].join("\n")}\n`;
    case "chart":
      return visibleLines(output.text).replace(MARKS, (marks) => paint.cyan(marks));
    case "text":
      return visibleLines(output.text);
    default:
      return plainText(output, {
        name: paint.bold,
        faint: paint.dim,
        good: paint.green,
        warning: paint.yellow,
        bad: paint.red.bold,
        code: (text) => painted(highlight(text), paint),
        widthOf,
        columns,
      });
  }
}

function schemaLines(
  nodes: readonly SchemaNode[],
  indent: string,
  columns: number,
  paint: ChalkInstance,
): string[] {
  return nodes.flatMap(({ name, typeName, nullability, children }, at) => {
    const isLast = at === nodes.length - 1;
    const [branch, below] = isLast ? ["└─ ", "   "] : ["├─ ", "│  "];
    const room = Math.max(columns - indent.length - branch.length, 10);
    const head = `${visible(name)}: ${typeName}`;
    const noteRoom = room - widthOf(head);
    const note = nullability && noteRoom > 0 ? cutToWidth(` (${nullability})`, noteRoom) : "";
    const texts =
      noteRoom >= 0
        ? [`${visible(name)}: ${paint.cyan(typeName)}${paint.dim(note)}`]
        : wrapToWidth(head, room);
    return [
      ...texts.map((text, line) => paint.dim(indent + (line === 0 ? branch : below)) + text),
      ...schemaLines(children, indent + below, columns, paint),
    ];
  });
}
