import { isCloser } from "../lookahead.ts";
import { multipartName } from "../names.ts";
import { string } from "../parameters.ts";
import type { Parser } from "../parser.ts";
import { commonTables } from "../queries.ts";
import { alter, alterDatabase } from "./alterations.ts";
import { comment, notForFiles, partitionSpec, properties } from "./clauses.ts";
import { insert, inserts, startsInserts } from "./inserts.ts";
import { DATABASE_WORDS, describe, show } from "./inspections.ts";
import { cache, createFunction, declare, executeImmediate, reset, set } from "./session-commands.ts";
import type { CreateDatabase, Definition, Inspection, Properties, Statement } from "./statement.ts";
import { createTable } from "./tables.ts";
import { createView } from "./views.ts";

type Rule<Result = Statement> = (parser: Parser) => Result;

function defining(definition: Definition): Statement {
  return { kind: "definition", definition };
}

function inspecting(rule: Rule<Inspection>): Rule {
  return (parser) => ({ kind: "inspection", inspection: rule(parser) });
}

/** By the first word of a command, which the rule finds taken. */
const COMMANDS = new Map<string, Rule>([
  ["CREATE", create],
  ["DROP", drop],
  ["ALTER", alterObject],
  ["TRUNCATE", truncate],
  ["COMMENT", commentOn],
  ["USE", use],
  ["SHOW", inspecting(show)],
  ["DESC", inspecting(describe)],
  ["DESCRIBE", inspecting(describe)],
  ["EXPLAIN", inspecting(explain)],
  ["SET", set],
  ["RESET", reset],
  ["CACHE", cache],
  ["UNCACHE", uncache],
  ["CLEAR", clearCache],
  ["REFRESH", refresh],
  ["MSCK", repair],
  ["REPAIR", repair],
  ["ANALYZE", analyze],
  ["DECLARE", declare],
  ["EXECUTE", execute],
]);

const UNSUPPORTED_COMMANDS = new Set([
  ...["LOAD", "ADD", "LIST", "CALL", "BEGIN", "OPEN", "FETCH", "CLOSE"],
  ...["GRANT", "REVOKE", "EXPORT", "IMPORT", "LOCK", "UNLOCK", "START", "COMMIT", "ROLLBACK", "DFS"],
]);

export function statement(parser: Parser): Statement {
  const rule = COMMANDS.get(parser.key());
  if (rule) {
    parser.next();
    return rule(parser);
  }
  const withCommonTables = commonTables(parser);
  if (parser.at("INSERT")) return defining(insert(parser, withCommonTables));
  if (startsInserts(parser)) return defining(inserts(parser, withCommonTables));
  if (["DELETE", "UPDATE", "MERGE", "REPLACE"].includes(parser.key()))
    throw notForFiles(parser, parser.key(), "Use INSERT OVERWRITE.");
  if (UNSUPPORTED_COMMANDS.has(parser.key())) throw parser.unsupported(parser.key());
  if (parser.at("WITH")) throw parser.unexpected("a query");
  return { kind: "query", query: withCommonTables(parser.query()) };
}

/** From the word after EXPLAIN on. Every mode gives the same plan. */
function explain(parser: Parser): Inspection {
  parser.acceptOneOf("EXTENDED", "FORMATTED", "COST", "CODEGEN");
  const first = parser.peek();
  return { kind: "explain", statement: parser.nested(() => statement(parser)), text: parser.textFrom(first) };
}

function create(parser: Parser): Statement {
  const replace = parser.accept("OR", "REPLACE");
  const isGlobal = parser.accept("GLOBAL");
  const isTemporary = parser.acceptOneOf("TEMP", "TEMPORARY") !== undefined;
  if (isGlobal && !isTemporary) throw parser.unexpected("TEMPORARY");
  if (isTemporary) {
    // TEMPORARY TABLE ... USING is an old spelling of a view.
    if (parser.expectOneOf("VIEW", "TABLE", "FUNCTION") === "FUNCTION")
      return createFunction(parser, replace);
    return defining(createView(parser, isGlobal ? "global" : "temporary", replace));
  }
  if (parser.accept("VIEW")) return defining(createView(parser, "lasting", replace));
  if (parser.at("FUNCTION")) throw parser.unsupported("A lasting function", "Use CREATE TEMPORARY FUNCTION.");
  if (replace && parser.at("TABLE"))
    throw notForFiles(parser, "OR REPLACE", "Use INSERT OVERWRITE, or drop it first.");
  if (parser.accept("TABLE") || parser.accept("EXTERNAL", "TABLE")) return defining(createTable(parser));
  if (parser.acceptOneOf(...DATABASE_WORDS)) return defining(createDatabase(parser));
  if (["INDEX", "MATERIALIZED", "STREAMING", "FLOW", "ROLE", "METRIC"].includes(parser.key())) {
    throw parser.unsupported(`CREATE ${parser.key()}`);
  }
  throw parser.unexpected("TABLE, VIEW, DATABASE or TEMPORARY");
}

