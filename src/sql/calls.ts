import type { Expression, UnresolvedFunction } from "../plan/expression.ts";
import { call } from "../plan/expression.ts";
import { sortItem } from "./items.ts";
import { isName, startsOperand, startsQuery } from "./lookahead.ts";
import { identifier } from "./names.ts";
import type { Parser } from "./parser.ts";
import { over } from "./windows.ts";

const BUILT_IN_QUALIFIER = /^(system\.)?(builtin|session)\./;
const TAKE_NULL_TREATMENT_INSIDE = new Set(["first", "last", "any_value"]);

export function functionName(parts: readonly string[]): string {
  return parts.join(".").toLowerCase().replace(BUILT_IN_QUALIFIER, "");
}

/** A call from its `(` on, with the clauses that may follow it. */
export function functionCall(parser: Parser, nameParts: readonly string[]): Expression {
  let result: UnresolvedFunction = call(functionName(nameParts));
  parser.expect("(");
  const quantifier = startsOperand(parser, 1) ? parser.acceptOneOf("DISTINCT", "ALL") : undefined;
  if (quantifier === "DISTINCT") result = { ...result, isDistinct: true };
  result = { ...result, args: callArguments(parser) };
  if (TAKE_NULL_TREATMENT_INSIDE.has(result.name) && parser.accept("IGNORE", "NULLS")) {
    result = { ...result, ignoreNulls: true };
  }
  parser.expect(")");

  if (parser.accept("WITHIN", "GROUP", "(")) {
    parser.expect("ORDER", "BY");
    result = { ...result, withinGroup: parser.commaSeparated(() => sortItem(parser)) };
    parser.expect(")");
  }
  if (parser.accept("FILTER", "(")) {
    parser.expect("WHERE");
    result = { ...result, filter: parser.expression() };
    parser.expect(")");
  }
  if (parser.accept("IGNORE", "NULLS")) result = { ...result, ignoreNulls: true };
  else if (parser.accept("RESPECT", "NULLS")) result = { ...result, ignoreNulls: false };
  return parser.at("OVER") && startsOperand(parser, 1) ? over(parser, result) : result;
}

export function callArguments(parser: Parser): Expression[] {
  return parser.at(")") ? [] : parser.commaSeparated(() => argument(parser));
}

function argument(parser: Parser): Expression {
  if (parser.at("TABLE") && startsQuery(parser)) throw parser.unsupported("A table as an argument");
  if (!isName(parser) || parser.key(1) !== "=>") return parser.expression();
  const name = identifier(parser);
  parser.expect("=>");
  return { kind: "namedArgument", name, value: parser.nested(() => argument(parser)) };
}
