import type { Relation } from "../../plan/relation.ts";
import { fromClause } from "../from-clause.ts";
import { startsQuery } from "../lookahead.ts";
import { multipartName, nameList } from "../names.ts";
import { startsString, string } from "../parameters.ts";
import type { Parser } from "../parser.ts";
import { queryOver } from "../queries.ts";
import { notForFiles, options, partitionSpec } from "./clauses.ts";
import type { Definition, Insert, InsertDirectory } from "./statement.ts";

/** Puts a query under the WITH that came before the statement. */
type WithCommonTables = (query: Relation) => Relation;

export function insert(parser: Parser, withCommonTables: WithCommonTables): Definition {
  return insertOf(parser, () => withCommonTables(parser.query()));
}

/** Whether an INSERT follows the FROM clause that starts here. */
export function startsInserts(parser: Parser): boolean {
  if (!parser.at("FROM")) return false;
  for (
    let at = 1;
    parser.peek(at).kind !== "end";
    at = parser.key(at) === "(" ? parser.afterParentheses(at) : at + 1
  ) {
    if (parser.key(at) === "INSERT" && ["INTO", "OVERWRITE"].includes(parser.key(at + 1))) return true;
  }
  return false;
}

/** `FROM source INSERT INTO a SELECT ... INSERT INTO b SELECT ...` */
export function inserts(parser: Parser, withCommonTables: WithCommonTables): Definition {
  const source = fromClause(parser);
  const all: (Insert | InsertDirectory)[] = [];
  do all.push(insertOf(parser, () => withCommonTables(queryOver(parser, source))));
  while (parser.at("INSERT"));
  return { kind: "inserts", inserts: all };
}

function insertOf(parser: Parser, query: () => Relation): Insert | InsertDirectory {
  parser.expect("INSERT");
  if (parser.at("WITH", "SCHEMA")) throw parser.unsupported("Schema evolution");
  const isOverwrite = parser.expectOneOf("INTO", "OVERWRITE") === "OVERWRITE";
  if (isOverwrite && (parser.accept("DIRECTORY") || parser.accept("LOCAL", "DIRECTORY")))
    return insertDirectory(parser, query);
  parser.accept("TABLE");
  const name = multipartName(parser);
  if (parser.at("WITH", "(")) throw parser.unsupported("Options in an INSERT", "Use DataFrame.write.");
  const partition = partitionSpec(parser);
  const ifNotExists = parser.at("IF", "NOT", "EXISTS");
  if (ifNotExists && !(isOverwrite && partition.length > 0 && partition.every(({ value }) => value))) {
    throw parser.error(
      "INVALID_STATEMENT_OR_CLAUSE",
      "IF NOT EXISTS needs INSERT OVERWRITE, and a value for each column of PARTITION.",
    );
  }
  parser.accept("IF", "NOT", "EXISTS");
  const columns = filledColumns(parser);
  if (parser.at("REPLACE")) throw notForFiles(parser, "INSERT with REPLACE", "Use INSERT OVERWRITE.");
  return { kind: "insert", name, isOverwrite, partition, ifNotExists, columns, query: query() };
}

function filledColumns(parser: Parser): Insert["columns"] {
  if (parser.accept("BY", "NAME")) return "byName";
  return parser.at("(") && !startsQuery(parser, 1) ? nameList(parser) : undefined;
}

function insertDirectory(parser: Parser, query: () => Relation): InsertDirectory {
  const path = startsString(parser) ? { path: string(parser) } : undefined;
  if (!parser.accept("USING"))
    throw parser.unsupported("Writing a folder in Hive's format", "Add USING parquet.");
  const format = multipartName(parser).join(".");
  return { kind: "insertDirectory", format, options: { ...options(parser), ...path }, query: query() };
}
