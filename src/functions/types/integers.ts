import type { DataType, IntegralKind } from "../../plan/data-type.ts";
import type { Value } from "../../plan/value.ts";
import { engineType } from "../core/engine-types.ts";
import type { Sql, SqlPiece } from "../core/sql.ts";
import { sql } from "../core/sql.ts";

const BITS: Record<IntegralKind, number> = { byte: 8, short: 16, integer: 32, long: 64 };

export function bitsOf(type: DataType): number {
  return BITS[type.kind as IntegralKind];
}

export function rangeOf(type: DataType): [min: bigint, max: bigint] {
  const half = 1n << BigInt(bitsOf(type) - 1);
  return [-half, half - 1n];
}

export function fitsIntegral(whole: bigint, type: DataType): boolean {
  return BigInt.asIntN(bitsOf(type), whole) === whole;
}

/** The low bits of a whole number, as a value of an integral type. */
export function wrappedValue(whole: bigint, type: DataType): Value {
  const low = BigInt.asIntN(bitsOf(type), whole);
  return type.kind === "long" ? low : Number(low);
}

/** The value in an engine type that holds any sum or product of two of its own type. */
export function widenedSql(value: SqlPiece, type: DataType): Sql {
  return type.kind === "long" ? sql`CAST(${value} AS HUGEINT)` : sql`CAST(${value} AS BIGINT)`;
}

/** The low bits of a wider integer, as Java keeps them on overflow. */
export function wrappedSql(wide: SqlPiece, type: DataType): Sql {
  const half = 1n << BigInt(bitsOf(type) - 1);
  return sql`CAST(xor((${wide}) & ${2n * half - 1n}, ${half}) - ${half} AS ${engineType(type)})`;
}
