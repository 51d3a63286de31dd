// What users pass where a column is wanted, as expressions.
import { inspect } from "node:util";
import { illegalArgument, KindlingError } from "../plan/errors.ts";
import type { Expression, SortOrder } from "../plan/expression.ts";
import { asSortOrder, call } from "../plan/expression.ts";
import { splitName } from "../plan/names.ts";
import type { Relation } from "../plan/relation.ts";
import type { Column, ColumnList, ColumnOrName, Operand } from "./column.ts";
import { toLiteral } from "./literals.ts";

/** Marks a `Column`, whose class cannot be imported here since its methods use these functions. */
export const IS_COLUMN = Symbol("column");

function isColumn(value: unknown): value is Column {
  return typeof value === "object" && value !== null && IS_COLUMN in value;
}

/** The column with this name, which may be qualified, nested or `*`. */
export function namedExpression(name: string, origin?: Relation): Expression {
  if (name === "*") return { kind: "unresolvedStar", origin };
  if (name.endsWith(".*")) return { kind: "unresolvedStar", target: splitName(name.slice(0, -2)) };
  return { kind: "unresolvedAttribute", parts: splitName(name), origin };
}

/** A string is a column's name. */
export function toExpression(column: ColumnOrName): Expression {
  if (isColumn(column)) return column.expression;
  if (typeof column === "string") return namedExpression(column);
  throw illegalArgument(
    `Expected a column or its name, but got ${inspect(column, { depth: 0 })}. For a value, use lit().`,
  );
}

/** A string is a value. */
export function toOperand(operand: Operand): Expression {
  if (isColumn(operand)) return operand.expression;
  const hasColumns = Array.isArray(operand) && operand.some((element) => isColumn(element));
  return hasColumns ? call("array", ...(operand as Operand[]).map(toOperand)) : toLiteral(operand);
}

export function toExpressions(columns: ColumnList): Expression[] {
  return columns.flat().map(toExpression);
}

export function toSortOrders(columns: ColumnList): SortOrder[] {
  return toExpressions(columns).map(asSortOrder);
}

export function toCondition(condition: Column): Expression {
  if (typeof condition !== "boolean") return toExpression(condition);
  throw new KindlingError(
    "COLUMN_OPERATOR",
    `The condition is the JavaScript value ${String(condition)}, as === and ! give on a column. Use equalTo, notEqual or not.`,
  );
}

export function requireColumn(value: Column): Column {
  if (isColumn(value)) return value;
  throw illegalArgument(
    `Expected a Column, but got ${inspect(value, { depth: 0 })}. Use $("name") for a column, or lit() for a value.`,
  );
}
