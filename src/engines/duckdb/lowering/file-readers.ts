import { engineType, structSql } from "../../../functions/core/engine-types.ts";
import { native, raise } from "../../../functions/core/expressions.ts";
import type { Sql } from "../../../functions/core/sql.ts";
import { identifier, joined, render, sql, text } from "../../../functions/core/sql.ts";
import { toInstant } from "../../../functions/datetime/clocks.ts";
import { cutNanos } from "../../../functions/datetime/nanoseconds.ts";
import type { DataType, Field } from "../../../plan/data-type.ts";
import { containsType, field, types } from "../../../plan/data-type.ts";
import { sameName } from "../../../plan/names.ts";
import type { CsvLayout, FileLayout, ParquetLayout } from "../../../plan/scan.ts";
import { UNWRAPPED } from "../../../plan/scan.ts";
import { sameType } from "../../../plan/type-text.ts";
import { earliestSafeValue, legacyDateError } from "../../../values/datetime/legacy-calendar.ts";
import { timeZoneOf } from "../../../values/datetime/time-zones.ts";
import { lowerConstant } from "./constants.ts";
import type { LoweringContext } from "./context.ts";
import { lowerExpression } from "./expressions.ts";

/** A quarter of DuckDB's default, which needs less memory and is a little faster. */
const CSV_BUFFER_BYTES = 8_000_000;

