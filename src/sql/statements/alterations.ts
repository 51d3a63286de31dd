import { DEFAULT_KEY } from "../../plan/column-metadata.ts";
import type { Field } from "../../plan/data-type.ts";
import { dataType } from "../data-types.ts";
import { startsQuery } from "../lookahead.ts";
import { identifier, multipartName } from "../names.ts";
import { string } from "../parameters.ts";
import type { Parser } from "../parser.ts";
import {
  columnDefinition,
  defaultText,
  notForFiles,
  partitionSpec,
  properties,
  propertyKey,
} from "./clauses.ts";
import type {
  Alter,
  AlterDatabase,
  Annotation,
  ChangeColumn,
  CreateView,
  PartitionSpec,
} from "./statement.ts";
import { schemaMode, viewOfQuery } from "./views.ts";

const REWRITE = "Write a new table with CREATE TABLE AS.";

/** From the name of the table or view on. */
export function alter(parser: Parser, object: "TABLE" | "VIEW"): Alter | CreateView {
  const name = multipartName(parser);
  if (!parser.at("WITH", "SCHEMA") && (parser.accept("AS") || startsQuery(parser)))
    return viewOfQuery(parser, name, "lasting", "alter");
  return { kind: "alter", name, object, change: tryProperties(parser, "TBLPROPERTIES") ?? change(parser) };
}

/** From the database's name on. */
export function alterDatabase(parser: Parser): AlterDatabase {
  const name = multipartName(parser);
  const change = tryProperties(parser, "DBPROPERTIES") ?? tryProperties(parser, "PROPERTIES");
  if (change) return { kind: "alterDatabase", name, change };
  throw unsupportedChange(parser);
}

function tryProperties(parser: Parser, word: string): Annotation | undefined {
  if (parser.accept("SET", word)) return { kind: "setProperties", properties: properties(parser) };
  if (!parser.accept("UNSET", word)) return undefined;
  parser.accept("IF", "EXISTS");
  return { kind: "unsetProperties", keys: parser.list(() => propertyKey(parser)) };
}

function change(parser: Parser): Alter["change"] {
  if (parser.accept("RENAME", "TO")) return { kind: "rename", to: multipartName(parser) };
  if (parser.at("WITH", "SCHEMA")) return { kind: "setSchemaMode", mode: schemaMode(parser) };
  if (parser.accept("ADD", "COLUMNS") || parser.accept("ADD", "COLUMN")) return addColumns(parser);
  if (parser.acceptOneOf("ALTER", "CHANGE")) return changeColumn(parser);
  if (parser.at("ADD", "PARTITION") || parser.at("ADD", "IF")) return addPartitions(parser);
  if (parser.at("DROP", "PARTITION") || parser.at("DROP", "IF")) return dropPartitions(parser);
  if (parser.at("PARTITION", "(") && parser.key(parser.afterParentheses(1)) === "RENAME") {
    const from = partition(parser);
    parser.expect("RENAME", "TO");
    return { kind: "renamePartition", from, to: partition(parser) };
  }
  if (["COLUMN", "COLUMNS", "CONSTRAINT"].includes(parser.key(1)))
    throw notForFiles(parser, `${parser.key()} ${parser.key(1)}`, REWRITE);
  throw unsupportedChange(parser);
}

function unsupportedChange(parser: Parser): Error {
  const first = parser.peek();
  identifier(parser);
  return parser.unsupported(`ALTER with ${first.key} ${parser.key()}`);
}

/** As in Spark, a table of files takes FIRST and AFTER, and still adds the column last. */
function addColumns(parser: Parser): Alter["change"] {
  const definition = (): Field => {
    const column = columnDefinition(parser);
    if (parser.acceptOneOf("FIRST", "AFTER") === "AFTER") identifier(parser);
    return column;
  };
  return {
    kind: "addColumns",
    columns: parser.at("(") ? parser.list(definition) : parser.commaSeparated(definition),
  };
}

function changeColumn(parser: Parser): ChangeColumn {
  parser.accept("COLUMN");
  const change = { kind: "changeColumn", column: identifier(parser), metadata: {} } as const;
  if (parser.accept("COMMENT")) return { ...change, metadata: { comment: string(parser) } };
  if (parser.accept("SET", "DEFAULT")) return { ...change, metadata: { [DEFAULT_KEY]: defaultText(parser) } };
  if (parser.accept("DROP", "DEFAULT")) return { ...change, metadata: { [DEFAULT_KEY]: undefined } };
  if (parser.accept("DROP", "NOT", "NULL")) return change;
  if (parser.accept("TYPE")) return { ...change, type: dataType(parser) };
  if (parser.key() === change.column.toUpperCase()) {
    const { type, metadata } = columnDefinition(parser);
    return {
      ...change,
      type,
      metadata: metadata?.comment === undefined ? {} : { comment: metadata.comment as string },
    };
  }
  throw notForFiles(parser, "this change of a column", REWRITE);
}

function addPartitions(parser: Parser): Alter["change"] {
  parser.expect("ADD");
  const ifNotExists = parser.accept("IF", "NOT", "EXISTS");
  const partitions = [partition(parser)];
  while (parser.at("PARTITION")) partitions.push(partition(parser));
  if (parser.at("LOCATION")) throw parser.unsupported("A partition with a LOCATION of its own");
  return { kind: "addPartitions", partitions, ifNotExists };
}

function dropPartitions(parser: Parser): Alter["change"] {
  parser.expect("DROP");
  const ifExists = parser.accept("IF", "EXISTS");
  const partitions = parser.commaSeparated(() => partition(parser));
  parser.accept("PURGE");
  return { kind: "dropPartitions", partitions, ifExists };
}

function partition(parser: Parser): PartitionSpec {
  if (!parser.at("PARTITION")) throw parser.unexpected("PARTITION");
  return partitionSpec(parser);
}
