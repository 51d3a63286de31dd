// Which calls of `spark.read` completion may make: those that learn the columns of local files in a moment.
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { SparkSession } from "../../index.ts";

const SETTER = /^(format|options?|schema)$/;
const STORES_SCHEMA = /^(parquet|avro|arrow|text|textfile|binaryfile|table)$/;
const MAX_INFERRED_BYTES = 8 << 20;

/** The readers that completion made itself. One of the user's must not be changed. */
const ownReaders = new WeakMap<
  object,
  { readonly spark: SparkSession; format: string; hasSchema: boolean }
>();

export function noteOwnReader(reader: object, spark: SparkSession): void {
  const format = spark.conf.get("spark.sql.sources.default", "parquet");
  ownReaders.set(reader, { spark, format, hasSchema: false });
}

/** The arguments to give the reader's method, or nothing if it may not be called. They differ for a large CSV file. */
export function quickReadArguments(
  reader: object,
  method: string,
  args: readonly unknown[],
): readonly unknown[] | undefined {
  const state = ownReaders.get(reader);
  if (!state) return undefined;
  if (method === "format") state.format = String(args[0]);
  state.hasSchema ||= method === "schema";
  const format = (method === "load" ? state.format : method).toLowerCase();
  if (SETTER.test(method) || STORES_SCHEMA.test(format)) return args;
  const paths = args.flat().filter((arg) => typeof arg === "string");
  if ((format !== "csv" && format !== "json") || paths.length === 0) return undefined;
  if (state.hasSchema || bytesIn(paths, state.spark) <= MAX_INFERRED_BYTES) return args;
  return format === "csv" ? [...args, { inferSchema: false }] : undefined;
}

function bytesIn(paths: readonly string[], spark: SparkSession): number {
  try {
    const files = spark.read.option("recursiveFileLookup", true).text(paths).inputFiles();
    return files.reduce((total, file) => total + statSync(fileURLToPath(file)).size, 0);
  } catch {
    return Infinity;
  }
}
