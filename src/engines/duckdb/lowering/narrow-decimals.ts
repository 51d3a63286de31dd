import { nativeAs } from "../../../functions/core/expressions.ts";
import { sql } from "../../../functions/core/sql.ts";
import { mapChildren } from "../../../plan/traversal.ts";
import type { TypedExpression } from "../../../plan/typed-expression.ts";

/**
 * Chooses the form of each decimal operation that has two. The narrow one runs in 64 bits, several times faster,
 * and fails where a result needs more; the engine then runs the statement again with the wide ones.
 */
export function chooseDecimalForms(root: TypedExpression, goesNarrow: () => boolean): TypedExpression {
  const chosen = new Map<TypedExpression, TypedExpression>();

  // Widening a result costs as much as computing it, and a sum or another narrow operation does not need it.
  const uncast = (node: TypedExpression): TypedExpression => {
    if (node.kind !== "native" || !node.narrowTemplate || !goesNarrow()) return choose(node);
    return { ...node, template: node.narrowTemplate, args: node.args.slice(0, -1).map(uncast) };
  };

  const rewrite = (node: TypedExpression): TypedExpression => {
    if (node.kind === "native" && node.narrowTemplate) {
      return goesNarrow()
        ? nativeAs(node.type, sql`${uncast(node)}`, node.nullable)
        : choose(node.args.at(-1)!);
    }
    return mapChildren(node, node.kind === "aggregate" && node.engineFunction === "sum" ? uncast : choose);
  };

  const choose = (node: TypedExpression): TypedExpression => {
    if (!chosen.has(node)) chosen.set(node, rewrite(node));
    return chosen.get(node)!;
  };

  return choose(root);
}
