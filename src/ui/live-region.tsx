// The few rows at the foot of the screen that change: progress, waiting entries, the editor and its list.
import type { ChalkInstance } from "chalk";
import { Box, renderToString, Text } from "ink";
import type { ReactElement } from "react";
import { visible } from "../values/visible-text.ts";
import type { Cursor, EditorView } from "./editor-rows.ts";
import { layOut, PROMPT } from "./editor-rows.ts";
import type { Menu } from "./input/prompt.ts";
import { highlight, painted } from "./output/highlight.ts";
import type { ProgressBar } from "./output/progress.ts";
import { cutToWidth, padToWidth, widthOf, wrapToWidth } from "./output/widths.ts";
import type { Frame } from "./screen.ts";

const MAX_MENU_ROWS = 8;
const MAX_WAITING_ROWS = 3;
const MAX_DETAIL_WIDTH = 16;
const MENU_GAP = 2;

export interface LiveState {
  readonly progress?: ProgressBar;
  /** Entries that wait their turn. */
  readonly waiting: readonly string[];
  readonly line?: { readonly text: string; readonly cursor: number };
  /** A question with the answer so far. It takes the editor's place. */
  readonly question?: string;
  readonly menu?: Menu;
  readonly hint?: string;
}

interface Canvas {
  readonly columns: number;
  readonly colours: ChalkInstance;
}

/** The frame is always shorter than the terminal, so that drawing it never scrolls a part of it out of reach. */
export function liveFrame(state: LiveState, canvas: Canvas, terminalRows: number): Frame {
  const { progress, line, question, menu, hint } = state;
  const { columns, colours } = canvas;
  const spare = Math.floor((terminalRows - 3) / 3);
  const waiting = state.waiting.slice(0, Math.max(0, Math.min(MAX_WAITING_ROWS, spare)));
  const menuRows = menu ? Math.min(MAX_MENU_ROWS, spare) : 0;
  const above = (progress ? 1 : 0) + waiting.length;
  const room = Math.max(1, terminalRows - 1 - above - menuRows - (hint ? 1 : 0));
  const editor = line && layOut(highlight(line.text), line.cursor, columns, room);
  const asked = question === undefined ? [] : wrapToWidth(visible(question), columns - 1).slice(-room);
  const notes = [editor?.position, hint].filter((note) => note !== undefined);
  const picture = (
    <Box flexDirection="column">
      {progress && <Progress bar={progress} {...canvas} />}
      {waiting.map((entry, at) => (
        <Note key={at} text={PROMPT + entry} {...canvas} />
      ))}
      {asked.map((text, at) => (
        <Text key={at}>{colours.yellow(text)}</Text>
      ))}
      {editor && <EditorRows view={editor} {...canvas} />}
      {menu && menuRows > 1 && <Candidates menu={menu} height={menuRows - 1} {...canvas} />}
      {notes.map((note) => (
        <Note key={note} text={note} {...canvas} />
      ))}
    </Box>
  );
  const rows = renderToString(picture, { columns }).split("\n");
  const inside: Cursor | undefined =
    asked.length > 0 ? { row: asked.length - 1, column: widthOf(asked.at(-1)!) } : editor?.cursor;
  return { rows, cursor: inside && { row: above + inside.row, column: inside.column } };
}

function Progress({ bar, colours }: Canvas & { bar: ProgressBar }): ReactElement {
  return (
    <Text>
      {colours.dim(bar.before)}
      {colours.cyan(bar.filled)}
      {colours.dim(bar.after + bar.label)}
    </Text>
  );
}

function Note({ text, columns, colours }: Canvas & { text: string }): ReactElement {
  return <Text>{colours.dim(cutToWidth(visible(text.slice(0, 4 * columns)), columns - 1))}</Text>;
}

function EditorRows({ view, colours }: Canvas & { view: EditorView }): ReactElement[] {
  return view.rows.map(({ gutter, spans }, at) => (
    <Text key={at}>
      {gutter === PROMPT ? colours.cyan(gutter) : colours.dim(gutter)}
      {painted(spans, colours)}
    </Text>
  ));
}

/** A grid of the candidates, a page at a time. */
function Candidates({
  menu,
  height,
  columns,
  colours,
}: Canvas & { menu: Menu; height: number }): ReactElement {
  const items = menu.candidates.map(({ text, label = text, detail }) => ({
    name: cutToWidth(visible(label), columns - MENU_GAP - 1),
    detail: detail === undefined ? "" : ` ${cutToWidth(visible(detail), MAX_DETAIL_WIDTH)}`,
  }));
  const widest = items.reduce((width, { name, detail }) => Math.max(width, widthOf(name + detail)), 1);
  const width = Math.min(widest + MENU_GAP, columns - 1);
  const across = Math.floor((columns - 1) / width);
  const pageSize = across * height;
  const first = Math.floor((menu.selected ?? 0) / pageSize) * pageSize;
  const cells = items.slice(first, first + pageSize).map(({ name, detail }, at) => {
    const room = width - widthOf(name);
    const rest = colours.dim(padToWidth(cutToWidth(detail, room - 1), room));
    return (first + at === menu.selected ? colours.inverse(name) : name) + rest;
  });
  const rows = Array.from({ length: Math.ceil(cells.length / across) }, (_, row) =>
    cells.slice(row * across, (row + 1) * across),
  );
  const count = `${first + 1}-${first + cells.length} of ${items.length}; Tab goes on`;
  return (
    <Box flexDirection="column">
      {rows.map((row, at) => (
        <Text key={at}>{row.join("")}</Text>
      ))}
      {items.length > pageSize && <Note text={count} columns={columns} colours={colours} />}
    </Box>
  );
}
