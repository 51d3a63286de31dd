import { isNumeric } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Column } from "../column.ts";
import type { DataFrame } from "../dataset.ts";
import { call_function, col } from "../functions/columns.ts";
import { extremeRows } from "./dedup.ts";
import { helperNames } from "./helper-columns.ts";

export const DEFAULT_BUCKET_WIDTH = 256;
/** A range of more buckets than this, such as one with an open end, is compared with the points directly. */
const MAX_BUCKETS = 1024;
const LAST_BUCKET = 2 ** 62;
const SECONDS_PER_DAY = 86_400;

export interface Ranges {
  readonly frame: DataFrame;
  readonly start: Column;
  readonly end: Column;
  /** How much of the number line one bucket covers. */
  readonly bucketWidth: number;
}

/** Cuts the number line into buckets and joins on the bucket, so that no point meets a range far from it. */
export function rangeJoin(
  points: DataFrame,
  point: Column,
  { frame, start, end, bucketWidth }: Ranges,
): DataFrame {
  if (!(bucketWidth > 0 && bucketWidth < Infinity))
    throw illegalArgument(`The decrease factor must be above 0, not ${bucketWidth}.`);
  const helpers = ["point", "start", "end", "bucket", "covered"].map(helperNames(points, frame));
  const [value, from, to, bucket, covered] = helpers as [string, string, string, string, string];
  const left = points.withColumn(value, point);
  const right = frame
    .withColumn(from, start)
    .withColumn(to, end)
    .filter(col(from).leq(col(to)));

  const position = numberLine([
    [left, value],
    [right, from],
    [right, to],
  ]);
  const bucketOf = (name: string): Column => bucketAt(position(col(name)).divide(bucketWidth));
  // The span of a range that has an infinite or NaN end is never small.
  const isNarrow = position(col(to))
    .minus(position(col(from)))
    .lt(bucketWidth * MAX_BUCKETS);
  const buckets = call_function("explode", call_function("sequence", bucketOf(from), bucketOf(to)));
  const isInside = col(value).between(col(from), col(to));

  const narrow = left
    .withColumn(bucket, bucketOf(value))
    .join(
      right.filter(isNarrow).withColumn(covered, buckets),
      col(bucket).equalTo(col(covered)).and(isInside),
    );
  const wide = left.join(right.filter(isNarrow.not()), isInside);
  return narrow.drop(helpers).union(wide.drop(helpers));
}

/** Everything beyond what a long can count, infinity included, shares the outermost buckets. */
function bucketAt(position: Column): Column {
  return call_function(
    "floor",
    call_function("greatest", call_function("least", position, LAST_BUCKET), -LAST_BUCKET),
  );
}

/** Places numbers, or dates and timestamps, on one line, in order. Dates count in days and timestamps in seconds. */
function numberLine(columns: readonly (readonly [DataFrame, string])[]): (value: Column) => Column {
  const found = columns.map(
    ([frame, name]) => frame.sparkSession.backend.schemaOf(frame.select(name).relation).fields[0]!.type,
  );
  if (found.every(isNumeric)) return (value) => value.cast("double");
  if (found.every(({ kind }) => kind === "date"))
    return (value) => call_function("unix_date", value).cast("double");
  if (found.every(({ kind }) => ["date", "timestamp", "timestampNtz"].includes(kind))) {
    const unit = found.some(({ kind }) => kind === "date") ? SECONDS_PER_DAY : 1;
    return (value) => value.cast("timestamp").cast("double").divide(unit);
  }
  throw illegalArgument(
    `A range join needs all numbers or all times, but got ${found.map(simpleString).join(", ")}. Cast them.`,
  );
}

/** Each point's row with its narrowest or widest range. Among ranges of one width, the start decides. */
export function bestRangeJoin(
  points: DataFrame,
  point: Column,
  ranges: Ranges,
  prefersNarrow: boolean,
): DataFrame {
  const helpers = ["point", "distinct", "start", "end"].map(helperNames(points, ranges.frame));
  const [value, distinct, from, to] = helpers as [string, string, string, string];
  const frame = ranges.frame.withColumn(from, ranges.start).withColumn(to, ranges.end);
  const values = points.select(point.as(distinct)).distinct();
  const position = numberLine([
    [values, distinct],
    [frame, from],
    [frame, to],
  ]);
  const matches = rangeJoin(values, col(distinct), { ...ranges, frame, start: col(from), end: col(to) });
  const width = position(col(to)).minus(position(col(from)));
  const combination = { descending: !prefersNarrow, aggregates: [], columns: [], keepsColumns: true };
  const best = extremeRows(matches, [col(distinct)], [width, col(from), col(to)], combination);
  return points
    .withColumn(value, point)
    .join(best, col(value).equalTo(col(distinct)))
    .drop(helpers);
}
