import type { Column, ColumnOrName } from "../column.ts";
import type { ResultLike } from "../typed/encoders.ts";
import type { AggregatorLike } from "../udf/aggregator.ts";
import { aggregatorClosure, aggregatorName } from "../udf/aggregator.ts";
import type { DataFunction, UserDefinedFunction } from "../udf/user-function.ts";
import { columnFunction, scalarClosure } from "../udf/user-function.ts";
import { call_function } from "./columns.ts";

/** Your function as a function of columns: `udf((s) => s.length, "int")("name")`. Without a type, one is inferred. */
export function udf<Result>(fn: DataFunction<Result>, type?: ResultLike): UserDefinedFunction<Result> {
  return columnFunction("UDF", scalarClosure(fn, type));
}

/** Your aggregator as a function of columns. Several columns reach it as a tuple. Without a type, one is inferred. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the columns that it is called with are typed only at run time
export function udaf<Buffer, Input = any, Output = Buffer>(
  aggregator: AggregatorLike<Input, Buffer, Output>,
  type?: ResultLike,
): UserDefinedFunction<Output> {
  const closure = aggregatorClosure(aggregator, type);
  return columnFunction(aggregatorName(aggregator), closure);
}

/** Calls a registered function by its name, or a function of yours whose result has this type. */
export function callUDF(name: string, ...columns: ColumnOrName[]): Column;
export function callUDF<Result>(
  fn: DataFunction<Result>,
  type: ResultLike,
  ...columns: ColumnOrName[]
): Column<Result>;
export function callUDF(
  callee: string | DataFunction<unknown>,
  ...rest: (ResultLike | ColumnOrName)[]
): Column {
  if (typeof callee === "string") return call_function(callee, ...(rest as ColumnOrName[]));
  const [type, ...columns] = rest;
  return udf(callee, type as ResultLike)(...(columns as ColumnOrName[]));
}

/** Calls a registered function by its name. */
export function call_udf(name: string, ...columns: ColumnOrName[]): Column {
  return call_function(name, ...columns);
}
