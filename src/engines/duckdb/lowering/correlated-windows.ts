import { nodesOf, replaceNodes } from "../../../plan/traversal.ts";
import type { ColumnReference } from "../../../plan/typed-expression.ts";
import { newColumnId } from "../../../plan/typed-expression.ts";
import type { Computed, TypedRelation, TypedWindow } from "../../../plan/typed-relation.ts";
import type { Columns } from "./context.ts";

/** DuckDB lets no window read the outer query's columns, so they are first copied into columns of its input. */
export function withCorrelationsCopied(
  input: TypedRelation,
  windows: readonly Computed[],
  correlated: Columns,
): Pick<TypedWindow, "input" | "columns"> {
  const outer = [...nodesOf(windows.map(({ expression }) => expression))].filter(
    (node): node is ColumnReference => node.kind === "column" && correlated.has(node.id),
  );
  if (outer.length === 0) return { input, columns: windows };
  const copies = outer.map((column) => ({ id: newColumnId(), expression: column }));
  const columns = windows.map((window) => ({
    ...window,
    expression: replaceNodes(window.expression, (node) => {
      const copy = copies.find(({ expression }) => expression === node);
      return copy && { ...copy.expression, id: copy.id };
    }),
  }));
  return { input: { kind: "extend", input, columns: copies }, columns };
}
