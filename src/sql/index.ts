import type { DataType, StructType } from "../plan/data-type.ts";
import { notImplemented } from "../plan/errors.ts";
import type { Expression } from "../plan/expression.ts";

/** An expression with an optional alias, as `selectExpr`, `expr` and `filter` take it. */
export function parseExpression(_text: string): Expression {
  throw notImplemented("An SQL expression");
}

export function parseDataType(_text: string): DataType {
  throw notImplemented("A type as text");
}

/** `id INT, name STRING`, or `STRUCT<...>`. */
export function parseSchema(_text: string): StructType {
  throw notImplemented("A schema as text");
}

/** A name of several parts, such as `db.sales`. */
export function parseMultipartName(text: string): string[] {
  return text.split(".");
}
