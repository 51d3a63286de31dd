import type { Expression } from "../plan/expression.ts";
import type { Value } from "../plan/value.ts";
import { isName } from "./lookahead.ts";
import type { Parser } from "./parser.ts";
import { Tokens } from "./tokens.ts";

export function identifier(parser: Parser): string {
  const token = parser.peek();
  const [name, ...others] = nameParts(parser);
  if (others.length === 0) return name!;
  throw parser.error("IDENTIFIER_TOO_MANY_NAME_PARTS", "A name of one part is needed here.", token);
}

/** A name that is being defined, or a table's. No subtraction can follow it, so a hyphen is a mistake. */
export function declaredName(parser: Parser): string {
  const name = identifier(parser);
  refuseHyphen(parser);
  return name;
}

/** `a.b.c` */
export function multipartName(parser: Parser): string[] {
  const parts: string[] = [];
  do {
    parts.push(...nameParts(parser));
    refuseHyphen(parser);
  } while (parser.accept("."));
  return parts;
}

/** `(a, b, c)` */
export function nameList(parser: Parser): string[] {
  return parser.list(() => declaredName(parser));
}

/** One name, or the several that an `IDENTIFIER(...)` stands for. */
export function nameParts(parser: Parser): string[] {
  const token = parser.peek();
  if (!parser.at("IDENTIFIER", "(")) return [plainName(parser)];
  parser.next();
  const argument = parser.parenthesized(() => parser.expression());
  return parser.locating(token, () => {
    const text = constantOf(argument, parser);
    if (typeof text !== "string") {
      const problem = text === null ? "NULL" : "WRONG_TYPE";
      throw parser.error(`NOT_A_CONSTANT_STRING.${problem}`, "IDENTIFIER takes a constant string.", token);
    }
    const inner = new Tokens(text);
    const parts = [plainName(inner)];
    while (inner.accept(".")) parts.push(plainName(inner));
    inner.expectEnd();
    return parts;
  });
}

function constantOf(argument: Expression, parser: Parser): Value {
  if (argument.kind === "literal") return argument.value;
  if (parser.options.evaluate) return parser.options.evaluate(argument);
  throw parser.unsupported("IDENTIFIER of a computed string outside spark.sql");
}

function plainName(tokens: Tokens): string {
  if (!isName(tokens)) throw tokens.unexpected("a name");
  const token = tokens.next();
  if (token.kind === "quotedName") return token.text.slice(1, -1).replaceAll("``", "`");
  if (/^\w+$/.test(token.text)) return token.text;
  throw tokens.error("INVALID_IDENTIFIER", `Put backticks around the name ${token.text}.`, token);
}

function refuseHyphen(parser: Parser): void {
  if (!parser.at("-") || !isName(parser, 1)) return;
  throw parser.error("INVALID_IDENTIFIER", "Put backticks around a name that holds a hyphen.");
}
