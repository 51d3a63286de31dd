import type { SchemaNode } from "../plan/type-text.ts";

export interface TableColumn {
  readonly name: string;
  /** As `simpleString` spells it. */
  readonly type: string;
  readonly isNumeric: boolean;
}

/** What `show()` displays. It is plain data, so that another process can draw it. */
export interface TableView {
  readonly columns: readonly TableColumn[];
  /** Spark's text for each cell, uncut and unescaped. A null stays null. */
  readonly rows: readonly (readonly (string | null)[])[];
  readonly hasMoreRows: boolean;
  /** The most characters in a cell, or 0 for no limit. */
  readonly truncate: number;
  readonly vertical: boolean;
}

const MIN_WIDTH = 3;
const ESCAPES: Record<string, string> = {
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  "\f": "\\f",
  "\b": "\\b",
  "\v": "\\v",
  "\x07": "\\a",
};
/** What Spark counts as two columns wide. */
const FULL_WIDTH =
  /[\u1100-\u115F\u2E80-\uA4CF\uAC00-\uD7A3\uF900-\uFAFF\uFE10-\uFE19\uFE30-\uFE6F\uFF00-\uFF60\uFFE0-\uFFE6]/g;

/** The table exactly as Spark prints it. */
export function sparkTable(view: TableView): string {
  const { header, rows } = sparkCells(view);
  const lines = view.vertical ? verticalLines(header, rows) : gridLines(header, rows, view.truncate > 0);
  if (view.vertical && rows.length === 0) return "(0 rows)\n";
  return `${[...lines, sparkFooter(view)].join("\n")}\n`;
}

/** The cells, escaped and cut. */
export function sparkCells({ columns, rows, truncate }: TableView): { header: string[]; rows: string[][] } {
  return {
    header: columns.map(({ name }) => escaped(name)),
    rows: rows.map((row) => row.map((cell) => truncated(escaped(cell ?? "NULL"), truncate))),
  };
}

export function sparkFooter({ hasMoreRows, rows }: TableView): string {
  return hasMoreRows ? `only showing top ${rows.length} ${rows.length === 1 ? "row" : "rows"}` : "";
}

function gridLines(
  header: readonly string[],
  rows: readonly (readonly string[])[],
  alignsRight: boolean,
): string[] {
  const widths = header.map((name, at) => widest([name, ...rows.map((row) => row[at]!)]));
  const rule = `+${widths.map((width) => "-".repeat(width)).join("+")}+`;
  const line = (cells: readonly string[]): string =>
    `|${cells.map((cell, at) => padded(cell, widths[at]!, alignsRight)).join("|")}|`;
  return [rule, line(header), rule, ...rows.map(line), rule];
}

function verticalLines(header: readonly string[], rows: readonly (readonly string[])[]): string[] {
  const nameWidth = widest(header);
  const cellWidth = widest(rows.flat());
  return rows.flatMap((row, at) => [
    `-RECORD ${at}`.padEnd(nameWidth + cellWidth + 5, "-"),
    ...row.map(
      (cell, column) => ` ${padded(header[column]!, nameWidth, false)} | ${padded(cell, cellWidth, false)} `,
    ),
  ]);
}

function escaped(text: string): string {
  // eslint-disable-next-line no-control-regex -- these are the characters that Spark escapes
  return text.replace(/[\n\r\t\f\b\v\x07]/g, (character) => ESCAPES[character]!);
}

function truncated(text: string, limit: number): string {
  if (limit <= 0 || text.length <= limit) return text;
  return limit < 4 ? text.slice(0, limit) : `${text.slice(0, limit - 3)}...`;
}

/** The columns that a text takes, as Spark counts them. */
export function widthOf(text: string): number {
  return text.length + (text.match(FULL_WIDTH)?.length ?? 0);
}

function widest(texts: readonly string[]): number {
  return texts.reduce((width, text) => Math.max(width, widthOf(text)), MIN_WIDTH);
}

function padded(text: string, width: number, alignsRight: boolean): string {
  const padding = " ".repeat(width - widthOf(text));
  return alignsRight ? padding + text : text + padding;
}

/** The schema exactly as Spark's `treeString` has it. */
export function sparkSchemaTree(nodes: readonly SchemaNode[]): string {
  const lines = (level: readonly SchemaNode[], indent: string): string[] =>
    level.flatMap(({ name, typeName, nullability, children }) => [
      `${indent}-- ${escaped(name)}: ${typeName}${nullability ? ` (${nullability})` : ""}`,
      ...lines(children, `${indent}    |`),
    ]);
  return `${["root", ...lines(nodes, " |")].join("\n")}\n`;
}
