import { structSql } from "../../../functions/core/engine-types.ts";
import type { Sql } from "../../../functions/core/sql.ts";
import { sql } from "../../../functions/core/sql.ts";
import type { DataType, TimeType } from "../../../plan/data-type.ts";
import { containsType, types } from "../../../plan/data-type.ts";
import { listElementType } from "../../../values/vectors/decoder.ts";

/** The engine holds a time as a count, which Parquet's writer would store as a plain integer. */
export function withParquetTimes(value: Sql, type: DataType, depth = 0): Sql {
  if (!containsType(type, ({ kind }) => kind === "time")) return value;
  const inner = (part: Sql, partType: DataType): Sql => withParquetTimes(part, partType, depth + 1);
  const item = sql`item${depth}`;
  switch (type.kind) {
    case "array":
      return sql`list_transform(${value}, lambda ${item}: ${inner(item, type.element)})`;
    case "map":
      return sql`map_from_entries(${inner(sql`map_entries(${value})`, types.array(listElementType(type)))})`;
    case "struct": {
      const members = type.fields.map((member, at) =>
        inner(sql`struct_extract_at(${value}, ${at + 1})`, member.type),
      );
      return sql`CASE WHEN ${value} IS NOT NULL THEN ${structSql(type, members)} END`;
    }
    default:
      return (type as TimeType).precision > 6
        ? sql`CAST(make_timestamp_ns(${value}) AS TIME_NS)`
        : sql`CAST(make_timestamp(${value} // 1000) AS TIME)`;
  }
}
