import { illegalArgument } from "../../plan/errors.ts";
import { call } from "../../plan/expression.ts";
import type { ColumnList, ColumnOrName } from "../column.ts";
import { Column } from "../column.ts";
import { seedOrRandom } from "../operations/sampling.ts";
import { toColumn, toColumns } from "../toolkit/helper-columns.ts";
import { wholeNumber } from "../whole-number.ts";
import type { WindowSpec } from "../window.ts";
import { call_function, lit } from "./columns.ts";
import { to_json } from "./formats.ts";

/** The number of different values, counted no further than `limit`, so that a group's memory is bounded. */
export function countDistinctUpTo(column: ColumnOrName, limit: number): Column {
  return new Column(call("count_distinct_up_to", toColumn(column).expression, lit(limit).expression));
}

/** Joins the values as text, and reads null as empty. */
export function smvStrCat(...columns: ColumnList): Column {
  return call_function(
    "concat",
    lit(""),
    ...toColumns(...columns).map((column) => call_function("coalesce", column.cast("string"), lit(""))),
  );
}

/** The row's quantile from 1 to `count`, by its percent rank. Unlike `ntile`, it gives equal values the same one. */
export function quantile(count: number): { over(window: WindowSpec): Column } {
  wholeNumber(count, "The number of quantiles", 1);
  return {
    over(window) {
      const share = call_function("percent_rank").over(window);
      const bucket = call_function("floor", share.multiply(count)).plus(1);
      return call_function("least", bucket, count).cast("int").as(`quantile(${count})`);
    },
  };
}

/** Fixed, so that the text depends on no setting. */
const CONTENT_FORMAT = {
  ignoreNullFields: "false",
  timeZone: "UTC",
  timestampFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSSSS'Z'",
  timestampNTZFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSSSS",
};

/** The values as JSON, in which no two different lists of them look the same. */
function contentOf(list: ColumnList): Column {
  const columns = toColumns(...list);
  if (columns.length === 0 || columns.some(({ expression }) => expression.kind === "unresolvedStar")) {
    throw illegalArgument("Name the columns that make up the key. For all of them, pass df.columns.");
  }
  return to_json(
    call_function("named_struct", ...columns.flatMap((column, at) => [lit(String(at)), column])),
    CONTENT_FORMAT,
  );
}

/** A 128-bit hash of the values, in hex. It tells ("ab", "c") from ("a", "bc"), and null from empty. */
export function recordKey(...columns: ColumnList): Column {
  return call_function("md5", contentOf(columns)).as("recordKey");
}

const FRACTION_BITS = 53;

/** A number from 0 up to 1 that looks random, but depends only on the seed and these values. */
export function randFrom(seed: number | bigint, ...columns: ColumnList): Column {
  const hash = call_function("xxhash64", lit(seedOrRandom(seed)), contentOf(columns));
  return call_function("shiftrightunsigned", hash, 64 - FRACTION_BITS)
    .cast("double")
    .divide(2 ** FRACTION_BITS)
    .as("randFrom");
}
