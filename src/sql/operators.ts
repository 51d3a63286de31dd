import type { Expression } from "../plan/expression.ts";
import { call } from "../plan/expression.ts";
import { startsOperand, startsPipe } from "./lookahead.ts";
import type { Parser } from "./parser.ts";
import { primary } from "./primaries.ts";

/** From the loosest to the tightest. All associate to the left. */
const LEVELS = [
  ["=", "==", "<=>", "<>", "!=", "<", "<=", ">", ">=", "!>", "!<"],
  ["|"],
  ["^"],
  ["&"],
  ["<<", ">>", ">>>"],
  ["+", "-", "||"],
  ["*", "/", "%", "DIV"],
];

const PRECEDENCE = new Map(LEVELS.flatMap((operators, level) => operators.map((each) => [each, level])));

const FUNCTION_NAMES: Readonly<Record<string, string>> = {
  "==": "=",
  "!>": "<=",
  "!<": ">=",
  "||": "concat",
  DIV: "div",
};

const PREFIXES = new Map([
  ["-", "unary_minus"],
  ["+", "positive"],
  ["~", "~"],
]);

/** Arithmetic and comparisons, with no AND, OR, NOT or predicate outside parentheses. */
export function valueExpression(parser: Parser, loosest = 0): Expression {
  let left = prefixed(parser);
  for (;;) {
    const operator = infixOperator(parser);
    const level = PRECEDENCE.get(operator);
    if (level === undefined || level < loosest) return left;
    parser.expect(...(operator.startsWith(">>") ? operator.split("") : [operator]));
    const right = valueExpression(parser, level + 1);
    const isUnequal = operator === "<>" || operator === "!=";
    left = isUnequal
      ? call("not", call("=", left, right))
      : call(FUNCTION_NAMES[operator] ?? operator, left, right);
  }
}

function infixOperator(parser: Parser): string {
  if (parser.at(">", ">") && parser.isAttached(1)) {
    return parser.key(2) === ">" && parser.isAttached(2) ? ">>>" : ">>";
  }
  const isAlias = parser.at("DIV") && !startsOperand(parser, 1);
  return isAlias || startsPipe(parser) ? "" : parser.key();
}

function prefixed(parser: Parser): Expression {
  const name = PREFIXES.get(parser.key());
  const isNegativeNumber = name === "unary_minus" && parser.peek(1).kind === "number";
  if (name === undefined || isNegativeNumber) return primary(parser, () => valueExpression(parser));
  parser.next();
  return call(
    name,
    parser.nested(() => prefixed(parser)),
  );
}
