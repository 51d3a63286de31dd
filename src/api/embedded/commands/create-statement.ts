import { CHAR_TYPE_KEY, DEFAULT_KEY, metadataText } from "../../../plan/column-metadata.ts";
import type { Field } from "../../../plan/data-type.ts";
import { quoteIfNeeded } from "../../../plan/names.ts";
import { sqlTypeName } from "../../../plan/type-text.ts";
import { sqlString } from "../../../sql/index.ts";
import type { Properties } from "../../../sql/statements/statement.ts";
import type { Entry, Stored } from "../catalog/entries.ts";
import { fullName } from "../catalog/entries.ts";

/** SHOW CREATE TABLE: a statement that would make the table or view again, laid out as Spark lays it out. */
export function createStatement({ content, ...place }: Entry<Stored>): string {
  const { schema, comment, properties } = content;
  const name = fullName(place).map(quoteIfNeeded);
  const notes = [comment !== undefined && `COMMENT ${sqlString(comment)}`];
  const clauses =
    content.kind === "view"
      ? [
          `CREATE VIEW ${name.slice(1).join(".")} ${listed(schema.fields.map((column) => quoteIfNeeded(column.name) + commentOf(column)))}`,
          ...notes,
          propertyClause("TBLPROPERTIES", properties),
          `WITH SCHEMA ${content.schemaMode ?? "COMPENSATION"}`,
          `AS ${content.text}`,
        ]
      : [
          `CREATE TABLE ${name.join(".")} ${listed(schema.fields.map(columnDefinition))}`,
          `USING ${content.format}`,
          propertyClause("OPTIONS", content.options),
          content.partitionBy.length > 0 &&
            `PARTITIONED BY (${content.partitionBy.map(quoteIfNeeded).join(", ")})`,
          ...notes,
          content.location !== undefined && `LOCATION ${sqlString(fileUri(content.location))}`,
          propertyClause("TBLPROPERTIES", properties),
        ];
  return `${clauses.filter(Boolean).join("\n")}\n`;
}

/** `file:/path`, as Hadoop spells it. */
export function fileUri(path: string): string {
  return `file:${path}`;
}

function listed(items: readonly string[]): string {
  return `(\n  ${items.join(",\n  ")})`;
}

function propertyClause(keyword: string, properties: Properties): string | false {
  const pairs = Object.keys(properties)
    .sort()
    .map((key) => `${sqlString(key)} = ${sqlString(properties[key]!)}`);
  return pairs.length > 0 && `${keyword} ${listed(pairs)}`;
}

function columnDefinition(column: Field): string {
  const type = metadataText(column, CHAR_TYPE_KEY)?.toUpperCase() ?? sqlTypeName(column.type);
  const collation = column.type.kind === "string" ? " COLLATE UTF8_BINARY" : "";
  const fallback = metadataText(column, DEFAULT_KEY);
  return `${quoteIfNeeded(column.name)} ${type}${collation}${fallback === undefined ? "" : ` DEFAULT ${fallback}`}${commentOf(column)}`;
}

function commentOf(column: Field): string {
  const comment = metadataText(column, "comment");
  return comment === undefined ? "" : ` COMMENT ${sqlString(comment)}`;
}
