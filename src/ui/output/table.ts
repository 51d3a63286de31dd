import type { ChalkInstance } from "chalk";
import Table from "cli-table3";
import type { TableView } from "../../repl/messages.ts";
import { visible } from "../../values/visible-text.ts";
import { cutToWidth, graphemesOf, padToWidth, widthOf, wrapToWidth } from "./widths.ts";

/** A border and the space on each side of a cell. */
const COLUMN_OVERHEAD = 3;
/** A column is cut to no less than this. Columns are left out instead. */
const MIN_WIDTH = 10;
const NULL_TEXT = "NULL";

interface Cell {
  readonly text: string;
  readonly paint?: (text: string) => string;
  readonly alignsRight?: boolean;
}

type Row = readonly Cell[];

/** Draws `show()` to fit so many columns of a terminal. */
export function drawTable(view: TableView, columns: number, colours: ChalkInstance): string {
  const cellOf = (value: string | null, alignsRight: boolean): Cell =>
    value === null
      ? { text: NULL_TEXT, paint: colours.dim, alignsRight }
      : { text: truncated(visible(value), view.truncate), alignsRight };
  const names = view.columns.map(({ name, isNumeric }) => ({
    text: visible(name),
    paint: colours.bold,
    alignsRight: isNumeric,
  }));
  const types = view.columns.map(({ type, isNumeric }) => ({
    text: visible(type),
    paint: colours.dim,
    alignsRight: isNumeric,
  }));
  const rows = view.rows.map((row) =>
    row.map((value, at) => cellOf(value, view.columns[at]!.isNumeric && !view.vertical)),
  );
  const lines = view.vertical
    ? recordLines(names, types, rows, columns, colours)
    : gridLines(view, [names, types], rows, columns, colours);
  if (view.hasMoreRows)
    lines.push(colours.dim(`only showing top ${rows.length} ${rows.length === 1 ? "row" : "rows"}`));
  return `${lines.join("\n")}\n`;
}

function gridLines(
  view: TableView,
  [names, types]: readonly [Row, Row],
  rows: readonly Row[],
  columns: number,
  colours: ChalkInstance,
): string[] {
  if (names.length === 0) return [colours.dim(`(${rows.length} rows, no columns)`)];
  const needs = names.map((name, at) => widest([name, ...rows.map((row) => row[at]!)]));
  // A long type, such as a struct's, does not widen its column by much.
  const wishes = needs.map((need, at) => Math.max(need, Math.min(widthOf(types[at]!.text), 2 * MIN_WIDTH)));
  // A number that is cut would be another number.
  const floors = wishes.map((wish, at) =>
    Math.min(wish, view.columns[at]!.isNumeric ? Math.max(needs[at]!, MIN_WIDTH) : MIN_WIDTH),
  );
  const widths = fitted(wishes, floors, columns);
  const frame = frameOf(widths, colours);
  const wraps = view.truncate === 0;
  const body = rows.flatMap((row) => frame.row(row, wraps));
  const lines = [
    frame.top,
    ...frame.row(names, wraps),
    ...frame.row(types, false),
    ...(body.length > 0 ? [frame.rule] : []),
    ...body,
    frame.bottom,
  ];
  const hidden = names.slice(widths.length).map(({ text }) => text);
  if (hidden.length === 0) return lines;
  const note = `${hidden.length} more ${hidden.length === 1 ? "column" : "columns"}: ${hidden.join(", ")}`;
  return [
    ...lines,
    colours.dim(cutToWidth(note, columns)),
    ...wrapToWidth("show(n, true, true) lists them all", columns).map((line) => colours.dim(line)),
  ];
}

/** The vertical form: each record is a block, with a line for each column. */
function recordLines(
  names: Row,
  types: Row,
  rows: readonly Row[],
  columns: number,
  colours: ChalkInstance,
): string[] {
  if (rows.length === 0 || names.length === 0) return [colours.dim(`(${rows.length} rows)`)];
  const wishes = [widest(names), Math.min(widest(types), 2 * MIN_WIDTH), widest(rows.flat())];
  const frame = frameOf(fitted(wishes, [1, 1, 1], columns), colours);
  const left = (cell: Cell): Cell => ({ ...cell, alignsRight: false });
  const records = rows.map((row) =>
    row.flatMap((cell, at) => frame.row([left(names[at]!), left(types[at]!), cell], true)),
  );
  return [frame.top, ...records.flatMap((record) => [frame.rule, ...record]).slice(1), frame.bottom];
}

/** The widths of as many columns as fit. The widest give way first. */
function fitted(wishes: readonly number[], floors: readonly number[], columns: number): number[] {
  const totalOf = (widths: readonly number[]): number =>
    widths.reduce((sum, width) => sum + width + COLUMN_OVERHEAD, 1);
  let count = Math.min(wishes.length, columns);
  while (count > 1 && totalOf(floors.slice(0, count)) > columns) count--;
  const widths = wishes
    .slice(0, count)
    .map((wish) => Math.min(wish, Math.max(1, columns - COLUMN_OVERHEAD - 1)));
  for (let excess = totalOf(widths) - columns; excess > 0; excess--) {
    const slack = widths.map((width, at) => (width > floors[at]! ? width : 0));
    const at = slack.lastIndexOf(Math.max(...slack));
    widths[at] = Math.max(1, widths[at]! - 1);
  }
  return widths;
}

interface Frame {
  readonly top: string;
  readonly rule: string;
  readonly bottom: string;
  row(cells: Row, wraps: boolean): string[];
}

/** cli-table3 draws the frame around stand-ins. The cells are measured here, since its widths predate today's emoji. */
function frameOf(widths: readonly number[], colours: ChalkInstance): Frame {
  const standIns = widths.map((width) => "x".repeat(width));
  const table = new Table({ style: { head: [], border: [] } });
  table.push(standIns, standIns);
  const [top = "", sample = "", rule = "", , bottom = ""] = table.toString().split("\n");
  const borders = sample.split(/x+/).map((border) => colours.dim(border));
  const row = (cells: Row, wraps: boolean): string[] => {
    const pieces = widths.map((width, at) =>
      wraps ? wrapToWidth(cells[at]!.text, width) : [cutToWidth(cells[at]!.text, width)],
    );
    return Array.from({ length: Math.max(...pieces.map(({ length }) => length)) }, (_, line) => {
      const texts = widths.map((width, at) => {
        const { paint = String, alignsRight } = cells[at]!;
        return paint(padToWidth(pieces[at]![line] ?? "", width, alignsRight)) + borders[at + 1]!;
      });
      return borders[0]! + texts.join("");
    });
  };
  return { top: colours.dim(top), rule: colours.dim(rule), bottom: colours.dim(bottom), row };
}

function widest(cells: Row): number {
  return cells.reduce((width, { text }) => Math.max(width, widthOf(text)), 1);
}

/** Spark's rule, but no character is cut in two. */
function truncated(text: string, limit: number): string {
  if (limit <= 0 || text.length <= limit) return text;
  const graphemes = graphemesOf(text.slice(0, (limit + 1) * 16));
  if (graphemes.length <= limit) return text;
  return limit < 4 ? graphemes.slice(0, limit).join("") : `${graphemes.slice(0, limit - 3).join("")}...`;
}
