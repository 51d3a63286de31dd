import { once } from "../../../functions/collections/lists.ts";
import { makeStruct, structField } from "../../../functions/core/expressions.ts";
import { childrenOf, columnsOf, containsNode, nodesOf, replaceNodes } from "../../../plan/traversal.ts";
import type { ColumnReference, TypedExpression } from "../../../plan/typed-expression.ts";
import type { Columns } from "./context.ts";
import { Sharing } from "./sharing.ts";

/**
 * Inside a subquery, DuckDB cannot bind a call with a lambda that reads the outer query's columns along with the
 * inner one's. So the columns are packed into a struct outside it, and the call reads that.
 */
export function withCorrelationsPacked(root: TypedExpression, correlated: Columns): TypedExpression {
  if (correlated.size === 0) return root;
  const sharing = new Sharing(root);
  const hasLambda = (node: TypedExpression): boolean =>
    childrenOf(node).some(({ kind }) => kind === "lambda") || sharing.toBindAt(node, new Map()).length > 0;
  const readsOuter = (node: TypedExpression): boolean =>
    [...columnsOf([node])].some((id) => correlated.has(id));
  return replaceNodes(root, (node) =>
    hasLambda(node) && readsOuter(node) && isRowWise(node) ? packed(node) : undefined,
  );
}

function isRowWise(root: TypedExpression): boolean {
  return !containsNode(root, ({ kind }) => ["aggregate", "window", "grouping", "subquery"].includes(kind));
}

function packed(call: TypedExpression): TypedExpression {
  const columns = [...nodesOf([call])].filter((node): node is ColumnReference => node.kind === "column");
  return once(makeStruct(columns.map((column, at) => [`c${at}`, column])), (row) =>
    replaceNodes(call, (node) =>
      node.kind === "column" ? structField(row, columns.indexOf(node)) : undefined,
    ),
  );
}
