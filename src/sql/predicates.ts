import { types } from "../plan/data-type.ts";
import type { Expression } from "../plan/expression.ts";
import { call, literalOf } from "../plan/expression.ts";
import { startsOperand, startsQuery } from "./lookahead.ts";
import { valueExpression } from "./operators.ts";
import { string } from "./parameters.ts";
import type { Parser } from "./parser.ts";

const PREDICATES = new Set(["BETWEEN", "IN", "LIKE", "ILIKE", "RLIKE", "REGEXP"]);

/** A whole expression: OR binds loosest, then AND, then NOT, then predicates such as IN. */
export function booleanExpression(parser: Parser): Expression {
  return chain(parser, "OR", () => chain(parser, "AND", () => negation(parser)));
}

function chain(parser: Parser, operator: "AND" | "OR", operand: () => Expression): Expression {
  const operands = [operand()];
  while (parser.at(operator) && parser.key(1) !== ",") {
    parser.next();
    operands.push(operand());
  }
  return balanced(operator.toLowerCase(), operands);
}

/** As in Spark, a long chain becomes a shallow tree, and a column's name shows it. */
function balanced(name: string, operands: readonly Expression[]): Expression {
  if (operands.length === 1) return operands[0]!;
  const half = Math.ceil(operands.length / 2);
  return call(name, balanced(name, operands.slice(0, half)), balanced(name, operands.slice(half)));
}

function negation(parser: Parser): Expression {
  if (parser.at("!") || (parser.at("NOT") && startsOperand(parser, 1))) {
    parser.next();
    return call(
      "not",
      parser.nested(() => negation(parser)),
    );
  }
  const value = valueExpression(parser);
  if (parser.at("IS") && startsOperand(parser, 1)) return isPredicate(parser, value);
  if (PREDICATES.has(parser.key(1))) refuseBang(parser);
  const isNegated = parser.at("NOT") && PREDICATES.has(parser.key(1));
  if (isNegated) parser.next();
  else if (!PREDICATES.has(parser.key()) || !startsOperand(parser, 1)) return value;
  return predicate(parser, value, isNegated);
}

function refuseBang(parser: Parser): void {
  if (parser.at("!")) throw parser.error("SYNTAX_DISCONTINUED.BANG_EQUALS_NOT", "Write NOT in place of !.");
}

function negatedIf(isNegated: boolean, test: Expression): Expression {
  return isNegated ? call("not", test) : test;
}

function isPredicate(parser: Parser, value: Expression): Expression {
  parser.expect("IS");
  refuseBang(parser);
  const isNegated = parser.accept("NOT");
  const test = parser.expectOneOf("NULL", "TRUE", "FALSE", "UNKNOWN", "DISTINCT");
  switch (test) {
    case "NULL":
      return call(isNegated ? "isnotnull" : "isnull", value);
    case "UNKNOWN":
      return call(isNegated ? "isnotunknown" : "isunknown", value);
    case "TRUE":
    case "FALSE":
      return negatedIf(isNegated, call("<=>", value, literalOf(types.boolean, test === "TRUE")));
    case "DISTINCT":
      parser.expect("FROM");
      return negatedIf(!isNegated, call("<=>", value, valueExpression(parser)));
  }
}

function predicate(parser: Parser, value: Expression, isNegated: boolean): Expression {
  const { key } = parser.next();
  if (key === "LIKE" || key === "ILIKE") return like(parser, key, value, isNegated);
  if (key === "IN") return negatedIf(isNegated, membership(parser, value));
  const operand = valueExpression(parser);
  if (key !== "BETWEEN") return negatedIf(isNegated, call("rlike", value, operand));
  parser.expect("AND");
  return negatedIf(isNegated, call("between", value, operand, valueExpression(parser)));
}

function membership(parser: Parser, value: Expression): Expression {
  if (parser.at("(", ")"))
    throw parser.error("INVALID_SQL_SYNTAX.EMPTY_IN_PREDICATE", "IN needs at least one value.");
  // `IN ((SELECT ...))` is a list of one scalar subquery.
  const isListOfOne = parser.key(1) === "(" && parser.key(parser.afterParentheses(1)) === ")";
  // Spark reads `IN (VALUES (1), (2))` as a list that starts with a call.
  if (isListOfOne || parser.at("(", "VALUES", "(") || !startsQuery(parser, 1)) {
    return { ...call("in"), args: [value, ...parser.list(() => parser.expression())] };
  }
  const query = parser.parenthesized(() => parser.query());
  return { kind: "subquery", form: "in", query, values: membersOf(value) };
}

/** The members of `(a, b)`, or else the expression alone. */
export function membersOf(row: Expression): readonly Expression[] {
  return row.kind === "unresolvedFunction" && row.name === "struct" ? row.args : [row];
}

function like(parser: Parser, operator: "LIKE" | "ILIKE", value: Expression, isNegated: boolean): Expression {
  const quantifier = parser.key(1) === "(" ? parser.acceptOneOf("ANY", "SOME", "ALL") : undefined;
  if (quantifier) {
    if (parser.at("(", ")"))
      throw parser.error(
        "INVALID_SQL_SYNTAX.EMPTY_QUANTIFIED_PATTERN",
        `${quantifier} needs at least one pattern.`,
      );
    const name = `${isNegated ? "not" : ""}like${quantifier === "ALL" ? "all" : "any"}`;
    const args = [value, ...parser.list(() => parser.expression())];
    return { ...call(name), args: operator === "ILIKE" ? args.map((arg) => call("lower", arg)) : args };
  }
  const args = [value, valueExpression(parser)];
  if (parser.at("ESCAPE") && startsOperand(parser, 1)) {
    const token = parser.next();
    const escape = string(parser);
    if (escape.length !== 1) throw parser.error("INVALID_ESC", "ESCAPE takes exactly one character.", token);
    args.push(literalOf(types.string, escape));
  }
  return negatedIf(isNegated, call(operator.toLowerCase(), ...args));
}
