// Spark skips the right side of AND or OR once the left decides, and users count on it: `n <> 0 AND total / n > 1`.
// DuckDB evaluates the sides in any order, so one that may raise an error is put in a CASE.
import { mayRaise, native, unlessNull } from "../../../functions/core/expressions.ts";
import { joined, sql } from "../../../functions/core/sql.ts";
import { types } from "../../../plan/data-type.ts";
import {
  columnsOf,
  containsNode,
  hasSubquery,
  isVolatile,
  mapChildren,
  replaceNodes,
} from "../../../plan/traversal.ts";
import type { TypedExpression } from "../../../plan/typed-expression.ts";

const EQUALITIES = [" = ", " IS NOT DISTINCT FROM "];
const ARITHMETIC = ["+", "-", "*", "/"];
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
  if (node.kind === "native" && node.isNullGuard)
    return native(node.type, unlessNull(node.args.slice(0, -1).flatMap(sourcesOfNull), node.args.at(-1)!));
  if (node.kind !== "native" || !node.connective) return node;
  const [left, right] = node.args;
  if (!left || !right || !mayFail(right)) return node;
  const [decides, answer] =
    node.connective === "and" ? [sql`NOT ${left}`, sql`false`] : [sql`${left}`, sql`true`];
  return native(
    types.boolean,
    sql`CASE WHEN ${decides} THEN ${answer} ELSE ${left.nullable ? node : right} END`,
  );
}

/** Arithmetic is NULL where an operand is, so testing those spares computing it twice. */
function sourcesOfNull(value: TypedExpression): readonly TypedExpression[] {
  const { name = "", args = [] } = value.origin ?? {};
  return ARITHMETIC.includes(name) || name.endsWith(" cast") ? args.flatMap(sourcesOfNull) : [value];
}

/**
 * The parts of a filter's or a join's condition, which must all be true. They stay apart so that DuckDB can push each
 * down, and those that it may join on are left as they are.
 */
export function guardedConjuncts(condition: TypedExpression, isOnJoin: boolean): TypedExpression[] {
  const joinOperators = isOnJoin ? [...EQUALITIES, ...INEQUALITIES] : EQUALITIES;
  const guards: TypedExpression[] = [];
  const keys: TypedExpression[] = [];
  return conjunctsOf(condition).map((part) => {
    // Beside a key, DuckDB would compute a side of an inequality even for the rows that match nothing.
    if (keys.length > 0 && comparesColumns(part, INEQUALITIES) && mayFail(part) && !hasSubquery(part))
      return unlessRuledOut([...keys, ...guards], part);
    if (comparesColumns(part, joinOperators)) {
      const comparison = mapChildren(part, withoutNullGuard);
      if (isOnJoin && comparesColumns(part, EQUALITIES) && !isVolatile(part) && !hasSubquery(part))
        keys.push(comparison);
      return comparison;
    }
    if (isOnJoin && hasKeyInEveryBranch(part)) return withoutShortCircuits(part);
    const guarded = guards.length > 0 && mayFail(part) ? unlessRuledOut(guards, part) : part;
    if (!isVolatile(part) && !hasSubquery(part)) guards.push(part);
    return guarded;
  });
}

function unlessRuledOut(guards: readonly TypedExpression[], part: TypedExpression): TypedExpression {
  const exits = guards.map((guard) => sql`WHEN ${guard} IS NOT TRUE THEN false`);
  return native(types.boolean, sql`CASE ${joined(exits, sql` `)} ELSE ${part} END`);
}

/** A side of a comparison can be a join's key only if it does not read the other side. */
function withoutNullGuard(side: TypedExpression): TypedExpression {
  return replaceNodes(side, (node) =>
    node.kind === "native" && node.isNullGuard ? withoutNullGuard(node.args.at(-1)!) : undefined,
  );
}

function mayFail(root: TypedExpression): boolean {
  return mayRaise(root) || containsNode(root, (node) => node.kind === "native" && node.mayOverflow === true);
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
