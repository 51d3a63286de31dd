import { drawsInTurn } from "../functions/core/drawing.ts";
import { engineAggregate, literal } from "../functions/core/expressions.ts";
import { ExpressionMap, sameExpression } from "../plan/equality.ts";
import { childrenOf, containsNode, isFoldable, mapNodes, nodesOf, replaceNodes } from "../plan/traversal.ts";
import type { Closure, SortKey, TypedExpression, WindowCall } from "../plan/typed-expression.ts";
import { ascending, windowCall } from "../plan/typed-expression.ts";
import type { Computed, TypedRelation } from "../plan/typed-relation.ts";
import { inSequence, referenceTo } from "../plan/typed-relation.ts";
import { hasWindow } from "./expressions/checks.ts";
import { isWholePartition } from "./expressions/frames.ts";
import { fileOfRow } from "./input-files.ts";
import type { Resolved } from "./resolved.ts";
import { columnFor } from "./resolved.ts";
import { hasStableOrder, numberRows, numberWithin } from "./row-numbers.ts";

/** Window functions that count rows, so the order among peers shows. */
const COUNTS_ROWS = new Set(["row_number", "lag", "lead", "ntile"]);

export interface Lifted {
  readonly input: Resolved;
  readonly expressions: readonly TypedExpression[];
}

/** Moves what depends on other rows, which is windows and a row's position, into operators under the expressions. */
export function lift(input: Resolved, expressions: readonly TypedExpression[]): Lifted {
  const withFile = (node: TypedExpression): TypedExpression | undefined =>
    node.kind === "rowProperty" && node.property === "file" ? fileOfRow(input.plan) : undefined;
  let lifted = liftRowProperties({
    input,
    expressions: expressions.map((each) => replaceNodes(each, withFile)),
  });
  while (lifted.expressions.some(hasWindow)) lifted = liftInnermostWindows(sortedForDraws(lifted));
  return sortedForClosures(liftDraws(sortedForDraws(lifted)));
}

/** A kernel that draws in turn, whose first argument is the row's position. In a recursion, rows have none. */
function drawsByPosition(node: TypedExpression): node is Closure {
  return drawsInTurn(node) && !isFoldable(node.args[0]!);
}

/** Rows that draw in turn must come one after another. */
function sortedForDraws({ input, expressions }: Lifted): Lifted {
  const first = [...nodesOf(expressions)].find(drawsByPosition);
  if (!first || hasStableOrder(input.plan)) return { input, expressions };
  const { plan, position } = inSequence(input.plan, [ascending(first.args[0]!)]);
  const pinned = (expression: TypedExpression): TypedExpression =>
    mapNodes(expression, (node) => (drawsInTurn(node) ? { ...node, args: [...node.args, position] } : node));
  return { input: { ...input, plan }, expressions: expressions.map(pinned) };
}

/** A later filter must not change which rows draw, so the draws go into a window, which none is pushed through. */
function liftDraws({ input, expressions }: Lifted): Lifted {
  const columns: Computed[] = [];
  const lifted = expressions.map((expression) => {
    if (!containsNode(expression, drawsByPosition)) return expression;
    const { type, nullable, label, name, metadata } = expression;
    const window = windowCall(engineAggregate("lag", [expression, literal.int(0)], type, { nullable }));
    const column = columnFor("drawn", window);
    columns.push({ id: column.id, expression: window });
    return { ...referenceTo(column), label, name, metadata };
  });
  if (columns.length === 0) return { input, expressions };
  return { input: { ...input, plan: { kind: "window", input: input.plan, columns } }, expressions: lifted };
}

/** A user's function that may keep state must meet sorted rows in their order, so they are sorted before it. */
function sortedForClosures({ input, expressions }: Lifted): Lifted {
  const keepsState = (node: TypedExpression): node is Closure =>
    node.kind === "closure" && node.isVolatile === true && !node.isKernel;
  if (input.order.length === 0 || ![...nodesOf(expressions)].some(keepsState)) return { input, expressions };
  const { plan, position } = inSequence(input.plan, input.order);
  const pinned = (node: TypedExpression): TypedExpression | undefined =>
    keepsState(node) ? { ...node, args: [...node.args, position] } : undefined;
  return {
    input: { ...input, plan, order: [] },
    expressions: expressions.map((expression) => replaceNodes(expression, pinned)),
  };
}

export function liftOne(
  input: Resolved,
  expression: TypedExpression,
): { input: Resolved; value: TypedExpression } {
  const lifted = lift(input, [expression]);
  return { input: lifted.input, value: lifted.expressions[0]! };
}

function liftRowProperties({ input, expressions }: Lifted): Lifted {
  if (![...nodesOf(expressions)].some(({ kind }) => kind === "rowProperty")) return { input, expressions };
  const partition = input.partitioning?.index ?? literal.int(0);
  const { input: numbered, position } = numberRows(input);
  const inPartition = input.partitioning
    ? numberWithin(numbered, [partition], [ascending(position)])
    : { input: numbered, position };
  const replace = (node: TypedExpression): TypedExpression | undefined => {
    if (node.kind !== "rowProperty" || node.property === "file") return undefined;
    return { partition, index: inPartition.position, position }[node.property];
  };
  // Numbering within partitions regroups the rows, so their position becomes their order.
  const order = input.partitioning && input.order.length === 0 ? [ascending(position)] : input.order;
  return {
    input: { ...inPartition.input, order },
    expressions: expressions.map((expression) => replaceNodes(expression, replace)),
  };
}

function liftInnermostWindows({ input, expressions }: Lifted): Lifted {
  const found: WindowCall[] = [];
  const references = new ExpressionMap<TypedExpression>();
  const columns: Computed[] = [];
  const replace = (node: TypedExpression): TypedExpression | undefined => {
    if (node.kind !== "window" || childrenOf(node).some(hasWindow)) return undefined;
    return references.ensure(node, () => {
      const column = columnFor(node.label ?? "window", node);
      columns.push({ id: column.id, expression: withInputOrder(node, input.order) });
      found.push(node);
      return referenceTo(column);
    });
  };
  const rewritten = expressions.map((expression) => replaceNodes(expression, replace));
  const plan: TypedRelation = { kind: "window", input: input.plan, columns };
  return {
    input: { ...input, plan, order: orderAfter(found.at(-1)!, input.order) },
    expressions: rewritten,
  };
}

/** Spark's window keeps peers in the order in which they came. */
function withInputOrder(window: WindowCall, order: readonly SortKey[]): WindowCall {
  const { frame, function: call } = window;
  const seesOrder = isWholePartition(frame)
    ? call.isOrderSensitive
    : frame?.unit === "rows" || COUNTS_ROWS.has(call.engineFunction);
  return seesOrder ? { ...window, orderBy: [...window.orderBy, ...order] } : window;
}

/** Spark sorts the rows for a window, and they stay so. Among partitions that shows only if they were sorted before. */
function orderAfter({ partitionBy, orderBy }: WindowCall, before: readonly SortKey[]): readonly SortKey[] {
  if (partitionBy.length > 0 && before.length === 0) return [];
  const keys = [...partitionBy.map(ascending), ...orderBy, ...before];
  return keys.filter(
    (key, at) => keys.findIndex((other) => sameExpression(other.expression, key.expression)) === at,
  );
}
