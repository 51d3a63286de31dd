import { containsType, field, isFloating, types } from "../../plan/data-type.ts";
import type { DataType } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import { structSql } from "../core/engine-types.ts";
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

/** A key as GROUP BY and DISTINCT compare it and give it back: -0.0 is 0.0, and a map's entries are sorted. */
export function normalizedKey(value: TypedExpression): TypedExpression {
  const { type, nullable } = value;
  if (!containsType(type, (nested) => isFloating(nested) || nested.kind === "map")) return value;
  switch (type.kind) {
    case "array": {
      const each = lambda([{ type: type.element, nullable: type.containsNull }], normalizedKey);
      return native(type, sql`list_transform(${value}, ${each})`, nullable);
    }
    case "map": {
      const entryType = types.struct([field("key", type.key, false), field("value", type.value)]);
      const entries = normalizedKey(native(types.array(entryType, false), sql`map_entries(${value})`));
      return native(type, sql`map_from_entries(list_sort(${entries}))`, nullable);
    }
    case "struct": {
      const members = type.fields.map((_, at) => sql`${normalizedKey(structField(value, at))}`);
      return native(type, unlessNull([value], structSql(type, members)), nullable);
    }
    default:
      return native(type, sql`${value} + ${constant(type, 0)}`);
  }
}
