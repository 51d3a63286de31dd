// The calls whose arguments are parted by words, or are words. Each also has the plain form with commas.
import { types } from "../plan/data-type.ts";
import type { Expression } from "../plan/expression.ts";
import { call, literalOf } from "../plan/expression.ts";
import { dataType } from "./data-types.ts";
import { aliased } from "./items.ts";
import { identifier } from "./names.ts";
import type { Parser } from "./parser.ts";

const TRIM_FUNCTIONS = { BOTH: "trim", LEADING: "ltrim", TRAILING: "rtrim" };
const DATETIME_UNITS = [
  ...["YEAR", "QUARTER", "MONTH", "WEEK", "DAY", "DAYOFYEAR"],
  ...["HOUR", "MINUTE", "SECOND", "MILLISECOND", "MICROSECOND", "NANOSECOND"],
];

type Rule = (parser: Parser, value: () => Expression) => Expression;

/** `value` reads an operand that stops before IN. */
export function trySpecialCall(parser: Parser, value: () => Expression): Expression | undefined {
  const rule = parser.key(1) === "(" ? ruleFor(parser) : undefined;
  if (!rule) return undefined;
  parser.next();
  return parser.parenthesized(() => rule(parser, value));
}

function ruleFor(parser: Parser): Rule | undefined {
  const name = parser.key();
  switch (name) {
    case "CAST":
    case "TRY_CAST":
      return () => cast(parser, name === "TRY_CAST");
    case "STRUCT":
      return struct;
    case "EXTRACT":
      return parser.key(3) === "FROM" ? extract : undefined;
    case "SUBSTRING":
    case "SUBSTR":
      return countInside(parser, "FROM") + countInside(parser, "FOR") > 0 ? substring : undefined;
    case "TRIM":
      return countInside(parser, "FROM") > 0 ? trim : undefined;
    case "OVERLAY":
      return countInside(parser, "PLACING") > 0 ? overlay : undefined;
    case "POSITION":
      return countInside(parser, "IN") > 0 && countInside(parser, ",") === 0 ? position : undefined;
    case "TIMESTAMPADD":
    case "DATEADD":
    case "DATE_ADD":
      return countInside(parser, ",") === 2 ? () => withUnit(parser, "timestampadd") : undefined;
    case "TIMESTAMPDIFF":
    case "DATEDIFF":
    case "DATE_DIFF":
    case "TIMEDIFF":
      return countInside(parser, ",") === 2 ? () => withUnit(parser, "timestampdiff") : undefined;
    default:
      return undefined;
  }
}

/** How often a word stands between the call's own parentheses, and in no inner ones. */
function countInside(parser: Parser, key: string): number {
  let count = 0;
  const end = parser.afterParentheses(1) - 1;
  for (let at = 2; at < end; at = parser.key(at) === "(" ? parser.afterParentheses(at) : at + 1) {
    if (parser.key(at) === key && parser.key(at - 1) !== "." && parser.key(at - 1) !== "DISTINCT") count++;
  }
  return count;
}

function cast(parser: Parser, isTry: boolean): Expression {
  const child = parser.expression();
  parser.expect("AS");
  return { kind: "cast", child, type: dataType(parser), ...(isTry && { isTry }) };
}

function struct(parser: Parser): Expression {
  return { ...call("struct"), args: parser.at(")") ? [] : parser.commaSeparated(() => aliased(parser)) };
}

function extract(parser: Parser, value: () => Expression): Expression {
  const field = identifier(parser);
  parser.expect("FROM");
  return call("extract", literalOf(types.string, field), value());
}

function substring(parser: Parser, value: () => Expression): Expression {
  const text = value();
  parser.expectOneOf("FROM", ",");
  const start = value();
  return call("substring", text, start, ...(parser.acceptOneOf("FOR", ",") ? [value()] : []));
}

function trim(parser: Parser, value: () => Expression): Expression {
  const side = parser.acceptOneOf("BOTH", "LEADING", "TRAILING") ?? "BOTH";
  const characters = parser.at("FROM") ? [] : [value()];
  parser.expect("FROM");
  return call(TRIM_FUNCTIONS[side], ...characters, value());
}

function overlay(parser: Parser, value: () => Expression): Expression {
  const text = value();
  parser.expect("PLACING");
  const replacement = value();
  parser.expect("FROM");
  const start = value();
  return call("overlay", text, replacement, start, ...(parser.accept("FOR") ? [value()] : []));
}

function position(parser: Parser, value: () => Expression): Expression {
  const part = value();
  parser.expect("IN");
  return call("locate", part, value());
}

function withUnit(parser: Parser, name: string): Expression {
  const unit = parser.peek();
  if (!DATETIME_UNITS.includes(unit.key)) {
    throw parser.error(
      unit.kind === "string" ? "INVALID_PARAMETER_VALUE.DATETIME_UNIT" : "UNRESOLVED_ROUTINE",
      `${name} starts with a unit, without quotes: one of ${DATETIME_UNITS.join(", ")}.`,
    );
  }
  parser.expect(unit.key, ",");
  return call(name, literalOf(types.string, unit.text), ...parser.commaSeparated(() => parser.expression()));
}
