// Spark 2 wrote early dates in the Julian calendar. Later ones mean the same in every version.
import type { DataType } from "../../plan/data-type.ts";
import type { KindlingError } from "../../plan/errors.ts";
import { notImplemented } from "../../plan/errors.ts";

const FIRST_GREGORIAN_DAY = -141_427;
const START_OF_1900 = -2_208_988_800_000_000n;

/** By the metadata that Spark puts in Parquet and Avro files. */
export function usesLegacyCalendar(metadata: ReadonlyMap<string, string>): boolean {
  const isMarked =
    metadata.has("org.apache.spark.legacyDateTime") || metadata.has("org.apache.spark.legacyINT96");
  return isMarked || /^[12]\./.test(metadata.get("org.apache.spark.version") ?? "");
}

/** The earliest value of the type on which the calendars agree, if they differ for it at all. */
export function earliestSafeValue({ kind }: DataType): number | bigint | undefined {
  if (kind === "date") return FIRST_GREGORIAN_DAY;
  return kind === "timestamp" ? START_OF_1900 : undefined;
}

export function legacyDateError(): KindlingError {
  return notImplemented(
    "Reading dates before 1582 and timestamps before 1900 in the calendar of Spark 2",
    "Rewrite the file with Spark 3 or later.",
  );
}
