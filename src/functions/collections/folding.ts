import { childrenOf, nodesOf, replaceNodes } from "../../plan/traversal.ts";
import { sameType } from "../../plan/type-text.ts";
import type { Lambda, TypedExpression } from "../../plan/typed-expression.ts";
import { lambda, literal, makeStruct, native, structField } from "../core/expressions.ts";
import { sql } from "../core/sql.ts";
import { elementOf, transformList } from "./lists.ts";

type Step = (total: TypedExpression, element: TypedExpression) => TypedExpression;

/** Folds a list from the left. The step must give the type of `start`. */
export function foldList(list: TypedExpression, start: TypedExpression, step: Step): TypedExpression {
  const merge = lambda([{ type: start.type, nullable: true }, elementOf(list)], step);
  const captured = capturedBy(merge);
  if (captured.length > 0 || !sameType(start.type, elementOf(list).type)) {
    return foldInSlots(list, start, merge, captured);
  }
  return native(start.type, sql`list_reduce(${list}, ${merge}, ${start})`, true);
}

/** What the lambda reads from the row, or from a lambda around it. */
function capturedBy(root: Lambda): TypedExpression[] {
  const own = new Set(
    [...nodesOf([root])].flatMap((node) => (node.kind === "lambda" ? node.parameters : [])),
  );
  const visited = new Set<TypedExpression>([root]);
  const captured: TypedExpression[] = [];
  for (const node of visited) {
    if (node.kind === "native" || node.kind === "closure" || node.kind === "lambda") {
      for (const child of childrenOf(node)) visited.add(child);
    } else if (node.kind !== "constant" && !(node.kind === "variable" && own.has(node.id))) {
      captured.push(node);
    }
  }
  return captured;
}

/**
 * DuckDB's fold needs one type for the total and the elements. It also reads captured values from the wrong row
 * when the rows' lists differ in length. So all of these travel in a struct with a slot for each.
 */
function foldInSlots(
  list: TypedExpression,
  start: TypedExpression,
  merge: Lambda,
  captured: readonly TypedExpression[],
): TypedExpression {
  const slots = (...values: TypedExpression[]) => makeStruct(values.map((value, at) => [`slot${at}`, value]));
  const blanks = [elementOf(list), ...captured].map(({ type }) => literal.null(type));
  const first = slots(start, ...blanks);
  const items = transformList(list, (element) => slots(literal.null(start.type), element, ...captured));
  const mergeSlots = lambda([first, first], (before, item) => {
    const total = replaceNodes(merge.body, (node) => {
      if (captured.includes(node)) return structField(item, 2 + captured.indexOf(node));
      const parameter = node.kind === "variable" ? merge.parameters.indexOf(node.id) : -1;
      return parameter < 0 ? undefined : structField(parameter === 0 ? before : item, parameter);
    });
    return slots(total, ...blanks);
  });
  return structField(native(first.type, sql`list_reduce(${items}, ${mergeSlots}, ${first})`, true), 0);
}
