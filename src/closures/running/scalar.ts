import type { ResultType, ScalarClosure, UserFunction } from "../../plan/closure.ts";
import type { Field, StructType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Batch, Vector } from "../../plan/vector.ts";
import type { Conversion } from "../../values/from-javascript.ts";
import { toJavaScript } from "../../values/to-javascript.ts";
import { vectorWriter } from "../../values/vectors/writer.ts";
import { asIterable, DECLARE_TYPE, failedOn } from "../failures.ts";
import { toItems } from "./items.ts";

/** The function over batches whose first columns are `inputs`. */
export function scalarRunner(
  closure: ScalarClosure,
  inputs: StructType,
  result: ResultType,
  timeZone: string,
): (batch: Batch) => Vector {
  const write = vectorWriter(resultField(closure, result), conversionTo(result, timeZone));
  return (batch) => write(resultsOf(closure, inputs, batch));
}

export function resultField({ yields, nullable }: ScalarClosure, { type }: ResultType): Field {
  return field("result", yields === "elements" ? types.array(type) : type, nullable);
}

export function conversionTo({ isInferred }: Pick<ResultType, "isInferred">, timeZone: string): Conversion {
  const remedy = isInferred
    ? `That type was inferred. ${DECLARE_TYPE}`
    : "Give a value of that type, or declare another.";
  return { timeZone, remedy, isExact: isInferred };
}

/** What the function gives for each row, as JavaScript values. */
export function resultsOf({ fn, item, yields }: ScalarClosure, inputs: StructType, batch: Batch): unknown[] {
  const columns = item
    ? [toItems(batch, inputs, item)]
    : inputs.fields.map(({ type }, at) => toJavaScript(batch.columns[at]!, type));
  // A generator's body runs as it is read, so that is done inside the call whose errors are caught.
  const call: UserFunction = yields === "elements" ? (...args) => [...asIterable(fn(...args))] : fn;
  const results = callOnEach(call, columns, batch.length);
  return yields === "truth" ? results.map(truthOf) : results;
}

function truthOf(result: unknown): boolean {
  if (typeof result !== "object" || result === null || !("eqNullSafe" in result)) return Boolean(result);
  throw new KindlingError(
    "COLUMN_OPERATOR",
    "The filter's function gave a Column, which is always true. Pass the Column itself, or test the row's values.",
  );
}

export function callOnEach(
  fn: UserFunction,
  columns: readonly (readonly unknown[])[],
  length: number,
): unknown[] {
  const results = new Array<unknown>(length);
  const [first = [], second = []] = columns;
  const argumentsAt = (at: number): unknown[] => columns.map((column) => column[at]);
  let row = 0;
  try {
    if (columns.length === 1) for (; row < length; row++) results[row] = fn(first[row]);
    else if (columns.length === 2) for (; row < length; row++) results[row] = fn(first[row], second[row]);
    else for (; row < length; row++) results[row] = fn(...argumentsAt(row));
  } catch (thrown) {
    throw failedOn(thrown, argumentsAt(row));
  }
  return results;
}
