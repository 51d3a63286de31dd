import type { Field } from "../../plan/data-type.ts";
import { CHAR_TYPE_KEY, DEFAULT_KEY } from "../../plan/column-metadata.ts";
import type { KindlingError } from "../../plan/errors.ts";
import { dataType } from "../data-types.ts";
import { tokenize } from "../lexer.ts";
import { declaredName, identifier, multipartName } from "../names.ts";
import { singleString, startsString, string } from "../parameters.ts";
import type { Parser } from "../parser.ts";
import type { PartitionSpec, Properties } from "./statement.ts";

export function propertyKey(parser: Parser): string {
  return startsString(parser) ? singleString(parser) : multipartName(parser).join(".");
}

/** `(key = 'value', other.key 3)` */
export function properties(parser: Parser): Properties {
  const first = parser.peek();
  const entries = parser.list((): [string, string] => {
    const key = propertyKey(parser);
    parser.accept("=");
    if (parser.peek().kind === "number") return [key, parser.next().text];
    return [key, parser.acceptOneOf("TRUE", "FALSE")?.toLowerCase() ?? string(parser)];
  });
  if (new Map(entries).size === entries.length) return Object.fromEntries(entries);
  throw parser.error("DUPLICATE_KEY", "A key is given twice in this list. Keep one.", first);
}

/** An optional OPTIONS clause, with its keys in lower case. */
export function options(parser: Parser): Properties {
  const entries = parser.accept("OPTIONS") ? Object.entries(properties(parser)) : [];
  return Object.fromEntries(entries.map(([key, value]) => [key.toLowerCase(), value]));
}

export function partitionSpec(parser: Parser): PartitionSpec {
  if (!parser.accept("PARTITION")) return [];
  const first = parser.peek();
  const spec = parser.list(() => ({
    column: identifier(parser),
    value: parser.accept("=") ? parser.expression() : undefined,
  }));
  if (new Set(spec.map(({ column }) => column.toLowerCase())).size === spec.length) return spec;
  throw parser.error("DUPLICATE_KEY", "A column is named twice in this PARTITION. Keep one.", first);
}

/** For what Spark too refuses, unless a table's catalog can do more than keep files. */
export function notForFiles(parser: Parser, what: string, remedy: string): KindlingError {
  return parser.error(
    "UNSUPPORTED_FEATURE.TABLE_OPERATION",
    `A table of files cannot take ${what}. ${remedy}`,
  );
}

/** The expression after DEFAULT, as it is written. */
export function defaultText(parser: Parser): string {
  const start = parser.peek();
  parser.expression();
  return parser.textFrom(start);
}

export function comment(parser: Parser): string | undefined {
  return parser.accept("COMMENT") ? string(parser) : undefined;
}

const CONSTRAINTS = ["CONSTRAINT", "PRIMARY", "UNIQUE", "FOREIGN", "REFERENCES", "CHECK", "GENERATED"];

/** A table's column. As in Spark, a table of files takes NOT NULL and does not enforce it. */
export function columnDefinition(parser: Parser): Field {
  const isConstraint = parser.at("CONSTRAINT") || parser.key(1) === "KEY" || parser.key(1) === "(";
  if (isConstraint && CONSTRAINTS.includes(parser.key()))
    throw notForFiles(parser, "a constraint", "Leave it out.");
  const name = declaredName(parser);
  const first = parser.peek();
  const type = dataType(parser);
  const metadata: Record<string, string> = {};
  const unquoted = tokenize(parser.textFrom(first)).map((token) =>
    token.kind === "number" ? token.text : token.key,
  );
  const [sized, kind, length] = /(VAR)?CHAR(?:ACTER)? \( (\d+)/.exec(unquoted.join(" ")) ?? [];
  if (sized && type.kind !== "string")
    throw parser.unsupported("CHAR or VARCHAR inside a nested type", "Use STRING.");
  if (sized) metadata[CHAR_TYPE_KEY] = `${kind ? "varchar" : "char"}(${Number(length)})`;
  for (;;) {
    if (parser.accept("COMMENT")) metadata.comment = string(parser);
    else if (parser.accept("DEFAULT")) metadata[DEFAULT_KEY] = defaultText(parser);
    else if (CONSTRAINTS.includes(parser.key()))
      throw notForFiles(parser, `${parser.key()} on a column`, "Leave it out.");
    else if (!parser.accept("NOT", "NULL")) break;
  }
  return { name, type, nullable: true, ...(Object.keys(metadata).length > 0 && { metadata }) };
}
