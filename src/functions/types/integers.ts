import type { DataType } from "../../plan/data-type.ts";
import { bitsOf } from "../../values/whole-numbers.ts";
import { engineType } from "../core/engine-types.ts";
import type { Sql, SqlPiece } from "../core/sql.ts";
import { sql } from "../core/sql.ts";

/** The value in an engine type that holds any sum or product of two of its own type. */
export function widenedSql(value: SqlPiece, type: DataType): Sql {
  return type.kind === "long" ? sql`CAST(${value} AS HUGEINT)` : sql`CAST(${value} AS BIGINT)`;
}

/** The low bits of a wider integer, as Java keeps them on overflow. */
export function wrappedSql(wide: SqlPiece, type: DataType): Sql {
  const half = 1n << BigInt(bitsOf(type) - 1);
  return sql`CAST(xor((${wide}) & ${2n * half - 1n}, ${half}) - ${half} AS ${engineType(type)})`;
}
