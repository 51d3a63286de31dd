import type { Field } from "../../plan/data-type.ts";
import { startsQuery } from "../lookahead.ts";
import { declaredName, multipartName } from "../names.ts";
import { string } from "../parameters.ts";
import type { Parser } from "../parser.ts";
import { columnDefinition, comment, options, properties } from "./clauses.ts";
import type { CreateTable } from "./statement.ts";

const UNSUPPORTED_CLAUSES = ["CLUSTERED", "CLUSTER", "SKEWED", "ROW", "STORED", "DEFAULT"];

/** From the table's name on. */
export function createTable(parser: Parser): CreateTable {
  const ifNotExists = parser.accept("IF", "NOT", "EXISTS");
  const name = multipartName(parser);
  const like = parser.accept("LIKE") ? multipartName(parser) : undefined;
  const hasColumns = parser.at("(") && !startsQuery(parser);
  const columns = hasColumns ? parser.list(() => columnDefinition(parser)) : [];
  let table: CreateTable = {
    kind: "createTable",
    name,
    ifNotExists,
    like,
    columns,
    partitionBy: [],
    options: {},
    properties: {},
  };
  const seen = new Set<string>();
  for (;;) {
    const token = parser.peek();
    const clause = tryClause(parser, table);
    if (!clause) break;
    if (seen.has(token.key)) throw parser.error("DUPLICATE_CLAUSES", `${token.key} is given twice.`, token);
    seen.add(token.key);
    table = { ...table, ...clause };
  }
  if (!parser.accept("AS") && !startsQuery(parser)) return table;
  if (table.columns.length === 0) return { ...table, query: parser.query() };
  throw parser.error(
    "PARSE_SYNTAX_ERROR",
    "CREATE TABLE AS takes its columns from the query. Remove their list.",
  );
}

function tryClause(parser: Parser, table: CreateTable): Partial<CreateTable> | undefined {
  if (parser.accept("USING")) return { format: multipartName(parser).join(".") };
  if (parser.accept("STORED", "AS", "PARQUET")) return { format: "parquet" };
  if (parser.at("OPTIONS")) return { options: { ...table.options, ...options(parser) } };
  if (parser.accept("LOCATION")) return { options: { ...table.options, path: string(parser) } };
  if (parser.at("COMMENT")) return { comment: comment(parser) };
  if (parser.accept("TBLPROPERTIES")) return { properties: properties(parser) };
  if (parser.accept("PARTITIONED", "BY")) return partitioning(parser, table.columns);
  if (UNSUPPORTED_CLAUSES.includes(parser.key()))
    throw parser.unsupported(`${parser.key()} ${parser.key(1)}`);
  return undefined;
}

/** A partition column is either named, or defined here with its type. */
function partitioning(parser: Parser, declared: readonly Field[]): Partial<CreateTable> {
  const columns = [...declared];
  const partitionBy = parser.list(() => {
    if (parser.at("BUCKET", "(")) throw parser.unsupported("A bucketed table");
    if (parser.key(1) === "(") {
      throw parser.error(
        "UNSUPPORTED_PARTITION_TRANSFORM",
        "A table of files is partitioned only by columns. Add the function's value as one.",
      );
    }
    if (parser.key(1) === "," || parser.key(1) === ")") return declaredName(parser);
    columns.push(columnDefinition(parser));
    return columns.at(-1)!.name;
  });
  return { columns, partitionBy };
}
