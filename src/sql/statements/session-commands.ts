import type { Expression } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import { TIME_ZONE } from "../../plan/settings.ts";
import { machineTimeZone } from "../../values/datetime/machine-zone.ts";
import { dataType } from "../data-types.ts";
import { intervalLiteral, startsInterval } from "../intervals.ts";
import { aliased } from "../items.ts";
import { isCloser, startsQuery } from "../lookahead.ts";
import { declaredName, multipartName } from "../names.ts";
import { startsString, string } from "../parameters.ts";
import type { Parser } from "../parser.ts";
import { comment, options } from "./clauses.ts";
import type {
  CreateFunction,
  DeclareVariables,
  ExecuteImmediate,
  Name,
  SessionCommand,
} from "./statement.ts";
import { viewOfQuery } from "./views.ts";

const KEY_AND_VALUE = /^(?:`([^`]*)`|([\w\\.:-]+))\s*(?:=\s*(?:`([^`]*)`|(.*)))?$/s;

/** From the word after SET on. */
export function set(parser: Parser): SessionCommand {
  if (parser.accept("TIME", "ZONE")) return { kind: "set", key: TIME_ZONE, value: timeZone(parser) };
  if (parser.at("CATALOG") && parser.key(1) !== "=" && !isCloser(parser, 1)) {
    parser.next();
    return { kind: "useCatalog", name: startsString(parser) ? [string(parser)] : multipartName(parser) };
  }
  const isAssignment = !["=", "."].includes(parser.key(1)) && !isCloser(parser, 1);
  if (isAssignment && parser.acceptOneOf("VAR", "VARIABLE")) return setVariables(parser);
  if (parser.at("-", "V")) throw parser.unsupported("SET -v", "Use spark.conf.getAll().");
  const first = parser.peek();
  const text = remainder(parser);
  if (text === "") return { kind: "set" };
  const match = KEY_AND_VALUE.exec(text);
  if (match) return { kind: "set", key: match[1] ?? match[2], value: match[3] ?? match[4] };
  throw parser.error(
    "INVALID_SET_SYNTAX",
    "Write SET key=value. Put backticks around a key with other characters.",
    first,
  );
}

export function reset(parser: Parser): SessionCommand {
  return { kind: "reset", key: remainder(parser).replace(/^`(.*)`$/s, "$1") || undefined };
}

/** The rest of the statement as it is written, without closing semicolons. */
function remainder(parser: Parser): string {
  const { start } = parser.peek();
  while (parser.peek().kind !== "end") parser.next();
  let end = parser.text.length;
  while (end > start && /[\s;]/.test(parser.text[end - 1]!)) end--;
  return parser.text.slice(start, end);
}

const MAX_OFFSET_SECONDS = 18 * 3600;

function timeZone(parser: Parser): string {
  if (parser.accept("LOCAL")) return machineTimeZone();
  if (!startsInterval(parser)) return string(parser);
  const first = parser.peek();
  const { type, value } = intervalLiteral(parser);
  const seconds = Math.abs(Number(value)) / 1e6;
  if (type.kind !== "dayTimeInterval" || !Number.isInteger(seconds) || seconds > MAX_OFFSET_SECONDS) {
    throw parser.error(
      "INVALID_INTERVAL_FORMAT.TIMEZONE_INTERVAL_OUT_OF_RANGE",
      "An offset is whole seconds, up to 18 hours.",
      first,
    );
  }
  const clock = new Date(seconds * 1000).toISOString().slice(11, seconds % 60 === 0 ? 16 : 19);
  return `${Number(value) < 0 ? "-" : "+"}${clock}`;
}

/** From the word after CACHE on. */
export function cache(parser: Parser): SessionCommand {
  const isLazy = parser.accept("LAZY");
  parser.expect("TABLE");
  const name = multipartName(parser);
  // The only option is the storage level, and the engine has one.
  options(parser);
  const hasQuery = parser.accept("AS") || startsQuery(parser);
  return {
    kind: "cache",
    name,
    isLazy,
    view: hasQuery ? viewOfQuery(parser, name, "temporary", "fail") : undefined,
  };
}

/** From the word after DECLARE on. */
export function declare(parser: Parser): DeclareVariables {
  const replace = parser.accept("OR", "REPLACE");
  if (!isCloser(parser, 1) && parser.key(1) !== "=") parser.acceptOneOf("VAR", "VARIABLE");
  const names = parser.commaSeparated(() => multipartName(parser));
  if (parser.at("CURSOR")) throw parser.unsupported("A cursor");
  const type = parser.at("DEFAULT") || parser.at("=") ? undefined : dataType(parser);
  return { kind: "declareVariables", names, replace, type, initial: defaultValue(parser) };
}

function defaultValue(parser: Parser): Expression | undefined {
  return parser.acceptOneOf("DEFAULT", "=") ? parser.expression() : undefined;
}

function setVariables(parser: Parser): SessionCommand {
  if (parser.at("(")) {
    const names = parser.list(() => multipartName(parser));
    parser.expect("=");
    return { kind: "setVariables", names, values: parser.parenthesized(() => parser.query()) };
  }
  const names: Name[] = [];
  const expressions = parser.commaSeparated(() => {
    names.push(multipartName(parser));
    parser.expect("=");
    return parser.expression();
  });
  const values: Relation = { kind: "project", input: { kind: "oneRow" }, expressions };
  return { kind: "setVariables", names, values };
}

/** From the function's name on. */
export function createFunction(parser: Parser, replace: boolean): CreateFunction {
  const name = declaredName(parser);
  if (parser.at("AS")) throw parser.unsupported("A function from a Java class", "Use spark.udf.register.");
  const parameter = (): CreateFunction["parameters"][number] => {
    const declared = { name: declaredName(parser), type: dataType(parser), fallback: defaultValue(parser) };
    comment(parser);
    return declared;
  };
  const parameters = parser.accept("(", ")") ? [] : parser.list(parameter);
  if (parser.at("RETURNS", "TABLE"))
    throw parser.unsupported("A function that returns a table", "Use a view.");
  const returns = parser.accept("RETURNS") ? dataType(parser) : undefined;
  let help: string | undefined;
  while (!parser.accept("RETURN")) {
    if (parser.at("COMMENT")) help = comment(parser);
    else if (!CHARACTERISTICS.some((words) => parser.accept(...words.split(" "))))
      throw parser.unexpected("RETURN");
  }
  const body: Expression = startsQuery(parser)
    ? { kind: "subquery", form: "scalar", query: parser.query(), values: [] }
    : parser.expression();
  return { kind: "createFunction", name, replace, parameters, returns, comment: help, body };
}

/** What a function may say of itself that changes nothing. */
const CHARACTERISTICS = [
  "LANGUAGE SQL",
  "DETERMINISTIC",
  "NOT DETERMINISTIC",
  "CONTAINS SQL",
  "READS SQL DATA",
];

export function executeImmediate(parser: Parser): ExecuteImmediate {
  const text = parser.expression();
  const into = parser.accept("INTO") ? parser.commaSeparated(() => multipartName(parser)) : undefined;
  if (!parser.accept("USING")) return { kind: "executeImmediate", text, into, args: [] };
  const isList =
    parser.at("(") &&
    parser.key(parser.afterParentheses()) !== "," &&
    isCloser(parser, parser.afterParentheses());
  const items = (): Expression[] => parser.commaSeparated(() => aliased(parser));
  return {
    kind: "executeImmediate",
    text,
    into,
    args: isList && !startsQuery(parser) ? parser.parenthesized(items) : items(),
  };
}
