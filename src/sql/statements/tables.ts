import type { Field } from "../../plan/data-type.ts";
import type { Relation } from "../../plan/relation.ts";
import { startsQuery } from "../lookahead.ts";
import { declaredName, identifier, multipartName, nameList } from "../names.ts";
import { startsString, string } from "../parameters.ts";
import type { Parser } from "../parser.ts";
import { columnDefinition, comment, options, partitionSpec, properties, propertyKey } from "./clauses.ts";
import type { Alter, CreateTable, CreateView, Insert, InsertDirectory } from "./statement.ts";
import { viewOfQuery } from "./views.ts";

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
    if (parser.key(1) === "(") throw parser.unsupported("Partitioning by a function");
    if (parser.key(1) === "," || parser.key(1) === ")") return declaredName(parser);
    columns.push(columnDefinition(parser));
    return columns.at(-1)!.name;
  });
  return { columns, partitionBy };
}

/** `withCommonTables` puts the query under a WITH that came before INSERT. */
export function insert(
  parser: Parser,
  withCommonTables: (query: Relation) => Relation,
): Insert | InsertDirectory {
  parser.expect("INSERT");
  if (parser.at("WITH", "SCHEMA")) throw parser.unsupported("Schema evolution");
  const isOverwrite = parser.expectOneOf("INTO", "OVERWRITE") === "OVERWRITE";
  if (isOverwrite && (parser.accept("DIRECTORY") || parser.accept("LOCAL", "DIRECTORY"))) {
    const path = startsString(parser) ? { path: string(parser) } : undefined;
    if (!parser.accept("USING"))
      throw parser.unsupported("Writing a folder in Hive's format", "Add USING parquet.");
    const format = multipartName(parser).join(".");
    return {
      kind: "insertDirectory",
      format,
      options: { ...options(parser), ...path },
      query: withCommonTables(parser.query()),
    };
  }
  parser.accept("TABLE");
  const name = multipartName(parser);
  const partition = partitionSpec(parser);
  if (parser.at("IF") || parser.at("REPLACE") || parser.at("WITH", "(")) {
    throw parser.unsupported(`${parser.key()} in an INSERT`);
  }
  let columns: Insert["columns"];
  if (parser.accept("BY", "NAME")) columns = "byName";
  else if (parser.at("(") && !startsQuery(parser, 1)) columns = nameList(parser);
  return { kind: "insert", name, isOverwrite, partition, columns, query: withCommonTables(parser.query()) };
}

/** From the name of the table or view on. */
export function alter(parser: Parser): Alter | CreateView {
  const name = multipartName(parser);
  if (parser.accept("AS") || startsQuery(parser)) return viewOfQuery(parser, name, "lasting", "alter");
  return { kind: "alter", name, change: change(parser) };
}

function change(parser: Parser): Alter["change"] {
  if (parser.accept("RENAME", "TO")) return { kind: "rename", to: multipartName(parser) };
  if (parser.accept("SET", "TBLPROPERTIES")) return { kind: "setProperties", properties: properties(parser) };
  if (parser.accept("UNSET", "TBLPROPERTIES")) {
    parser.accept("IF", "EXISTS");
    return { kind: "unsetProperties", keys: parser.list(() => propertyKey(parser)) };
  }
  if (parser.accept("ADD", "COLUMNS") || parser.accept("ADD", "COLUMN")) {
    const definitions = (): Field[] => parser.commaSeparated(() => columnDefinition(parser));
    return {
      kind: "addColumns",
      columns: parser.at("(") ? parser.parenthesized(definitions) : definitions(),
    };
  }
  if (parser.at("DROP", "PARTITION") || parser.at("DROP", "IF")) {
    parser.next();
    const ifExists = parser.accept("IF", "EXISTS");
    const partitions = parser.commaSeparated(() => {
      if (!parser.at("PARTITION")) throw parser.unexpected("PARTITION");
      return partitionSpec(parser);
    });
    parser.accept("PURGE");
    return { kind: "dropPartitions", partitions, ifExists };
  }
  const first = parser.peek();
  identifier(parser);
  throw parser.unsupported(
    `ALTER with ${first.key} ${parser.key()}`,
    "Write a new table with CREATE TABLE AS.",
  );
}