function createDatabase(parser: Parser): CreateDatabase {
  const ifNotExists = parser.accept("IF", "NOT", "EXISTS");
  const name = multipartName(parser);
  const clauses: { comment?: string; properties: Properties } = { properties: {} };
  for (;;) {
    if (parser.at("COMMENT")) clauses.comment = comment(parser);
    else if (parser.accept("WITH")) {
      parser.expectOneOf("DBPROPERTIES", "PROPERTIES");
      clauses.properties = properties(parser);
    } else if (parser.at("LOCATION") || parser.at("DEFAULT"))
      throw parser.unsupported(`A database's ${parser.key()}`);
    else return { kind: "createDatabase", name, ifNotExists, ...clauses };
  }
}

function drop(parser: Parser): Statement {
  const isTemporary = parser.acceptOneOf("TEMP", "TEMPORARY") !== undefined;
  if (parser.at("INDEX")) throw parser.unsupported("DROP INDEX");
  const object = isTemporary
    ? parser.expectOneOf("FUNCTION", "VARIABLE", "VAR")
    : parser.expectOneOf("TABLE", "VIEW", "FUNCTION", ...DATABASE_WORDS);
  const ifExists = parser.accept("IF", "EXISTS");
  const name = multipartName(parser);
  switch (object) {
    case "TABLE":
    case "VIEW":
      parser.accept("PURGE");
      return defining({ kind: "drop", name, ifExists, onlyView: object === "VIEW" });
    case "FUNCTION":
      return { kind: "dropFunction", name, ifExists };
    case "VAR":
    case "VARIABLE":
      return { kind: "dropVariable", name, ifExists };
    case "DATABASE":
    case "SCHEMA":
    case "NAMESPACE":
      return defining({
        kind: "dropDatabase",
        name,
        ifExists,
        cascade: parser.acceptOneOf("CASCADE", "RESTRICT") === "CASCADE",
      });
  }
}

function alterObject(parser: Parser): Statement {
  if (parser.acceptOneOf(...DATABASE_WORDS)) return defining(alterDatabase(parser));
  const object = parser.expectOneOf("TABLE", "VIEW");
  const isRecovery = parser.key(1) === "RECOVER" || parser.key(3) === "RECOVER";
  if (!isRecovery) return defining(alter(parser, object));
  const name = multipartName(parser);
  parser.expect("RECOVER", "PARTITIONS");
  return { kind: "refresh", name };
}

function truncate(parser: Parser): Statement {
  parser.expect("TABLE");
  return defining({
    kind: "alter",
    name: multipartName(parser),
    change: { kind: "truncate", partition: partitionSpec(parser) },
  });
}

function commentOn(parser: Parser): Statement {
  parser.expect("ON");
  const isDatabase = parser.acceptOneOf(...DATABASE_WORDS) !== undefined;
  if (!isDatabase && !parser.accept("TABLE")) throw parser.unsupported(`COMMENT ON ${parser.key()}`);
  const name = multipartName(parser);
  parser.expect("IS");
  const change = { kind: "setComment", comment: parser.accept("NULL") ? undefined : string(parser) } as const;
  return defining({ kind: isDatabase ? "alterDatabase" : "alter", name, change });
}

function use(parser: Parser): Statement {
  if (!isCloser(parser, 1) && parser.key(1) !== ".") parser.acceptOneOf(...DATABASE_WORDS);
  return { kind: "use", name: multipartName(parser) };
}

function uncache(parser: Parser): Statement {
  parser.expect("TABLE");
  return { kind: "uncache", ifExists: parser.accept("IF", "EXISTS"), name: multipartName(parser) };
}

function clearCache(parser: Parser): Statement {
  parser.expect("CACHE");
  return { kind: "clearCache" };
}

function refresh(parser: Parser): Statement {
  if (parser.accept("TABLE")) return { kind: "refresh", name: multipartName(parser) };
  if (parser.at("FUNCTION")) throw parser.unsupported("REFRESH FUNCTION");
  string(parser);
  return { kind: "refresh" };
}

/** A table's partitions are whatever folders it has, so to repair it is to list them again. */
function repair(parser: Parser): Statement {
  parser.accept("REPAIR");
  parser.expect("TABLE");
  const name = multipartName(parser);
  if (parser.acceptOneOf("ADD", "DROP", "SYNC")) parser.expect("PARTITIONS");
  return { kind: "refresh", name };
}

/** The engine keeps its own statistics, so this only checks that the table exists. */
function analyze(parser: Parser): Statement {
  if (parser.accept("TABLES")) {
    if (parser.acceptOneOf("FROM", "IN")) multipartName(parser);
    parser.expect("COMPUTE", "STATISTICS");
    parser.accept("NOSCAN");
    return { kind: "refresh" };
  }
  parser.expect("TABLE");
  const name = multipartName(parser);
  partitionSpec(parser);
  parser.expect("COMPUTE", "STATISTICS");
  if (parser.accept("FOR", "COLUMNS")) parser.commaSeparated(() => multipartName(parser));
  else if (!parser.accept("FOR", "ALL", "COLUMNS")) parser.accept("NOSCAN");
  return { kind: "refresh", name };
}

function execute(parser: Parser): Statement {
  parser.expect("IMMEDIATE");
  return executeImmediate(parser);
}
