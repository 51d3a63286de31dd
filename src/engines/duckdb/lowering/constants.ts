import { engineType, structSql } from "../../../functions/core/engine-types.ts";
import type { Sql } from "../../../functions/core/sql.ts";
import { joined, sql, text } from "../../../functions/core/sql.ts";
import type { DataType } from "../../../plan/data-type.ts";
import type { CalendarInterval, MapEntry, Value } from "../../../plan/value.ts";
import { decimalText } from "../../../values/number-text.ts";

const MIN_INT = -(2 ** 31);

/** SQL for a value, of exactly its engine type. */
export function lowerConstant(value: Value, type: DataType): Sql {
  const typed = (body: Sql): Sql => sql`CAST(${body} AS ${engineType(type)})`;
  if (value === null) return typed(sql`NULL`);
  switch (type.kind) {
    case "null":
      return typed(sql`NULL`);
    case "boolean":
      return value ? sql`true` : sql`false`;
    case "integer":
      // DuckDB reads the least int as the negation of a bigint.
      return value === MIN_INT ? typed(sql`${MIN_INT}`) : sql`${value as number}`;
    case "byte":
    case "short":
    case "long":
    case "time":
    case "yearMonthInterval":
    case "dayTimeInterval":
      return typed(sql`${value as number | bigint}`);
    // As text, because DuckDB reads a bare fraction as a decimal and rounds twice.
    case "float":
    case "double":
      return typed(text(Object.is(value, -0) ? "-0.0" : String(Number(value))));
    case "decimal":
      return typed(text(decimalText(value as bigint, type.scale)));
    case "string":
      return text(value as string);
    case "binary":
    case "variant":
      return sql`from_hex(${text(Buffer.from(value as Uint8Array).toString("hex"))})`;
    case "date":
      return sql`(DATE '1970-01-01' + ${value as number})`;
    case "timestamp":
      return sql`make_timestamptz(CAST(${value as bigint} AS BIGINT))`;
    case "timestampNtz":
      return sql`make_timestamp(CAST(${value as bigint} AS BIGINT))`;
    case "timestampLtzNanos":
    case "timestampNtzNanos":
      return typed(text(String(value)));
    case "calendarInterval": {
      const [months, days, microseconds] = value as CalendarInterval;
      return sql`(to_months(${months}) + to_days(${days}) + to_microseconds(${microseconds}))`;
    }
    case "array":
      return typed(listOf(value as readonly Value[], type.element));
    case "map": {
      const entries = value as readonly MapEntry[];
      const keys = entries.map(([key]) => key);
      const values = entries.map(([, item]) => item);
      return typed(sql`map(${listOf(keys, type.key)}, ${listOf(values, type.value)})`);
    }
    case "struct": {
      const members = type.fields.map((member, at) =>
        lowerConstant((value as readonly Value[])[at]!, member.type),
      );
      return structSql(type, members);
    }
  }
}

function listOf(values: readonly Value[], type: DataType): Sql {
  return sql`[${joined(values.map((value) => lowerConstant(value, type)))}]`;
}
