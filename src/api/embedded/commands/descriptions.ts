import { findFunction } from "../../../analyzer/expressions/function-lookup.ts";
import { CHAR_TYPE_KEY, DEFAULT_KEY, metadataText } from "../../../plan/column-metadata.ts";
import type { Field } from "../../../plan/data-type.ts";
import { field, types } from "../../../plan/data-type.ts";
import { attribute } from "../../../plan/expression.ts";
import type { LocalRelation, Relation } from "../../../plan/relation.ts";
import { schemaTree, simpleString } from "../../../plan/type-text.ts";
import type { Name, Properties } from "../../../sql/statements/statement.ts";
import { sparkSchemaTree } from "../../../values/table-text.ts";
import { tableTypeOf, usageOf } from "../catalog/catalog-facts.ts";
import type { Entry, Stored } from "../catalog/entries.ts";
import { CATALOG, fullName, isLasting, isTemporary } from "../catalog/entries.ts";
import type { EmbeddedBackend } from "../embedded-backend.ts";
import { fileUri } from "./create-statement.ts";
import { lines, result } from "./results.ts";

type Line = readonly [name: string, type: string, comment: string | null];

const COLUMNS = ["col_name", "data_type", field("comment", types.string)];

function typeText(column: Field): string {
  return metadataText(column, CHAR_TYPE_KEY) ?? simpleString(column.type);
}

function fieldLine(column: Field): Line {
  return [column.name, typeText(column), metadataText(column, "comment") ?? null];
}

export function describeFields(fields: readonly Field[]): LocalRelation {
  return result(COLUMNS, fields.map(fieldLine));
}

export function describeTable(
  { content, ...place }: Entry,
  isExtended: boolean,
  backend: EmbeddedBackend,
): LocalRelation {
  if (content.kind === "frame") return describeFields(backend.schemaOf(content.relation).fields);
  const follows = content.kind === "view" && content.schemaMode?.endsWith("EVOLUTION");
  const { fields } = follows
    ? backend.schemaOf({ kind: "namedTable", name: fullName(place) })
    : content.schema;
  if (isTemporary(place)) return describeFields(fields);
  const keys =
    content.kind === "table" ? fields.filter(({ name }) => content.partitionBy.includes(name)) : [];
  const defaults = fields.flatMap((column): Line[] => {
    const text = content.kind === "table" ? metadataText(column, DEFAULT_KEY) : undefined;
    return text === undefined ? [] : [[column.name, typeText(column), text]];
  });
  const partitioning: Line[] = [
    ["# Partition Information", "", ""],
    ["# col_name", "data_type", "comment"],
    ...keys.map(fieldLine),
  ];
  return result(COLUMNS, [
    ...fields.map(fieldLine),
    ...(keys.length > 0 ? partitioning : []),
    ...section("Detailed Table Information", isExtended ? details({ ...place, content }, backend) : []),
    ...section("Column Default Values", defaults),
  ]);
}

function section(title: string, body: readonly Line[]): Line[] {
  return body.length === 0 ? [] : [["", "", ""], [`# ${title}`, "", ""], ...body];
}

function details(entry: Entry<Stored>, { catalog }: EmbeddedBackend): Line[] {
  const { content } = entry;
  const table = content.kind === "table" ? content : undefined;
  const facts = {
    Catalog: CATALOG,
    Database: entry.database,
    Table: entry.name,
    Type: tableTypeOf(entry),
    Provider: table?.format,
    Comment: content.comment,
    "View Text": content.kind === "view" ? content.text : undefined,
    "Table Properties": bracketed(content.properties),
    Location: table && fileUri(catalog.locationOf({ ...entry, content: table })),
    "Storage Properties": table && bracketed(table.options),
  };
  return Object.entries(facts).flatMap(([name, value]): Line[] =>
    value === undefined ? [] : [[name, value, ""]],
  );
}

/** What SHOW TABLE EXTENDED says of a table or view. */
export function information(entry: Entry, backend: EmbeddedBackend): string {
  const { name: table, content } = entry;
  const facts = isLasting(entry)
    ? details(entry, backend)
    : [
        ["Table", table],
        ["Type", "VIEW"],
      ];
  const schema = content.kind === "frame" ? backend.schemaOf(content.relation) : content.schema;
  return `${facts.map(([name, value]) => `${name}: ${value}\n`).join("")}Schema: ${sparkSchemaTree(schemaTree(schema))}\n`;
}

function bracketed(properties: Properties): string | undefined {
  const pairs = Object.entries(properties).map(([key, value]) => `${key}=${value}`);
  return pairs.length > 0 ? `[${pairs.sort().join(", ")}]` : undefined;
}

export function describeColumn(name: Name, path: Name, backend: EmbeddedBackend): LocalRelation {
  const selected: Relation = {
    kind: "project",
    input: { kind: "namedTable", name },
    expressions: [attribute(...path)],
  };
  const [columnName, type, comment] = fieldLine(backend.schemaOf(selected).fields[0]!);
  return result(
    ["info_name", "info_value"],
    Object.entries({ col_name: columnName, data_type: type, comment: comment ?? "NULL" }),
  );
}

export function describeDatabase(
  name: string,
  isExtended: boolean,
  { catalog }: EmbeddedBackend,
): LocalRelation {
  const { comment = "", properties } = catalog.warehouse.findDatabase(name)!;
  const pairs = Object.entries(properties).map((pair) => `(${pair.join(",")})`);
  const facts = {
    "Catalog Name": CATALOG,
    "Namespace Name": name,
    Comment: comment,
    Location: fileUri(catalog.warehouse.databaseFolder(name)),
    ...(isExtended && { Properties: pairs.length > 0 ? `(${pairs.sort().join(", ")})` : "" }),
  };
  return result(["info_name", field("info_value", types.string)], Object.entries(facts));
}

export function describeFunction(
  written: string,
  isExtended: boolean,
  { environment }: EmbeddedBackend,
): LocalRelation {
  const name = written.toLowerCase();
  const definition = findFunction(name, environment);
  const [query, answer] = definition.example;
  const example =
    isExtended && query
      ? [`Extended Usage:\n    Examples:\n      > SELECT ${query};\n       ${answer}\n`]
      : [];
  return lines("function_desc", [`Function: ${name}`, `Usage: ${usageOf(name, definition)}`, ...example]);
}
