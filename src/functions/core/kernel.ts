import type { DataType } from "../../plan/data-type.ts";
import type { Closure, TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import type { Batch, Vector } from "../../plan/vector.ts";
import { isValid } from "../../plan/vector.ts";
import { decodeVector } from "../../values/vectors/decoder.ts";
import { encodeVector } from "../../values/vectors/encoder.ts";
import { anyNullable } from "./expressions.ts";

export interface KernelOptions {
  /** Passes nulls to the function. Otherwise a null argument gives null without a call. */
  readonly takesNulls?: boolean;
  readonly nullable?: boolean;
}

/**
 * A function that DuckDB cannot compute as Spark does, written in TypeScript over exact values (see `Value`).
 * It is the slowest tier, so use it only for the arguments that need it. What it throws reaches the user as it is.
 */
export function kernel<Args extends readonly Value[]>(
  name: string,
  args: readonly TypedExpression[],
  type: DataType,
  compute: (...values: Args) => Value,
  { takesNulls = false, nullable = anyNullable(args) }: KernelOptions = {},
): Closure {
  const run = (batch: Batch): Vector => {
    const columns = args.map((arg, at) => argumentsIn(batch.columns[at]!, arg.type));
    const results = new Array<Value>(batch.length);
    const values = new Array<Value>(args.length);
    for (let row = 0; row < batch.length; row++) {
      for (let at = 0; at < columns.length; at++) values[at] = columns[at]![row]!;
      results[row] =
        takesNulls || !values.includes(null) ? compute(...(values as readonly Value[] as Args)) : null;
    }
    return encodeVector(results, type);
  };
  return batchKernel(name, args, type, run, nullable);
}

/** A binary is a view of the batch, since copying it would take longer than most kernels do. */
function argumentsIn(vector: Vector, type: DataType): Value[] {
  if (vector.layout !== "bytes" || type.kind !== "binary") return decodeVector(vector, type);
  const { length, validity, offsets, data } = vector;
  const { buffer, byteOffset } = data;
  const values = new Array<Value>(length).fill(null);
  for (let row = 0; row < length; row++) {
    if (!isValid(validity, row)) continue;
    values[row] = new Uint8Array(buffer, byteOffset + offsets[row]!, offsets[row + 1]! - offsets[row]!);
  }
  return values;
}

/** A kernel on raw vectors, for work that takes less time than making a value of each row would. */
export function batchKernel(
  name: string,
  args: readonly TypedExpression[],
  type: DataType,
  run: Closure["run"],
  nullable = anyNullable(args),
): Closure {
  return { kind: "closure", description: name, args, type, nullable, isKernel: true, run };
}

/** A column of formats mostly repeats one, so the last is kept. */
export function rememberingLast<Key, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  let last: { key: Key; result: Result } | undefined;
  return (key) => {
    if (last?.key !== key) last = { key, result: compute(key) };
    return last.result;
  };
}
