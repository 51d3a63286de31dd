import type { Expression } from "../plan/expression.ts";
import { stringValue } from "./lexer.ts";
import { isName } from "./lookahead.ts";
import type { Parser } from "./parser.ts";

export function startsMarker(parser: Parser, ahead = 0): boolean {
  return parser.key(ahead) === "?" || (parser.key(ahead) === ":" && isName(parser, ahead + 1));
}

/** The value of a `?` or `:name`. It enters the plan as a node, and never as text. */
export function parameter(parser: Parser): Expression {
  const { markers, options } = parser;
  const marker = parser.next();
  const name = marker.key === ":" ? parser.next().text.replace(/^`|`$/g, "") : undefined;
  const value = name === undefined ? options.positional?.[markers.positional++] : options.named?.get(name);
  if (name !== undefined) markers.named++;
  if (markers.named > 0 && markers.positional > 0) {
    throw parser.error(
      "INVALID_QUERY_MIXED_QUERY_PARAMETERS",
      "A statement takes either ? or :name markers, not both.",
      marker,
    );
  }
  if (value) return value;
  const remedy = name === undefined ? "an array with a value for each ?" : `{ ${name}: value }`;
  throw parser.error(
    "UNBOUND_SQL_PARAMETER",
    `The parameter ${parser.textFrom(marker)} has no value. Pass ${remedy} after the SQL.`,
    marker,
  );
}

/** After a word, `:name` is a path into a variant unless a parameter has that name. */
export function startsString(parser: Parser, ahead = 0): boolean {
  if (parser.peek(ahead).kind === "string" || parser.key(ahead) === "?") return true;
  return parser.key(ahead) === ":" && (parser.options.named?.has(parser.peek(ahead + 1).text) ?? false);
}

/** Strings that stand side by side are one string. */
export function string(parser: Parser): string {
  let value = singleString(parser);
  while (startsString(parser)) value += singleString(parser);
  return value;
}

export function singleString(parser: Parser): string {
  const token = parser.peek();
  if (token.kind === "string") return stringValue(parser.next());
  if (!startsMarker(parser)) throw parser.unexpected("a string");
  const given = parameter(parser);
  if (given.kind === "literal" && typeof given.value === "string") return given.value;
  throw parser.error("PARSE_SYNTAX_ERROR", "This parameter must be a string.", token);
}

export function integer(parser: Parser): number {
  const token = parser.peek();
  if (token.kind === "number" && /^\d+$/.test(token.text)) return Number(parser.next().text);
  if (!startsMarker(parser)) throw parser.unexpected("a whole number");
  const given = parameter(parser);
  if (given.kind === "literal" && given.type.kind === "integer") return Number(given.value);
  throw parser.error("PARSE_SYNTAX_ERROR", "This parameter must be a whole number.", token);
}
