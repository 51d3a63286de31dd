import type { DataType } from "../../plan/data-type.ts";
import { isIntegral, isNumeric, types } from "../../plan/data-type.ts";
import { notImplemented } from "../../plan/errors.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { valueText } from "../../values/value-text.ts";
import type { FunctionContext } from "../core/context.ts";
import { engineType } from "../core/engine-types.ts";
import { lambda, native, nativeAs } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { sql } from "../core/sql.ts";

/** What a value that does not convert gives: an error, Spark's old answer, or NULL. */
export type CastMode = "ansi" | "legacy" | "try";

/** Spark's cast, explicit or implicit. The result keeps the value's label. */
export function cast(
  value: TypedExpression,
  to: DataType,
  context: FunctionContext,
  mode: CastMode = context.ansi ? "ansi" : "legacy",
): TypedExpression {
  if (sameType(value.type, to)) return value.type === to ? value : { ...value, type: to };
  const converted = convert(value, to, context, mode);
  return { ...converted, label: value.label, origin: { name: `${mode} cast`, args: [value] } };
}

function convert(
  value: TypedExpression,
  to: DataType,
  context: FunctionContext,
  mode: CastMode,
): TypedExpression {
  const from = value.type;
  if (value.kind === "constant" && value.value === null) return constant(to, null);
  if (to.kind === "string" && !isIntegral(from)) {
    const style = { timeZone: context.timeZone, purpose: "cast" } as const;
    return kernel("to_string", [value], types.string, (item: Value) => valueText(item, from, style));
  }
  if (from.kind === "array" && to.kind === "array") {
    const element = { type: from.element, nullable: from.containsNull };
    const convertElement = lambda([element], (item) => cast(item, to.element, context, mode));
    return nativeAs(to, sql`list_transform(${value}, ${convertElement})`);
  }
  const isExact = from.kind === "null" || isIntegral(from) || (isNumeric(from) && to.kind === "double");
  if (!isExact && !(from.kind === "decimal" && to.kind === "decimal")) {
    throw notImplemented(`The cast from ${simpleString(from)} to ${simpleString(to)}`);
  }
  return native(to, sql`CAST(${value} AS ${engineType(to)})`);
}
