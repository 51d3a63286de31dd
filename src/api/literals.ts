import { field } from "../plan/data-type.ts";
import type { DataType } from "../plan/data-type.ts";
import type { Literal } from "../plan/expression.ts";
import { literalOf } from "../plan/expression.ts";
import type { Decimal } from "../values/decimal.ts";
import { converterFor } from "../values/from-javascript.ts";
import { inferType } from "../values/inference.ts";

export type LiteralValue =
  | null
  | undefined
  | boolean
  | number
  | bigint
  | string
  | Decimal
  | Date
  | Uint8Array
  | readonly LiteralValue[]
  | ReadonlyMap<LiteralValue, LiteralValue>
  | { readonly [name: string]: LiteralValue };

const REMEDY = "Pass a Column, or a value of one type.";

export function toLiteral(value: unknown, type: DataType = literalType(value)): Literal {
  const convert = converterFor(field("value", type), { timeZone: "UTC", remedy: REMEDY });
  return literalOf(type, convert(value));
}

function literalType(value: unknown): DataType {
  const type = inferType([value], "value", { wholeNumbers: "integer", remedy: REMEDY });
  if (type.kind !== "array" || !Array.isArray(value)) return type;
  return { ...type, containsNull: value.some((element) => element === null || element === undefined) };
}
