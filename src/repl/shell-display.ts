import type { Display } from "../api/display.ts";
import type { TableView } from "../values/table-text.ts";
import { sparkSchemaTree, sparkTable } from "../values/table-text.ts";
import { visible, visibleLines } from "../values/visible-text.ts";
import type { Host } from "./host.ts";

/** What `:set` and `:silent` change. */
export interface Preferences {
  style: "rich" | "spark";
  isSilent: boolean;
}

/** Sends the API's results to the host: as data where a terminal draws them, and else as Spark's text. */
export function shellDisplay(host: Host, preferences: Readonly<Preferences>): Display {
  const draws = (): boolean => host.drawsTables && preferences.style === "rich";
  const text = (lines: string): void =>
    host.print({ kind: "text", text: host.showsOnTerminal ? visibleLines(lines) : lines });
  return {
    table(view) {
      if (draws()) host.print({ kind: "table", view });
      else text(sparkTable(host.showsOnTerminal ? harmless(view) : view));
    },
    schema(nodes) {
      if (draws()) host.print({ kind: "schema", nodes });
      else text(`${sparkSchemaTree(nodes)}\n`);
    },
    chart: (draw) => host.print({ kind: "chart", text: draw(host.columns()) }),
    text,
    notice: (message) => host.print({ kind: "notice", tone: "plain", text: `note: ${message}` }),
  };
}

function harmless(view: TableView): TableView {
  return {
    ...view,
    columns: view.columns.map((column) => ({ ...column, name: visible(column.name) })),
    rows: view.rows.map((row) => row.map((cell) => cell && visible(cell))),
  };
}
