import type { DataType, StructType } from "../../plan/data-type.ts";
import { isIntegral, types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { CsvOptions } from "../../values/csv/options.ts";
import { csvCellEncoder, marksNeedingQuotes, quotedLineBreak } from "../../values/csv/writer.ts";
import { MAX_PLAIN_SCALE } from "../../values/number-text.ts";
import { DEFAULT_PATTERNS } from "../../values/text-formats.ts";
import { cast } from "../casts/cast.ts";
import { once } from "../collections/lists.ts";
import type { CallContext } from "../core/context.ts";
import { literal, native, structField, unlessNull } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import type { Sql } from "../core/sql.ts";
import { joined, sql, text } from "../core/sql.ts";

/** What the text of a number, a date or a time may hold. */
const IN_PLAIN_TEXT = /[\w.:+-]/;

/** `to_csv` in DuckDB's SQL, or `undefined` for the types and options that need the kernel. */
export function writeCsvNatively(
  record: TypedExpression,
  options: CsvOptions,
  context: CallContext,
): TypedExpression | undefined {
  const { delimiter, quote, escape, comment, escapeQuotes, escapeFormulas } = options;
  const { fields } = record.type as StructType;
  const isPlainStyle =
    quote !== "" &&
    escape !== "" &&
    escapeQuotes &&
    !escapeFormulas &&
    !IN_PLAIN_TEXT.test(delimiter + quote + escape + comment + (options.lineSep ?? ""));
  // A single cell may make an empty line, which is no record.
  if (!isPlainStyle || fields.length < 2 || !fields.every(({ type }) => isWritable(type, options, context)))
    return undefined;
  const encode = csvCellEncoder(options);
  return once(record, (row) => {
    const cells = fields.map(({ type }, at) => {
      const value = structField(row, at);
      const cell =
        type.kind === "string" ? stringCell(value, at, options) : plainCell(value, options, context);
      return sql`coalesce(${cell}, ${text(encode(null, at))})`;
    });
    return native(
      types.string,
      unlessNull([row], sql`concat(${joined(cells, sql`, ${text(delimiter)}, `)})`),
      true,
    );
  });
}

function isWritable(type: DataType, options: CsvOptions, context: CallContext): boolean {
  if (type.kind === "decimal") return type.scale <= MAX_PLAIN_SCALE;
  if (type.kind === "date") return options.dateFormat === undefined;
  if (type.kind === "timestamp")
    return options.timestampFormat === undefined && options.timeZone === context.timeZone;
  return isIntegral(type) || ["boolean", "float", "double", "string"].includes(type.kind);
}

function plainCell(value: TypedExpression, { quote, quoteAll }: CsvOptions, context: CallContext): Sql {
  const written =
    value.type.kind === "timestamp"
      ? context.call("date_format", value, literal.string(DEFAULT_PATTERNS.timestamp))
      : cast(value, types.string, context);
  return quoteAll ? sql`${text(quote)} || ${written} || ${text(quote)}` : sql`${written}`;
}

/** The kernel gets only the strings that may need trimming, or that look like a comment. */
function stringCell(value: TypedExpression, position: number, options: CsvOptions): Sql {
  const { quote, escape, escapeEscape, comment, quoteAll } = options;
  const encode = csvCellEncoder(options);
  const exact = kernel("to_csv", [value], types.string, (cell: string) => encode(cell, position));
  const edges = [sql`unicode(${value}) <= 32`, sql`unicode(right(${value}, 1)) <= 32`];
  if (position === 0) edges.push(sql`starts_with(${value}, ${text(comment || "#")})`);
  const specials = [quote, ...marksNeedingQuotes(options)].map(
    (special) => sql`contains(${value}, ${text(special)})`,
  );
  const guarded = escapeEscape
    ? sql`replace(${value}, ${text(escape)}, ${text(escapeEscape + escape)})`
    : sql`${value}`;
  const escaped = sql`replace(${guarded}, ${text(quote)}, ${text(escape + quote)})`;
  const quoted = sql`${text(quote)} || replace(${escaped}, chr(10), ${text(quotedLineBreak(options))}) || ${text(quote)}`;
  return sql`CASE WHEN ${value} = '' THEN ${text(encode("", position))}
    WHEN ${joined(edges, sql` OR `)} THEN ${exact}
    WHEN ${quoteAll ? sql`true` : joined(specials, sql` OR `)} THEN ${quoted}
    ELSE ${value} END`;
}
