import type { TableView } from "../values/table-text.ts";
import { sparkCells, sparkFooter } from "../values/table-text.ts";

const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** The table as Spark gives it to a notebook. */
export function htmlTable(view: TableView): string {
  const { header, rows } = sparkCells(view);
  const line = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell) => `<${tag}>${cell.replace(/[&<>"]/g, (mark) => ENTITIES[mark]!)}</${tag}>`).join("")}</tr>`;
  const lines = ["<table border='1'>", line("th", header), ...rows.map((row) => line("td", row)), "</table>"];
  return `${[...lines, sparkFooter(view)].filter(Boolean).join("\n")}\n`;
}
