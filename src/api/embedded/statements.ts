import { KindlingError } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import { literalOf } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import { parseStatement } from "../../sql/index.ts";
import type { ExecuteImmediate, Statement } from "../../sql/statements/statement.ts";
import type { SqlArguments } from "../backend.ts";
import type { RuntimeConfig } from "../config.ts";
import { runDefinition } from "./commands/definitions.ts";
import { runInspection } from "./commands/inspections.ts";
import { noResult } from "./commands/results.ts";
import { runSessionCommand, runSet } from "./commands/session-commands.ts";
import { setVariables } from "./commands/variables.ts";
import type { EmbeddedBackend } from "./embedded-backend.ts";

/** Runs a command at once, and gives what it shows. A query is only parsed. */
export function runSql(text: string, args: SqlArguments, backend: EmbeddedBackend): Relation {
  return run(parse(text, args, backend), backend);
}

function parse(text: string, args: SqlArguments, backend: EmbeddedBackend): Statement {
  const { conf } = backend;
  const { timeZone } = conf.settings();
  return parseStatement(substituted(text, conf), {
    ...args,
    timeZone,
    evaluate: (value) => backend.constant(value),
  });
}

/** As in Spark, `${key}` is a setting's value wherever it stands, or nothing if there is no such setting. */
function substituted(text: string, conf: RuntimeConfig): string {
  if (!text.includes("${") || conf.get("spark.sql.variable.substitute") === "false") return text;
  return text.replace(/\$\{(?:(\w+):)?([^\s{}]+)\}/g, (written, prefix: string | undefined, key: string) => {
    if (prefix === "env") return process.env[key] ?? written;
    const isSetting = prefix === undefined || ["spark", "sparkconf", "hivevar", "hiveconf"].includes(prefix);
    return isSetting ? conf.get(key, "") : written;
  });
}

function run(statement: Statement, backend: EmbeddedBackend): Relation {
  switch (statement.kind) {
    case "query":
      return statement.query;
    case "definition":
      runDefinition(statement.definition, backend);
      return noResult();
    case "inspection":
      return runInspection(statement.inspection, backend);
    case "set":
      return runSet(statement, backend.conf);
    case "executeImmediate":
      return executeImmediate(statement, backend);
    default:
      runSessionCommand(statement, backend);
      return noResult();
  }
}

function executeImmediate({ text, args, into }: ExecuteImmediate, backend: EmbeddedBackend): Relation {
  const sql = backend.constant(text);
  if (typeof sql !== "string") {
    throw new KindlingError(
      "INVALID_EXPR_TYPE_FOR_QUERY_EXECUTE_IMMEDIATE",
      "EXECUTE IMMEDIATE takes a string.",
    );
  }
  const named = new Map<string, Expression>();
  const positional = args.map((arg) => {
    const { type, name } = backend.analyzer.analyzeExpression(arg);
    const value = literalOf(type, backend.constant(arg));
    if (name !== undefined) named.set(name, value);
    return value;
  });
  const inner = parse(sql, { named, positional }, backend);
  if (inner.kind === "executeImmediate") {
    throw new KindlingError(
      "NESTED_EXECUTE_IMMEDIATE",
      "EXECUTE IMMEDIATE cannot run another. Run that one directly.",
    );
  }
  if (!into) return run(inner, backend);
  if (inner.kind !== "query")
    throw new KindlingError("INVALID_STATEMENT_FOR_EXECUTE_INTO", "INTO takes the row of a query.");
  setVariables(into, inner.query, backend);
  return noResult();
}
