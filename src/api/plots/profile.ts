import type { Field } from "../../plan/data-type.ts";
import { isNested, isOrderable } from "../../plan/data-type.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Row } from "../../values/row.ts";
import type { Column } from "../column.ts";
import type { DataFrame } from "../dataset.ts";
import { array, col, count_distinct, count_if, lit, max, min, struct } from "../functions/index.ts";
import type { Axis, Range } from "./axis.ts";
import { axisOf, binOf } from "./axis.ts";

const BINS = 10;
const LEVELS = "▁▂▃▄▅▆▇█";
/** More columns to a query save passes over the data, but each holds its distinct values in memory. */
const COLUMNS_PER_QUERY = 16;
const SCHEMA =
  "column string, type string, nulls long, distinct long, min string, max string, histogram string";

interface Subject extends Field {
  readonly column: Column;
  readonly axis: Axis | undefined;
  readonly canCompare: boolean;
}

export function profileOf(frame: DataFrame): DataFrame {
  const { sparkSession: spark, relation } = frame;
  const { timeZone } = spark.conf.settings();
  const subjects = spark.backend.schemaOf(relation).fields.map((field, at): Subject => {
    const column = col(`c${at}`);
    return {
      ...field,
      column,
      axis: axisOf(column, field.type, timeZone),
      canCompare: isOrderable(field.type),
    };
  });
  const data = frame.toDF(...subjects.map((_, at) => `c${at}`));
  const rows: unknown[][] = [];
  for (let first = 0; first < subjects.length; first += COLUMNS_PER_QUERY) {
    rows.push(...profileRows(data, subjects.slice(first, first + COLUMNS_PER_QUERY)));
  }
  return spark.createDataFrame(rows, SCHEMA);
}

function profileRows(data: DataFrame, subjects: readonly Subject[]): unknown[][] {
  const onlyRow = (columns: Column[]): unknown[] => data.select(columns).collect()[0]?.toSeq() ?? [];
  const figures = onlyRow(subjects.map(figuresOf)) as Row[];
  const binCounts = subjects.map(({ axis }, at) => {
    const [low, high] = figures[at]!.toSeq().slice(-2);
    return axis && low !== null ? countsByRange(axis, { low, high } as Range) : undefined;
  });
  const hasBins = binCounts.some((counts) => counts !== undefined);
  const histograms = hasBins ? onlyRow(binCounts.map((counts) => counts ?? lit(null))) : [];
  return subjects.map(({ name, type, column, axis, canCompare }, at) => {
    const counts =
      !axis && canCompare ? countsOfCommonest(data, column) : (histograms[at] as number[] | null);
    return [
      name,
      simpleString(type),
      ...figures[at]!.toSeq().slice(0, -2),
      counts?.length ? sparkline(counts) : null,
    ];
  });
}

/** The nulls, the distinct values, the least and greatest as text, and the same two as positions. */
function figuresOf({ column, type, axis, canCompare }: Subject): Column {
  const hasRange = canCompare && !isNested(type) && type.kind !== "binary";
  const ends = (value: Column | undefined): Column[] =>
    value ? [min(value), max(value)] : [lit(null), lit(null)];
  return struct(
    count_if(column.isNull()),
    canCompare ? count_distinct(column) : lit(null).cast("long"),
    ...ends(hasRange ? column : undefined).map((end) => end.cast("string")),
    ...ends(axis?.position).map((end) => end.cast("double")),
  );
}

function countsByRange({ position, isWhole }: Axis, { low, high }: Range): Column {
  const wholeValues = high - low + 1;
  const binCount = low === high || (isWhole && wholeValues <= BINS) ? wholeValues : BINS;
  const bin = binOf(position, { low, high: isWhole ? high + 1 : high }, binCount);
  return array(...Array.from({ length: binCount }, (_, at) => count_if(bin.equalTo(at))));
}

function countsOfCommonest(data: DataFrame, column: Column): number[] {
  const counted = data.where(column.isNotNull()).groupBy(column).count();
  return counted
    .select("count")
    .orderBy(col("count").desc())
    .take(BINS)
    .map((row) => row.getAs<number>(0));
}

function sparkline(counts: readonly number[]): string {
  const most = Math.max(...counts);
  return counts
    .map((size) => LEVELS[Math.ceil((size / most) * LEVELS.length) - 1] ?? " ")
    .join("")
    .padEnd(BINS);
}
