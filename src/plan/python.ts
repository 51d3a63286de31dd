// How a user's Python stands in a plan: as PySpark pickles it, which is also how a cluster takes it.
import type { DataType } from "./data-type.ts";
import type { Expression } from "./expression.ts";
import type { Relation } from "./relation.ts";

export interface PythonFunction {
  readonly kind: "python";
  readonly name: string;
  /** PySpark's number for the way in which it is called: on rows, pandas series, Arrow batches, groups and so on. */
  readonly evalType: number;
  /** The pickled pair of the function and its type. */
  readonly command: Uint8Array;
  /** The Python that pickled it, such as `3.11`. */
  readonly version: string;
  readonly type: DataType;
  readonly isVolatile: boolean;
}

/** `mapInArrow` and `mapInPandas`, or with keys, `applyInArrow` and `applyInPandas`. */
export interface PythonMap {
  readonly kind: "pythonMap";
  readonly input: Relation;
  readonly function: PythonFunction;
  readonly keys?: readonly Expression[];
  /** The second side of a cogroup. */
  readonly other?: { readonly input: Relation; readonly keys: readonly Expression[] };
}

const AGGREGATE_EVAL_TYPES = [202, 217, 252, 254];

export function isAggregate({ evalType }: PythonFunction): boolean {
  return AGGREGATE_EVAL_TYPES.includes(evalType);
}