/** The call of DuckDB's reader for the files. */
export function fileReader(paths: readonly string[], layout: FileLayout, columns: readonly Field[]): Sql {
  // DuckDB takes every path as a glob, and every folder named a=b as a partition.
  const literalPaths = paths.map((path) => text(path.replace(/[*?[]/g, "[$&]")));
  const files = sql`[${joined(literalPaths)}], hive_partitioning = false`;
  switch (layout.format) {
    case "parquet":
      // Most writers leave NaN out of the statistics, from which DuckDB would answer a max or skip rows.
      return sql`read_parquet(${files}, can_have_nan = true)`;
    case "csv":
      return sql`read_csv(${files}, ${csvSettings(layout)})`;
    case "lines": {
      const fields = [field("line", types.string)];
      const syntax = { delimiter: "\x01", quote: "", escape: "", hasHeader: false, nullTexts: [""] };
      return sql`read_csv(${files}, ${csvSettings({ ...layout, ...syntax, fields })})`;
    }
    case "json": {
      // DuckDB reads no JSON without a column.
      const members =
        columns.length > 0 ? columns.map(({ name, type }) => typed(name, type)) : [sql`'none': 'JSON'`];
      return sql`read_json(${files}, format = 'newline_delimited', records = true, ${compression(layout)}, columns = {${joined(members)}})`;
    }
  }
}

/** SQL for a column of the reader's rows. A cast to the column's type is all that it still needs. */
export function fileColumn(
  alias: Sql,
  layout: FileLayout,
  { name, type }: Field,
  context: LoweringContext,
): Sql {
  switch (layout.format) {
    case "parquet": {
      const stored = layout.fields[positionIn(layout, name)];
      if (!stored) return sql`NULL`;
      return conform(sql`${alias}.${identifier(stored.name)}`, stored.type, type, layout.hasLegacyDates);
    }
    case "csv": {
      const at = positionIn(layout, name);
      const cell = sql`${alias}.f${at}`;
      if (type.kind !== "timestamp" || layout.fields[at]!.type.kind === "timestamp") return cell;
      const instant = toInstant(native(types.timestampNtz, cell, true), timeZoneOf(layout.timeZone));
      return lowerExpression(instant, new Map(), context);
    }
    case "lines":
      return sql`coalesce(${alias}.f0, '')`;
    case "json":
      return sql`${alias}.${identifier(name)}`;
  }
}

/** By a layout's names. Searching them for each of thousands of columns would take seconds. */
const positions = new WeakMap<FileLayout, Map<string, number>>();

/** Parquet's names are matched without regard to case. Gives -1 for a name that it lacks. */
function positionIn(layout: ParquetLayout | CsvLayout, name: string): number {
  const keyOf = (text: string): string => (layout.format === "parquet" ? text.toLowerCase() : text);
  if (!positions.has(layout))
    positions.set(
      layout,
      new Map(layout.fields.map((each, at) => [keyOf(each.name), at] as const).reverse()),
    );
  return positions.get(layout)!.get(keyOf(name)) ?? -1;
}

function csvSettings(layout: Omit<CsvLayout, "format" | "timeZone">): Sql {
  const { delimiter, quote, escape, lineEnd, hasHeader, nullTexts, fields } = layout;
  return joined([
    sql`auto_detect = false, header = ${hasHeader ? sql`true` : sql`false`}, ${compression(layout)}`,
    sql`delim = ${text(delimiter)}, quote = ${text(quote)}, escape = ${text(escape)}`,
    sql`new_line = ${text(lineEnd === "\n" ? "\\n" : "\\r\\n")}, nullstr = [${joined(nullTexts.map(text))}]`,
    sql`buffer_size = ${CSV_BUFFER_BYTES}`,
    sql`columns = {${joined(fields.map(({ type }, at) => typed(`f${at}`, type)))}}`,
  ]);
}

function compression({ isGzip }: { readonly isGzip: boolean }): Sql {
  return isGzip ? sql`compression = 'gzip'` : sql`compression = 'uncompressed'`;
}

function typed(name: string, type: DataType): Sql {
  return sql`${text(name)}: ${text(render(engineType(type)))}`;
}

/** Turns a stored value into one of the wanted type. Where the two agree it is the bare column, which keeps pushdown. */
function conform(value: Sql, stored: DataType, wanted: DataType, isLegacy: boolean, depth = 0): Sql {
  const needsGuard = isLegacy && containsType(wanted, (type) => earliestSafeValue(type) !== undefined);
  const isHeldAsStored = !containsType(stored, (type) => isUnwrapped(type) || type.kind === "time");
  if (sameType(stored, wanted) && !needsGuard && isHeldAsStored) return value;
  const inner = (child: Sql, from: DataType, to: DataType): Sql =>
    sql`CAST(${conform(child, from, to, isLegacy, depth + 1)} AS ${engineType(to)})`;
  const item = sql`item${depth}`;

  if (stored.kind === "array" && wanted.kind === "array") {
    return sql`list_transform(${value}, lambda ${item}: ${inner(item, stored.element, wanted.element)})`;
  }
  if (stored.kind === "map" && wanted.kind === "map") {
    const key = inner(sql`${item}.key`, stored.key, wanted.key);
    const entry = sql`{'key': ${key}, 'value': ${inner(sql`${item}.value`, stored.value, wanted.value)}}`;
    return sql`map_from_entries(list_transform(map_entries(${value}), lambda ${item}: ${entry}))`;
  }
  if (stored.kind === "struct" && wanted.kind === "struct") {
    const members = wanted.fields.map(({ name, type }) => {
      const at = stored.fields.findIndex((each) => sameName(each.name, name));
      if (at < 0) return lowerConstant(null, type);
      const member = isUnwrapped(stored) ? value : sql`struct_extract_at(${value}, ${at + 1})`;
      return inner(member, stored.fields[at]!.type, type);
    });
    const struct = structSql(wanted, members);
    return isUnwrapped(stored) ? struct : sql`CASE WHEN ${value} IS NOT NULL THEN ${struct} END`;
  }
  const converted = convertScalar(value, stored, wanted);
  return needsGuard ? refuseJulian(converted, wanted) : converted;
}

function isUnwrapped(type: DataType): boolean {
  return type.kind === "struct" && type.fields[0]?.metadata?.[UNWRAPPED] === true;
}

function convertScalar(value: Sql, stored: DataType, wanted: DataType): Sql {
  // A cast between the two would go through a calendar for every row.
  if (stored.kind === "timestampNtz" && wanted.kind === "timestamp")
    return sql`make_timestamptz(epoch_us(${value}))`;
  if (stored.kind === "timestamp" && wanted.kind === "timestampNtz")
    return sql`make_timestamp(epoch_us(${value}))`;
  if (wanted.kind === "time") return cutNanos(sql`epoch_ns(${value})`, wanted.precision);
  if (stored.kind === "binary" && wanted.kind === "string") return sql`decode(${value}, 'replace')`;
  if (stored.kind === "string" && wanted.kind === "binary") return sql`encode(${value})`;
  if (stored.kind === "date" && wanted.kind === "integer") return sql`${value} - DATE '1970-01-01'`;
  if (stored.kind === "integer" && wanted.kind === "date") return sql`DATE '1970-01-01' + ${value}`;
  // Spark keeps the low bits of an integer that is too large.
  if (wanted.kind === "byte") return sql`xor(CAST(${value} AS INTEGER) & 255, 128) - 128`;
  if (wanted.kind === "short") return sql`xor(CAST(${value} AS INTEGER) & 65535, 32768) - 32768`;
  return wanted.kind === "null" ? sql`NULL` : value;
}

function refuseJulian(value: Sql, type: DataType): Sql {
  const earliest = lowerConstant(earliestSafeValue(type)!, type);
  const { errorClass, message } = legacyDateError();
  const refusal = raise(errorClass, message);
  return sql`CASE WHEN ${value} < ${earliest} THEN ${refusal} ELSE ${value} END`;
}
