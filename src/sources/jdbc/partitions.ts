import type { DataType } from "../../plan/data-type.ts";
import { isNumeric } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import { simpleString } from "../../plan/type-text.ts";
import { parseDate, parseTimestampNtz } from "../../values/datetime/parsing.ts";
import { dateText, localTimestampText } from "../../values/datetime/text.ts";
import type { FormatOptions } from "../../values/format-options.ts";
import { parseJavaLong } from "../../values/java-numbers.ts";
import type { Dialect } from "./dialect.ts";
import type { RemoteColumn } from "./messages.ts";

/**
 * A condition for each range of `partitionColumn`, or none for a read in one piece. The bounds only place the
 * cuts: the first and last ranges are open, so every row is read.
 */
export function rangeConditions(
  options: FormatOptions,
  columns: readonly RemoteColumn[],
  dialect: Dialect,
): string[] {
  if (!options.has("partitionColumn", "lowerBound", "upperBound")) return [];
  if (!["partitionColumn", "lowerBound", "upperBound", "numPartitions"].every((name) => options.has(name)))
    throw illegalArgument("Set all of partitionColumn, lowerBound, upperBound and numPartitions, or none.");
  const { name, type } = partitionColumn(options.get("partitionColumn")!, columns, dialect);
  const [lower, upper] = [boundOf(options, "lowerBound", type), boundOf(options, "upperBound", type)];
  const wanted = BigInt(options.integer("numPartitions", 1));
  if (wanted <= 1n || lower === upper) return [];
  if (lower > upper) throw illegalArgument("lowerBound is greater than upperBound. Swap them.");

  const count = upper - lower < wanted ? upper - lower : wanted;
  const stride = (upper - lower) / count;
  // What the strides leave over is shared between the two ends.
  const start = lower + (((upper - lower) % count) + 1n) / 2n;
  const cuts = Array.from({ length: Number(count) - 1 }, (_, at) =>
    cutSql(start + stride * BigInt(at + 1), type),
  );
  if (cuts.length === 0) return [];
  const column = dialect.quote(name);
  return [
    `${column} < ${cuts[0]} OR ${column} IS NULL`,
    ...cuts.slice(1).map((cut, at) => `${column} >= ${cuts[at]} AND ${column} < ${cut}`),
    `${column} >= ${cuts.at(-1)}`,
  ];
}

function partitionColumn(given: string, columns: readonly RemoteColumn[], dialect: Dialect): RemoteColumn {
  const column = columns.find(({ name }) => sameName(name, given) || sameName(dialect.quote(name), given));
  if (!column) {
    const names = columns.map(({ name }) => quoteName(name)).join(", ");
    throw illegalArgument(`The partitionColumn ${quoteName(given)} is not one of ${names}.`);
  }
  const isDatetime = ["date", "timestamp", "timestampNtz"].includes(column.type.kind);
  if (isNumeric(column.type) || isDatetime) return column;
  throw illegalArgument(
    `A partitionColumn must hold numbers, dates or timestamps, but ${quoteName(column.name)} is ${simpleString(column.type)}.`,
  );
}

function boundOf(options: FormatOptions, name: string, type: DataType): bigint {
  const text = options.get(name)!;
  const parseDatetime = type.kind === "date" ? parseDate : parseTimestampNtz;
  const bound = isNumeric(type) ? parseJavaLong(text) : parseDatetime(text);
  if (bound !== undefined) return BigInt(bound);
  const expected = isNumeric(type) ? "whole number" : simpleString(type);
  throw illegalArgument(`${name} must be a ${expected}, not ${JSON.stringify(text)}.`);
}

function cutSql(cut: bigint, type: DataType): string {
  if (isNumeric(type)) return String(cut);
  return `'${type.kind === "date" ? dateText(Number(cut)) : localTimestampText(cut)}'`;
}
