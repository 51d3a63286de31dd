import { isFloating, types } from "../../plan/data-type.ts";
import type { DataType } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import { lambda, makeStruct, native, structField, unlessNull } from "../core/expressions.ts";
import { sql } from "../core/sql.ts";

/**
 * A value that DuckDB orders as Spark orders the given one. Inside an array or struct, Spark puts nulls
 * first and DuckDB last, so each nested value is paired with whether it is there.
 */
export function orderingKey(value: TypedExpression): TypedExpression {
  const { type } = value;
  if (!hasNestedNulls(type)) return value;
  if (type.kind === "array") {
    const toKey = lambda([{ type: type.element, nullable: type.containsNull }], withPresence);
    return native(types.array(toKey.type), sql`list_transform(${value}, ${toKey})`);
  }
  if (type.kind !== "struct") return value;
  const members = makeStruct(type.fields.map((_, at) => [`f${at}`, withPresence(structField(value, at))]));
  return native(members.type, unlessNull([value], members), value.nullable);
}

function withPresence(value: TypedExpression): TypedExpression {
  const isPresent = native(types.boolean, sql`${value} IS NOT NULL`, false);
  return makeStruct([
    ["present", isPresent],
    ["value", orderingKey(value)],
  ]);
}

/** Judged by shape and not by nullability, so that two values of one type get keys of one type. */
function hasNestedNulls(type: DataType): boolean {
  return type.kind === "array" || (type.kind === "struct" && type.fields.length > 0);
}

/** A key as GROUP BY and DISTINCT give it back: Spark turns -0.0 into 0.0. */
export function normalizedKey(value: TypedExpression): TypedExpression {
  return isFloating(value.type) ? native(value.type, sql`${value} + ${constant(value.type, 0)}`) : value;
}
