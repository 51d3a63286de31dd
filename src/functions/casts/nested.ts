import type { ArrayType, DataType, MapType, StructType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { structSql } from "../core/engine-types.ts";
import { lambda, native, structField, unlessNull } from "../core/expressions.ts";
import type { Sql } from "../core/sql.ts";
import { joined, sql, text } from "../core/sql.ts";

type CastPart = (part: TypedExpression, to: DataType) => TypedExpression;

/** Casts an array, map or struct part by part. Fields match by position. */
export function castNested(
  value: TypedExpression,
  to: ArrayType | MapType | StructType,
  castPart: CastPart,
): TypedExpression {
  const castEach = (list: Sql, type: DataType, nullable: boolean, target: DataType): Sql =>
    sql`list_transform(${list}, ${lambda([{ type, nullable }], (item) => castPart(item, target))})`;
  switch (to.kind) {
    case "array": {
      const { element, containsNull } = value.type as ArrayType;
      return native(to, castEach(sql`${value}`, element, containsNull, to.element));
    }
    case "map": {
      const from = value.type as MapType;
      const keys = castEach(sql`map_keys(${value})`, from.key, false, to.key);
      const values = castEach(sql`map_values(${value})`, from.value, from.valueContainsNull, to.value);
      return native(to, sql`map(${keys}, ${values})`);
    }
    case "struct": {
      const members = to.fields.map(({ type }, at) => sql`${castPart(structField(value, at), type)}`);
      return native(to, unlessNull([value], structSql(to, members)));
    }
  }
}

/** Spark's text for an array, map or struct: `[1, null]`, `{a -> 1}`, `{1, x}`. */
export function nestedText(value: TypedExpression, castPart: CastPart): TypedExpression {
  const show = (part: TypedExpression): Sql => sql`coalesce(${castPart(part, types.string)}, 'null')`;
  const listed = (list: Sql, type: DataType, showItem: (item: TypedExpression) => Sql): Sql => {
    const items = sql`list_transform(${list}, ${lambda([{ type, nullable: true }], showItem)})`;
    return sql`coalesce(list_aggregate(${items}, 'string_agg', ', '), '')`;
  };
  const enclosed = (open: string, content: Sql, close: string): TypedExpression =>
    native(types.string, unlessNull([value], sql`concat(${text(open)}, ${content}, ${text(close)})`));

  const type = value.type as ArrayType | MapType | StructType;
  switch (type.kind) {
    case "array":
      return enclosed("[", listed(sql`${value}`, type.element, show), "]");
    case "map": {
      const entry = types.struct([field("key", type.key), field("value", type.value)]);
      const showEntry = (item: TypedExpression): Sql =>
        sql`concat(${show(structField(item, 0))}, ' -> ', ${show(structField(item, 1))})`;
      return enclosed("{", listed(sql`map_entries(${value})`, entry, showEntry), "}");
    }
    case "struct": {
      const members = type.fields.map((_, at) => show(structField(value, at)));
      return enclosed("{", members.length === 0 ? sql`''` : joined(members, sql`, ', ', `), "}");
    }
  }
}
