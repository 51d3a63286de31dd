import type { TypedExpression } from "../../plan/typed-expression.ts";

/**
 * The binary that a string was just cast from, or else the value itself. Spark's string keeps bytes that are not
 * UTF-8 and DuckDB's cannot, so whatever reads a string's bytes takes them from before the cast.
 */
export function beforeTextCast(value: TypedExpression): TypedExpression {
  const { type, origin } = value;
  const source =
    type.kind === "string" && origin && /cast$|^string$/.test(origin.name) ? origin.args[0] : undefined;
  return source?.type.kind === "binary" ? source : value;
}
