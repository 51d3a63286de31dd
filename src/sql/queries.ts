import type { Expression, SortOrder } from "../plan/expression.ts";
import { sortOrder, withOrdinal } from "../plan/expression.ts";
import type { CommonTable, Relation } from "../plan/relation.ts";
import { fromClause, inlineTable, tableReference } from "./from-clause.ts";
import { sortItem } from "./items.ts";
import { startsOperand, startsPipe } from "./lookahead.ts";
import { declaredName, nameList } from "./names.ts";
import { integer } from "./parameters.ts";
import type { Parser } from "./parser.ts";
import { tryPipeOperator } from "./pipes.ts";
import { selectQuery } from "./select.ts";
import { defineWindows, windowClause } from "./windows.ts";

export function query(parser: Parser): Relation {
  const withCommonTables = commonTables(parser);
  const windowsBefore = parser.undefinedWindows.length;
  let result = organized(parser, unions(parser), windowsBefore, false);
  while (startsPipe(parser)) result = pipeStep(parser, result);
  return withCommonTables(result);
}

/** SELECT and the clauses after it, over a FROM that came earlier. */
export function queryOver(parser: Parser, source: Relation): Relation {
  const windowsBefore = parser.undefinedWindows.length;
  return organized(parser, selectQuery(parser, source), windowsBefore, false);
}

/** Reads a WITH clause if one comes next, and gives the function that puts a query under it. */
export function commonTables(parser: Parser): (input: Relation) => Relation {
  const clause = parser.peek();
  if (!parser.accept("WITH")) return (input) => input;
  const isRecursive = parser.key(1) !== "AS" && parser.key(1) !== "(" && parser.accept("RECURSIVE");
  const tables = parser.commaSeparated(() => commonTable(parser));
  if (new Set(tables.map(({ name }) => name.toLowerCase())).size < tables.length) {
    throw parser.error("DUPLICATED_CTE_NAMES", "Give each query of a WITH a name of its own.", clause);
  }
  return (input) => ({ kind: "with", tables, isRecursive, input });
}

function commonTable(parser: Parser): CommonTable {
  const name = declaredName(parser);
  const hasColumns = parser.at("(") && ["AS", "(", "MAX"].includes(parser.key(parser.afterParentheses()));
  const columns = hasColumns ? nameList(parser) : undefined;
  const maxRecursion = parser.accept("MAX", "RECURSION", "LEVEL") ? integer(parser) : undefined;
  parser.accept("AS");
  return { name, columns, maxRecursion, query: parser.parenthesized(() => parser.query()) };
}

/** INTERSECT binds tighter than UNION and EXCEPT. */
function unions(parser: Parser): Relation {
  let left = intersections(parser);
  while (["UNION", "EXCEPT", "MINUS"].includes(parser.key()))
    left = setOperation(parser, left, intersections);
  return left;
}

function intersections(parser: Parser): Relation {
  let left = queryPrimary(parser);
  while (parser.at("INTERSECT")) left = setOperation(parser, left, queryPrimary);
  return left;
}

const SET_OPERATORS = { UNION: "union", INTERSECT: "intersect", EXCEPT: "except", MINUS: "except" } as const;

function setOperation(parser: Parser, left: Relation, operand: (parser: Parser) => Relation): Relation {
  const operator = SET_OPERATORS[parser.expectOneOf("UNION", "INTERSECT", "EXCEPT", "MINUS")];
  const isAll = parser.acceptOneOf("ALL", "DISTINCT") === "ALL";
  return { kind: "setOperation", operator, isAll, left, right: operand(parser) };
}

function queryPrimary(parser: Parser): Relation {
  if (parser.at("(")) return parser.parenthesized(() => parser.query());
  if (parser.at("SELECT")) return selectQuery(parser);
  if (parser.at("VALUES")) return inlineTable(parser);
  if (parser.accept("TABLE")) return tableReference(parser);
  if (parser.at("MAP") || parser.at("REDUCE")) throw parser.unsupported("A script transformation");
  if (!parser.at("FROM")) throw parser.unexpected("a query");
  const source = fromClause(parser);
  return parser.at("SELECT") ? selectQuery(parser, source) : source;
}

/** The clauses that order and cut a query's rows. */
function organized(parser: Parser, input: Relation, windowsBefore: number, isInPipe: boolean): Relation {
  let result = arranged(parser, input, isInPipe);
  defineWindows(parser, windowClause(parser), windowsBefore);
  let limit: Expression | undefined;
  if (parser.accept("LIMIT") && !parser.accept("ALL")) limit = parser.expression();
  if (parser.at("OFFSET") && startsOperand(parser, 1)) {
    parser.next();
    result = { kind: "offset", input: result, count: parser.expression() };
  }
  return limit ? { kind: "limit", input: result, count: limit } : result;
}

function arranged(parser: Parser, input: Relation, seesOnlyOutput: boolean): Relation {
  const first = parser.peek();
  const keysAfter = (word: string): Expression[] | undefined =>
    parser.accept(word, "BY") ? parser.commaSeparated(() => parser.expression()) : undefined;
  const orderAfter = (word: string): SortOrder[] | undefined =>
    parser.accept(word, "BY") ? parser.commaSeparated(() => sortItem(parser)).map(withOrdinal) : undefined;
  const order = orderAfter("ORDER");
  const cluster = keysAfter("CLUSTER");
  const distribute = keysAfter("DISTRIBUTE");
  const sort = orderAfter("SORT");
  if ([order, cluster, distribute ?? sort].filter(Boolean).length > 1) {
    throw parser.error(
      "UNSUPPORTED_FEATURE.COMBINATION_QUERY_RESULT_CLAUSES",
      "Use only one of ORDER BY, CLUSTER BY, and DISTRIBUTE BY with SORT BY.",
      first,
    );
  }
  if (order) return { kind: "sort", input, order, isGlobal: true, seesOnlyOutput };
  const keys = cluster ?? distribute;
  const spread: Relation = keys ? { kind: "repartition", input, keys, shuffle: true } : input;
  const within = cluster?.map((key) => sortOrder(key)) ?? sort;
  return within ? { kind: "sort", input: spread, order: within, isGlobal: false, seesOnlyOutput } : spread;
}

function pipeStep(parser: Parser, input: Relation): Relation {
  parser.expectOneOf("|>", "|");
  if (parser.key() in SET_OPERATORS) return setOperation(parser, input, queryPrimary);
  const result =
    tryPipeOperator(parser, input) ?? organized(parser, input, parser.undefinedWindows.length, true);
  if (result === input) throw parser.unexpected("a pipe operator such as SELECT, WHERE or AGGREGATE");
  return result;
}
