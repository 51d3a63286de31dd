import type { DataType, Field, StructType } from "../plan/data-type.ts";
import type { Expression } from "../plan/expression.ts";
import type { Relation } from "../plan/relation.ts";
import { dataType, fieldList } from "./data-types.ts";
import { aliased } from "./items.ts";
import { multipartName } from "./names.ts";
import type { ParseOptions } from "./parser.ts";
import { Parser } from "./parser.ts";
import { booleanExpression } from "./predicates.ts";
import { query } from "./queries.ts";
import type { Statement } from "./statements/statement.ts";
import { columnDefinition } from "./statements/clauses.ts";
import { statement } from "./statements/index.ts";
import { refuseUndefinedWindows } from "./windows.ts";

export { sqlString } from "./lexer.ts";
export { SQL_KEYWORDS } from "./keywords.ts";
export { resolveTimestampLiteral } from "./literals.ts";
export type { ParseOptions };

function parse<Result>(text: string, rule: (parser: Parser) => Result, options: ParseOptions = {}): Result {
  const parser = new Parser(text, options, { expression: booleanExpression, query });
  if (parser.peek().kind === "end") throw parser.error("PARSE_EMPTY_STATEMENT", "The SQL text is empty.");
  const result = rule(parser);
  parser.expectEnd();
  refuseUndefinedWindows(parser);
  return result;
}

/** One query or command, with or without a semicolon. */
export function parseStatement(text: string, options?: ParseOptions): Statement {
  const rule = (parser: Parser): Statement => {
    const result = statement(parser);
    while (parser.at(";")) parser.next();
    return result;
  };
  return parse(text, rule, options);
}

export function parseQuery(text: string, options?: ParseOptions): Relation {
  return parse(text, (parser) => parser.query(), options);
}

/** An expression with an optional alias, as `selectExpr`, `expr` and `filter` take it. */
export function parseExpression(text: string): Expression {
  return parse(text, aliased);
}

export function parseDataType(text: string): DataType {
  return parse(text, dataType);
}

/** `id INT, name STRING`, or `STRUCT<...>`. */
export function parseSchema(text: string): StructType {
  return parse(text, (parser) => {
    const isType = parser.at("STRUCT", "<") || parser.at("STRUCT", "<>");
    return isType ? (dataType(parser) as StructType) : fieldList(parser);
  });
}

/** Like `parseSchema`, but CHAR and VARCHAR keep their lengths in the columns' metadata. */
export function parseColumns(text: string): Field[] {
  return parse(text, (parser) => parser.commaSeparated(() => columnDefinition(parser)));
}

/** A name of several parts, such as `db.sales`. */
export function parseMultipartName(text: string): string[] {
  return parse(text, multipartName);
}
