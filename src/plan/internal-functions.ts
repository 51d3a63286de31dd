// Functions that Spark's DataFrame APIs can call, and that SQL cannot name.
import { KindlingError, notImplemented } from "./errors.ts";

const PARTITION_TRANSFORMS = new Set(["bucket", "days", "hours", "months", "years"]);

const OF_PANDAS_AND_ML = new Set([
  "array_binary_search",
  "collect_top_k",
  "distributed_id",
  "ewm",
  "null_index",
  "timestamp_ntz_to_long",
  "unwrap_udt",
  ...["covar", "kurt", "mode", "product", "skew", "stddev", "var"].map((name) => `pandas_${name}`),
]);

export function isInternalFunction(name: string): boolean {
  return PARTITION_TRANSFORMS.has(name) || OF_PANDAS_AND_ML.has(name);
}

/** None of them gives a value on the embedded engine. */
export function internalFunctionError(name: string): KindlingError {
  if (!PARTITION_TRANSFORMS.has(name)) return notImplemented(`The function ${name}`);
  return new KindlingError(
    "PARTITION_TRANSFORM_EXPRESSION_NOT_IN_PARTITIONED_BY",
    `${name} only describes partitions. Use it in writeTo(table).partitionedBy(...).`,
  );
}
