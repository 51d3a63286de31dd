import { childrenOf, nodesOf } from "../../../plan/traversal.ts";
import type { TypedExpression } from "../../../plan/typed-expression.ts";

/** Below this many characters, writing an expression again is cheaper than binding it to a variable. */
const COSTLY_SIZE = 400;
const LEAF_SIZE = 8;
/** After any of these in a template, an argument may go unevaluated. */
const CONDITIONAL = /\b(then|coalesce|ifnull|if|lambda|try)\b/i;

/**
 * Finds the parts of an expression that must be computed once though they are used often: the large ones, whose
 * text would double at each level, and those that are volatile or call JavaScript.
 */
export class Sharing {
  readonly #shared = new Set<TypedExpression>();
  readonly #sizes = new Map<TypedExpression, number>();
  readonly #sharedUnder = new Map<TypedExpression, ReadonlySet<TypedExpression>>();

  constructor(root: TypedExpression) {
    const seen = new Set<TypedExpression>();
    for (const node of nodesOf([root])) {
      for (const use of usesOf(node)) {
        if (seen.has(use) && (isBindable(use) || use.kind === "subquery") && this.#size(use) > COSTLY_SIZE)
          this.#shared.add(use);
        seen.add(use);
      }
    }
  }

  /** The shared parts to bind around this node, innermost first. */
  toBindAt(node: TypedExpression, bound: ReadonlyMap<TypedExpression, unknown>): TypedExpression[] {
    if (this.#shared.size === 0 || !isBindable(node)) return [];
    const counts = new Map<TypedExpression, number>();
    for (const use of usesOf(node)) {
      for (const part of this.#under(use)) counts.set(part, (counts.get(part) ?? 0) + 1);
    }
    const repeated = [...counts]
      .filter(([part, count]) => count > 1 && !bound.has(part))
      .map(([part]) => part);
    if (repeated.length === 0) return [];
    // Binding evaluates at once, which must not raise an error that a CASE would have avoided.
    const eager = alwaysEvaluated(node, bound);
    const chosen = new Set<TypedExpression>();
    // DuckDB's planning time doubles with each lambda in a lambda's body. So a part that only one chosen
    // part uses is left to be bound inside that one.
    for (const part of repeated.filter((each) => eager.has(each)).reverse()) {
      const users = [...usesOf(node).filter((use) => !chosen.has(use)), ...chosen];
      if (users.filter((user) => nodesShortOf(user, chosen).has(part)).length > 1) chosen.add(part);
    }
    // DuckDB allows no subquery in the lambda that a binding is, so only the first part may hold one.
    const parts = [...chosen].reverse();
    const inLambda = nodesShortOf(node, new Set([...parts.slice(0, 1), ...bound.keys()]));
    return [...inLambda].some(({ kind }) => kind === "subquery") ? [] : parts;
  }

  #under(node: TypedExpression): ReadonlySet<TypedExpression> {
    let parts = this.#sharedUnder.get(node);
    if (!parts) {
      const inChildren = childrenOf(node).flatMap((child) => [...this.#under(child)]);
      parts = new Set(this.#shared.has(node) ? [...inChildren, node] : inChildren);
      this.#sharedUnder.set(node, parts);
    }
    return parts;
  }

  #size(node: TypedExpression): number {
    let size = this.#sizes.get(node);
    if (size === undefined) {
      size = usesOf(node).reduce((total, use) => total + this.#size(use), ownSize(node));
      this.#sizes.set(node, size);
    }
    return size;
  }
}

function nodesShortOf(from: TypedExpression, barriers: ReadonlySet<TypedExpression>): Set<TypedExpression> {
  const nodes = new Set([from]);
  for (const node of nodes) {
    for (const child of childrenOf(node)) {
      if (!barriers.has(child)) nodes.add(child);
    }
  }
  return nodes;
}

function isBindable(node: TypedExpression): boolean {
  return node.kind === "native" || node.kind === "closure";
}

function ownSize(node: TypedExpression): number {
  if (node.kind === "subquery") return Infinity;
  if (node.kind === "closure" || (node.kind === "native" && node.isVolatile)) return Infinity;
  if (node.kind !== "native") return LEAF_SIZE;
  return node.template.reduce<number>(
    (total, part) => total + (typeof part === "string" ? part.length : 0),
    0,
  );
}

/** A node's children, each as often as its SQL mentions it. */
export function usesOf(node: TypedExpression): readonly TypedExpression[] {
  if (node.kind !== "native") return childrenOf(node);
  return node.template.flatMap((part) => (typeof part === "number" ? node.args[part]! : []));
}

/** What lies under a bound part has been computed already, and is left out. */
function alwaysEvaluated(
  root: TypedExpression,
  bound: ReadonlyMap<TypedExpression, unknown>,
): Set<TypedExpression> {
  const nodes = new Set([root]);
  for (const node of nodes) {
    if (bound.has(node)) continue;
    for (const child of eagerChildren(node)) nodes.add(child);
  }
  return nodes;
}

/** The children that are evaluated whenever the node is. */
export function eagerChildren(node: TypedExpression): readonly TypedExpression[] {
  if (node.kind === "closure") return node.args;
  if (node.kind !== "native") return [];
  const children: TypedExpression[] = [];
  let isInFirstOperand = false;
  for (const part of node.template) {
    if (typeof part === "number") {
      children.push(node.args[part]!);
      if (isInFirstOperand) break;
    } else if (/\b(coalesce|ifnull|if)\($/i.test(part) && !/\b(then|lambda|try)\b/i.test(part)) {
      isInFirstOperand = true;
    } else if (CONDITIONAL.test(part)) {
      break;
    }
  }
  return children;
}
