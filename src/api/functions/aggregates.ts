import type { Expression, UnresolvedFunction } from "../../plan/expression.ts";
import type { ColumnList, ColumnOrName, Operand } from "../column.ts";
import { Column } from "../column.ts";
import { toExpression, toExpressions, toOperand } from "../column-arguments.ts";

function aggregateCall(
  name: string,
  args: readonly Expression[],
  modifiers: Partial<UnresolvedFunction> = {},
): Column {
  return new Column({ kind: "unresolvedFunction", name, args, ...modifiers });
}

/** The number of different values, or combinations of values, that hold no NULL. */
export function count_distinct(...columns: ColumnList): Column {
  return aggregateCall("count", toExpressions(columns), { isDistinct: true });
}

/** Another name for `count_distinct`. */
export function countDistinct(...columns: ColumnList): Column {
  return count_distinct(...columns);
}

/** The sum of the different values. */
export function sum_distinct(column: ColumnOrName): Column {
  return aggregateCall("sum", [toExpression(column)], { isDistinct: true });
}

/** Another name for `sum_distinct`. */
export function sumDistinct(column: ColumnOrName): Column {
  return sum_distinct(column);
}

/** Another name for `approx_count_distinct`. */
export function approxCountDistinct(column: ColumnOrName, relativeSD?: number): Column {
  return aggregateCall("approx_count_distinct", [toExpression(column), ...given(relativeSD)]);
}

/** The mean of the values. */
export function mean(column: ColumnOrName): Column {
  return aggregateCall("avg", [toExpression(column)]);
}

/** The different values, joined by a delimiter. */
export function listagg_distinct(column: ColumnOrName, delimiter?: Operand): Column {
  return aggregateCall("listagg", [toExpression(column), ...given(delimiter)], { isDistinct: true });
}

/** Another name for `listagg_distinct`. */
export function string_agg_distinct(column: ColumnOrName, delimiter?: Operand): Column {
  return aggregateCall("string_agg", [toExpression(column), ...given(delimiter)], { isDistinct: true });
}

/** The value so many rows before this one in the window, or the default. */
export function lag(column: ColumnOrName, offset = 1, fallback: Operand = null, ignoreNulls = false): Column {
  return aggregateCall("lag", [toExpression(column), ...given(offset, fallback)], { ignoreNulls });
}

/** The value so many rows after this one in the window, or the default. */
export function lead(
  column: ColumnOrName,
  offset = 1,
  fallback: Operand = null,
  ignoreNulls = false,
): Column {
  return aggregateCall("lead", [toExpression(column), ...given(offset, fallback)], { ignoreNulls });
}

/** The value in the nth row of the window's frame, counted from 1. */
export function nth_value(column: ColumnOrName, offset: number, ignoreNulls = false): Column {
  return aggregateCall("nth_value", [toExpression(column), ...given(offset)], { ignoreNulls });
}

/** Spark 1's name for `row_number`. */
export function rowNumber(): Column {
  return aggregateCall("row_number", []);
}

/** Spark 1's name for `dense_rank`. */
export function denseRank(): Column {
  return aggregateCall("dense_rank", []);
}

/** Spark 1's name for `percent_rank`. */
export function percentRank(): Column {
  return aggregateCall("percent_rank", []);
}

/** Spark 1's name for `cume_dist`. */
export function cumeDist(): Column {
  return aggregateCall("cume_dist", []);
}

function given(...values: Operand[]): Expression[] {
  return values.filter((value) => value !== undefined).map(toOperand);
}
