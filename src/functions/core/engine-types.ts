import type { DataType, StructType } from "../../plan/data-type.ts";
import { NANO_TIMESTAMP_DIGITS } from "../../plan/data-type.ts";
import type { Sql } from "./sql.ts";
import { identifier, joined, sql } from "./sql.ts";

/** The DuckDB type that holds a Spark type. Every expression's SQL has exactly this type. */
export function engineType(type: DataType): Sql {
  switch (type.kind) {
    case "boolean":
      return sql`BOOLEAN`;
    case "byte":
      return sql`TINYINT`;
    case "short":
      return sql`SMALLINT`;
    case "null":
    case "integer":
    case "yearMonthInterval":
      return sql`INTEGER`;
    case "long":
    case "time":
    case "dayTimeInterval":
      return sql`BIGINT`;
    case "float":
      return sql`FLOAT`;
    case "double":
      return sql`DOUBLE`;
    case "decimal":
      return sql`DECIMAL(${type.precision},${type.scale})`;
    case "string":
      return sql`VARCHAR`;
    case "binary":
    case "variant":
      return sql`BLOB`;
    case "date":
      return sql`DATE`;
    // DuckDB's own zone is always UTC; functions apply the session's.
    case "timestamp":
      return sql`TIMESTAMPTZ`;
    case "timestampNtz":
      return sql`TIMESTAMP`;
    // DuckDB's TIMESTAMP_NS spans only the years 1677 to 2262.
    case "timestampLtzNanos":
    case "timestampNtzNanos":
      return sql`DECIMAL(${NANO_TIMESTAMP_DIGITS},0)`;
    case "calendarInterval":
      return sql`INTERVAL`;
    case "array":
      return sql`${engineType(type.element)}[]`;
    case "map":
      return sql`MAP(${engineType(type.key)}, ${engineType(type.value)})`;
    case "struct": {
      // DuckDB has no struct without fields.
      if (type.fields.length === 0) return sql`STRUCT(empty BOOLEAN)`;
      const names = engineFieldNames(type);
      const members = type.fields.map(
        (member, at) => sql`${identifier(names[at]!)} ${engineType(member.type)}`,
      );
      return sql`STRUCT(${joined(members)})`;
    }
  }
}

/** DuckDB needs field names that are not empty and differ in more than case. Spark does not. */
export function engineFieldNames({ fields }: StructType): string[] {
  const names = fields.map((member) => member.name);
  const distinct = new Set(names.map((name) => name.toLowerCase()));
  const isUsable = distinct.size === names.length && !distinct.has("");
  return isUsable ? names : names.map((name, at) => `${name}#${at}`);
}

/** Builds a struct from SQL for each of its fields. */
export function structSql(type: StructType, members: readonly Sql[]): Sql {
  if (members.length === 0) return sql`struct_pack(empty := true)`;
  const names = engineFieldNames(type);
  return sql`struct_pack(${joined(members.map((member, at) => sql`${identifier(names[at]!)} := ${member}`))})`;
}
