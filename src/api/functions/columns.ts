import { call } from "../../plan/expression.ts";
import { expressionFromText } from "../expression-text.ts";
import type { ColumnOrName, Operand } from "../column.ts";
import { Column } from "../column.ts";
import { namedExpression, toCondition, toExpression, toOperand } from "../column-arguments.ts";
import { toLiteral } from "../literals.ts";
import type { TypeLike } from "../types.ts";
import { toPlanType } from "../types.ts";
import type { Argument } from "./builtin.ts";
import { toArgument } from "./builtin.ts";

/** The column with this name. Dots reach into structs, and backticks protect a dot. */
export function col(name: string): Column {
  return new Column(namedExpression(name));
}

/** Another name for `col`. */
export function column(name: string): Column {
  return col(name);
}

/** The column with this name: `$("age")`, or as a template, $`age`. */
export function $(name: string | TemplateStringsArray, ...values: (string | number)[]): Column {
  return col(typeof name === "string" ? name : String.raw({ raw: name }, ...values));
}

/** A constant column. */
export function lit(value: Operand): Column {
  if (Array.isArray(value))
    return new Column(call("array", ...value.map((element: Operand) => lit(element).expression)));
  return new Column(toOperand(value));
}

/** A constant column of the given type. */
export function typedLit(value: Operand, type?: TypeLike): Column {
  return type === undefined ? lit(value) : new Column(toLiteral(value, toPlanType(type)));
}

/** A column from an SQL expression: `expr("price * 2")`. */
export function expr(text: string): Column {
  return new Column(expressionFromText(text));
}

/** Starts a CASE: `when(test, a).when(other, b).otherwise(c)`. */
export function when(condition: Column, value: Operand): Column {
  return new Column(call("when", toCondition(condition), toOperand(value)));
}

/** Calls a built-in or registered function by its name. */
export function call_function(name: string, ...args: Argument[]): Column {
  return new Column(call(name.toLowerCase(), ...args.map((arg) => toArgument(arg))));
}

/** Sorts ascending, nulls first. */
export function asc(key: ColumnOrName): Column {
  return new Column(toExpression(key)).asc();
}

/** Sorts ascending, nulls first. */
export function asc_nulls_first(key: ColumnOrName): Column {
  return new Column(toExpression(key)).asc_nulls_first();
}

/** Sorts ascending, nulls last. */
export function asc_nulls_last(key: ColumnOrName): Column {
  return new Column(toExpression(key)).asc_nulls_last();
}

/** Sorts descending, nulls last. */
export function desc(key: ColumnOrName): Column {
  return new Column(toExpression(key)).desc();
}

/** Sorts descending, nulls first. */
export function desc_nulls_first(key: ColumnOrName): Column {
  return new Column(toExpression(key)).desc_nulls_first();
}

/** Sorts descending, nulls last. */
export function desc_nulls_last(key: ColumnOrName): Column {
  return new Column(toExpression(key)).desc_nulls_last();
}

/** Marks the small side of a join, which a cluster then sends to every executor. */
export function broadcast<Frame extends { hint(name: string): Frame }>(frame: Frame): Frame {
  return frame.hint("broadcast");
}
