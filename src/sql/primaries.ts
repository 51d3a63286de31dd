import { types } from "../plan/data-type.ts";
import type { Expression, UnresolvedStar } from "../plan/expression.ts";
import { alias, attribute, call, literalOf, star } from "../plan/expression.ts";
import { functionCall } from "./calls.ts";
import { dataType, defaultCollation } from "./data-types.ts";
import { aliased, withAlias } from "./items.ts";
import { tryLiteral } from "./literals.ts";
import { isName, startsOperand, startsQuery } from "./lookahead.ts";
import { identifier, multipartName, nameParts } from "./names.ts";
import { integer, singleString } from "./parameters.ts";
import type { Parser } from "./parser.ts";
import { trySpecialCall } from "./special-calls.ts";

/** An operand with what follows it: `.field`, `[index]`, `::type` and `:path`. */
export function primary(parser: Parser, valueExpression: () => Expression): Expression {
  let base = tryLiteral(parser) ?? operand(parser, valueExpression);
  for (;;) {
    if (parser.accept(".")) {
      base = { kind: "unresolvedExtractValue", base, key: literalOf(types.string, identifier(parser)) };
    } else if (parser.accept("[")) {
      base = { kind: "unresolvedExtractValue", base, key: parser.expression() };
      parser.expect("]");
    } else if (parser.accept("::")) {
      base = { kind: "cast", child: base, type: dataType(parser) };
    } else if (parser.accept(":")) {
      base = variantPath(parser, base);
    } else if (parser.at("COLLATE") && isName(parser, 1) && startsOperand(parser, 1)) {
      parser.next();
      defaultCollation(parser);
    } else return base;
  }
}

function operand(parser: Parser, valueExpression: () => Expression): Expression {
  if (parser.accept("*")) return withExceptions(parser, star);
  if (startsLambda(parser)) return lambda(parser);
  if (parser.at("(")) return parenthesized(parser);
  if (!isName(parser)) throw parser.unexpected("an expression");
  if (startsCase(parser)) return caseExpression(parser);
  if (parser.at("EXISTS", "(") && startsQuery(parser, 2)) {
    parser.next();
    return {
      kind: "subquery",
      form: "exists",
      query: parser.parenthesized(() => parser.query()),
      values: [],
    };
  }
  if (parser.peek(1).kind === "string" && parser.key() !== "FROM") {
    throw parser.error(
      "UNSUPPORTED_TYPED_LITERAL",
      `There is no ${parser.peek().text} literal. Use CAST, or put a comma before the string.`,
    );
  }
  return trySpecialCall(parser, () => parser.nested(valueExpression)) ?? reference(parser);
}

/** A column, `table.*`, or a call. */
function reference(parser: Parser): Expression {
  const parts = nameParts(parser);
  while (parser.accept(".")) {
    if (parser.accept("*")) return withExceptions(parser, { ...star, target: parts });
    parts.push(...nameParts(parser));
  }
  return parser.at("(") ? functionCall(parser, parts) : attribute(...parts);
}

function withExceptions(parser: Parser, all: UnresolvedStar): UnresolvedStar {
  if (!parser.at("EXCEPT", "(") || startsQuery(parser, 2)) return all;
  parser.next();
  return { ...all, except: parser.list(() => multipartName(parser)) };
}

function parenthesized(parser: Parser): Expression {
  if (startsQuery(parser, 1)) {
    return {
      kind: "subquery",
      form: "scalar",
      query: parser.parenthesized(() => parser.query()),
      values: [],
    };
  }
  return parser.parenthesized(() => {
    const first = parser.expression();
    if (parser.at(")")) return first;
    const named = withAlias(parser, first);
    parser.expect(",");
    return { ...call("struct"), isRow: true, args: [named, ...parser.commaSeparated(() => aliased(parser))] };
  });
}

function startsLambda(parser: Parser): boolean {
  return parser.key(parser.at("(") ? parser.afterParentheses() : 1) === "->";
}

function lambda(parser: Parser): Expression {
  const parameters = parser.at("(") ? parser.list(() => identifier(parser)) : [identifier(parser)];
  parser.expect("->");
  return { kind: "lambdaFunction", parameters, body: parser.expression() };
}

function startsCase(parser: Parser): boolean {
  return parser.at("CASE") && startsOperand(parser, 1) && parser.key(1) !== "AS";
}

function caseExpression(parser: Parser): Expression {
  parser.expect("CASE");
  const subject = parser.at("WHEN") ? undefined : parser.expression();
  const args: Expression[] = [];
  do {
    parser.expect("WHEN");
    const test = parser.expression();
    parser.expect("THEN");
    args.push(subject ? call("=", subject, test) : test, parser.expression());
  } while (parser.at("WHEN"));
  if (parser.accept("ELSE")) args.push(parser.expression());
  parser.expect("END");
  return { ...call("when"), args };
}

/** `value:a.b[0]['c']`, which takes the name of its last field. */
function variantPath(parser: Parser, base: Expression): Expression {
  let path = "$";
  let name = "";
  do {
    const isBracketed = parser.accept("[");
    if (isBracketed && parser.peek().kind !== "string") path += `[${integer(parser)}]`;
    else {
      name = isBracketed ? singleString(parser) : identifier(parser);
      const bracketed = name.includes("'") ? `["${name}"]` : `['${name}']`;
      path += !isBracketed && /^\w+$/.test(name) ? `.${name}` : bracketed;
    }
    if (isBracketed) parser.expect("]");
  } while (parser.at("[") || parser.accept("."));
  const extracted = call("variant_get", base, literalOf(types.string, path));
  return name ? alias(extracted, name) : extracted;
}
