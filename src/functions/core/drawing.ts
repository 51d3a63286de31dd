// Spark has one generator for each random function in each partition, and draws from it whenever the function is
// evaluated. So what a row gets depends on how often the rows before it drew.
import { notImplemented } from "../../plan/errors.ts";
import { containsNode, mapNodes, nodesOf, replaceNodes } from "../../plan/traversal.ts";
import type { Closure, TypedExpression } from "../../plan/typed-expression.ts";

export function drawsInTurn(node: TypedExpression): node is Closure & Required<Pick<Closure, "inTurn">> {
  return node.kind === "closure" && node.inTurn !== undefined;
}

/** For an argument that some rows skip. What it shares with `evaluated`, which none skips, stays as it is. */
export function drawingIfReached(argument: TypedExpression, evaluated: TypedExpression): TypedExpression {
  const otherForm = (node: TypedExpression): Closure | undefined =>
    node.kind === "closure" && node.ifSkippable ? { ...node.ifSkippable, forEveryRow: node } : undefined;
  if (!containsNode(argument, (node) => otherForm(node) !== undefined)) return argument;
  const shared = nodesOf([evaluated]);
  return replaceNodes(argument, (node) => (shared.has(node) ? node : otherForm(node)));
}

/** Undoes `drawingIfReached` in the key of a sort, a grouping or a partitioning, for which Spark draws beforehand. */
export function drawingForEveryRow(key: TypedExpression): TypedExpression {
  return replaceNodes(key, (node) => (node.kind === "closure" ? node.forEveryRow : undefined));
}

/** Makes each statement draw from the start. */
export function withDrawsStarted(root: TypedExpression): TypedExpression {
  if (!containsNode(root, drawsInTurn)) return root;
  return mapNodes(root, (node) => (drawsInTurn(node) ? { ...node, run: node.inTurn.start() } : node));
}

/** For a lambda that the engine applies in another order than Spark does. */
export function refuseSeeds(body: TypedExpression, functionName: string): TypedExpression {
  if (!containsNode(body, (node) => drawsInTurn(node) && node.inTurn.isSeeded)) return body;
  throw notImplemented(
    `A seeded random value in the lambda of ${functionName}`,
    "Draw it with transform first.",
  );
}
