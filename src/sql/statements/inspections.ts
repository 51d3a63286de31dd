import { isCloser, isName, startsQuery } from "../lookahead.ts";
import { multipartName } from "../names.ts";
import { startsString, string } from "../parameters.ts";
import type { Parser } from "../parser.ts";
import { partitionSpec, propertyKey } from "./clauses.ts";
import type { Inspection, Name } from "./statement.ts";

export const DATABASE_WORDS = ["DATABASE", "SCHEMA", "NAMESPACE"] as const;

/** From the word after SHOW on. */
export function show(parser: Parser): Inspection {
  if (parser.accept("TABLES"))
    return { kind: "showTables", database: inDatabase(parser), pattern: pattern(parser) };
  if (parser.accept("TABLE", "EXTENDED")) {
    const listing = {
      kind: "showTablesExtended",
      database: inDatabase(parser),
      pattern: pattern(parser),
    } as const;
    if (parser.at("PARTITION"))
      throw parser.unsupported("SHOW TABLE EXTENDED of a partition", "Use SHOW PARTITIONS.");
    return listing;
  }
  if (parser.accept("VIEWS"))
    return { kind: "showViews", database: inDatabase(parser), pattern: pattern(parser) };
  if (parser.accept("CATALOGS")) return { kind: "showCatalogs", pattern: pattern(parser) };
  if (parser.acceptOneOf("DATABASES", "SCHEMAS", "NAMESPACES")) {
    if (parser.acceptOneOf("FROM", "IN")) parser.expect("SPARK_CATALOG");
    return { kind: "showDatabases", pattern: pattern(parser) };
  }
  if (parser.accept("CURRENT")) {
    parser.expectOneOf(...DATABASE_WORDS);
    return { kind: "showCurrentDatabase" };
  }
  if (parser.accept("COLUMNS")) {
    parser.expectOneOf("FROM", "IN");
    const name = multipartName(parser);
    const database = inDatabase(parser);
    return { kind: "showColumns", name: database && name.length === 1 ? [...database, ...name] : name };
  }
  if (parser.accept("CREATE", "TABLE")) return { kind: "showCreateTable", name: createdTable(parser) };
  if (parser.accept("PARTITIONS")) {
    return { kind: "showPartitions", name: multipartName(parser), partition: partitionSpec(parser) };
  }
  if (parser.accept("TBLPROPERTIES")) {
    const name = multipartName(parser);
    return {
      kind: "showProperties",
      name,
      key: parser.at("(") ? parser.parenthesized(() => propertyKey(parser)) : undefined,
    };
  }
  const of = parser.acceptOneOf("ALL", "USER", "SYSTEM") ?? "ALL";
  if (!parser.accept("FUNCTIONS")) {
    throw isName(parser) ? parser.unsupported(`SHOW ${parser.key()}`) : parser.unexpected("what to show");
  }
  inDatabase(parser);
  parser.accept("LIKE");
  return {
    kind: "showFunctions",
    of,
    pattern: isName(parser) ? multipartName(parser).at(-1) : pattern(parser),
  };
}

function createdTable(parser: Parser): Name {
  const name = multipartName(parser);
  if (parser.at("AS", "SERDE")) throw parser.unsupported("Hive's form of CREATE TABLE");
  return name;
}

function inDatabase(parser: Parser): Name | undefined {
  return parser.acceptOneOf("FROM", "IN") ? multipartName(parser) : undefined;
}

function pattern(parser: Parser): string | undefined {
  return parser.accept("LIKE") || startsString(parser) ? string(parser) : undefined;
}

/** From the word after DESCRIBE on. */
export function describe(parser: Parser): Inspection {
  // Each of these words is a table's name if nothing follows it.
  const keyword = (...words: string[]): boolean =>
    !isCloser(parser, 1) && parser.acceptOneOf(...words) !== undefined;
  if (keyword("FUNCTION")) {
    const isExtended = keyword("EXTENDED");
    return { kind: "describeFunction", isExtended, name: describedFunction(parser) };
  }
  if (keyword(...DATABASE_WORDS)) {
    return { kind: "describeDatabase", isExtended: keyword("EXTENDED"), name: multipartName(parser) };
  }
  if (keyword("QUERY") || (!keyword("TABLE") && startsQuery(parser))) {
    return { kind: "describeQuery", query: parser.query() };
  }
  const isExtended = keyword("EXTENDED", "FORMATTED");
  const name = multipartName(parser);
  const partition = parser.at("PARTITION", "(") ? partitionSpec(parser) : [];
  if (parser.at("AS", "JSON")) throw parser.unsupported("DESCRIBE AS JSON", "Use spark.catalog.");
  if (isName(parser)) return { kind: "describeColumn", name, column: multipartName(parser) };
  return { kind: "describeTable", name, isExtended, partition };
}

function describedFunction(parser: Parser): string {
  if (startsString(parser)) return string(parser);
  return parser.peek().kind === "symbol" ? parser.next().text : multipartName(parser).join(".");
}
