import type { SchemaNode } from "../plan/type-text.ts";
import type { TableView } from "../values/table-text.ts";
import { sparkSchemaTree, sparkTable } from "../values/table-text.ts";

/** Where results go. The interactive shell draws them; everywhere else they are Spark's plain text. */
export interface Display {
  table(view: TableView): void;
  schema(nodes: readonly SchemaNode[]): void;
  /** `draw` gives whole lines that fit so many columns. */
  chart(draw: (columns: number) => string): void;
  /** Whole lines, with their line ends. */
  text(text: string): void;
  /** Something that the user should know, which is not a result. */
  notice(message: string): void;
}

/** The width of output that goes to no terminal. */
export const DEFAULT_COLUMNS = 80;

const plainDisplay: Display = {
  table: (view) => void process.stdout.write(sparkTable(view)),
  schema: (nodes) => void process.stdout.write(`${sparkSchemaTree(nodes)}\n`),
  chart: (draw) => void process.stdout.write(draw(process.stdout.columns || DEFAULT_COLUMNS)),
  text: (text) => void process.stdout.write(text),
  notice: (message) => void process.stderr.write(`note: ${message}\n`),
};

let current = plainDisplay;

/** There is one for the process, as there is one stdout. */
export function display(): Display {
  return current;
}

export function setDisplay(replacement: Display): void {
  current = replacement;
}
