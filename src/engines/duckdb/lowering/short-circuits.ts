// Spark skips the right side of AND or OR once the left decides, and users count on it: `n <> 0 AND total / n > 1`.
// DuckDB evaluates the sides in any order, so one that may raise an error is put in a CASE.
import { mayRaise, native } from "../../../functions/core/expressions.ts";
import { joined, sql } from "../../../functions/core/sql.ts";
import { isIntegral, types } from "../../../plan/data-type.ts";
import { columnsOf, containsNode, isVolatile, mapChildren } from "../../../plan/traversal.ts";
import type { TypedExpression } from "../../../plan/typed-expression.ts";

const EQUALITIES = [" = ", " IS NOT DISTINCT FROM "];
const OVERFLOWING = [" + ", " - ", " * "];
const INEQUALITIES = [" < ", " <= ", " > ", " >= "];

export function withShortCircuits(root: TypedExpression): TypedExpression {
  const rewritten = new Map<TypedExpression, TypedExpression>();
  const rewrite = (node: TypedExpression): TypedExpression => {
    if (!rewritten.has(node)) rewritten.set(node, shortCircuit(mapChildren(node, rewrite)));
    return rewritten.get(node)!;
  };
  return rewrite(root);
}

function shortCircuit(node: TypedExpression): TypedExpression {
  if (node.kind !== "native" || !node.connective) return node;
  const [left, right] = node.args;
  if (!left || !right || !(mayRaise(right) || mayOverflow(right))) return node;
  const [decides, answer] =
    node.connective === "and" ? [sql`NOT ${left}`, sql`false`] : [sql`${left}`, sql`true`];
  return native(
    types.boolean,
    sql`CASE WHEN ${decides} THEN ${answer} ELSE ${left.nullable ? node : right} END`,
  );
}

/** Whether it has arithmetic on integers, where DuckDB raises the error itself. */
function mayOverflow(root: TypedExpression): boolean {
  return containsNode(
    root,
    (node) =>
      node.kind === "native" && isIntegral(node.type) && OVERFLOWING.includes(node.template[1] as string),
  );
}

/**
 * The parts of a filter's or a join's condition, which must all be true. They stay apart so that DuckDB can push each
 * down, and those that it may join on are left as they are.
 */
export function guardedConjuncts(condition: TypedExpression, isOnJoin: boolean): TypedExpression[] {
  const joinOperators = isOnJoin ? [...EQUALITIES, ...INEQUALITIES] : EQUALITIES;
  const guards: TypedExpression[] = [];
  return conjunctsOf(condition).map((part) => {
    if (comparesColumns(part, joinOperators)) return part;
    if (isOnJoin && hasKeyInEveryBranch(part)) return withoutShortCircuits(part);
    const exits = guards.map((guard) => sql`WHEN ${guard} IS NOT TRUE THEN false`);
    if (!isVolatile(part) && !containsNode(part, ({ kind }) => kind === "subquery")) guards.push(part);
    if (exits.length === 0 || !mayRaise(part)) return part;
    return native(types.boolean, sql`CASE ${joined(exits, sql` `)} ELSE ${part} END`);
  });
}

export function conjunctsOf(node: TypedExpression): TypedExpression[] {
  return node.kind === "native" && node.connective === "and" ? node.args.flatMap(conjunctsOf) : [node];
}

/** DuckDB finds the key of a join in `(a = b AND x) OR (a = b AND y)`, but not inside a CASE. */
function hasKeyInEveryBranch(node: TypedExpression): boolean {
  if (node.kind !== "native" || !node.connective) return comparesColumns(node, EQUALITIES);
  return node.connective === "or"
    ? node.args.every(hasKeyInEveryBranch)
    : node.args.some(hasKeyInEveryBranch);
}

function withoutShortCircuits(node: TypedExpression): TypedExpression {
  if (node.kind !== "native" || !node.connective) return node;
  return { ...node, connective: undefined, args: node.args.map(withoutShortCircuits) };
}

function comparesColumns(node: TypedExpression, operators: readonly string[]): boolean {
  if (node.kind !== "native" || node.template.length !== 3) return false;
  return (
    operators.includes(node.template[1] as string) && node.args.every((side) => columnsOf([side]).size > 0)
  );
}
