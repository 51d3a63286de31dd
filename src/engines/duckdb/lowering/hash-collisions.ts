import type { TypedExpression } from "../../../plan/typed-expression.ts";
import { usesOf } from "./sharing.ts";

/**
 * DuckDB hashes an expression by XOR, so it forgets a column that is mentioned an even number of times, as by `x * x`
 * or BETWEEN. Such parts all collide when it looks for common ones in a SELECT, at the square of their number.
 */
export function hasCollidingPart(root: TypedExpression): boolean {
  /** Absent for a part that reads no column. */
  const hashes = new Map<TypedExpression, number | undefined>();
  const hashOf = (node: TypedExpression): number | undefined => {
    if (node.kind === "column") return node.id;
    if (!hashes.has(node)) {
      const parts = usesOf(node).flatMap((use) => hashOf(use) ?? []);
      const combined = isBetween(node) ? 0 : parts.reduce((left, right) => left ^ right, 0);
      hashes.set(node, parts.length === 0 ? undefined : combined);
    }
    return hashes.get(node);
  };
  hashOf(root);
  return [...hashes.values()].includes(0);
}

function isBetween(node: TypedExpression): boolean {
  return (
    node.kind === "native" &&
    node.template.some((part) => typeof part === "string" && part.includes(" BETWEEN "))
  );
}
