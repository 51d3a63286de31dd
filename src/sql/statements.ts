import type { Relation } from "../plan/relation.ts";
import { fieldList } from "./data-types.ts";
import { startsQuery } from "./lookahead.ts";
import { multipartName, nameList } from "./names.ts";
import { string } from "./parameters.ts";
import type { Parser } from "./parser.ts";
import type { Statement } from "./statement.ts";

export function statement(parser: Parser): Statement {
  if (parser.at("SELECT") || parser.at("(") || startsQuery(parser))
    return { kind: "query", query: parser.query() };
  if (parser.accept("SET", "TIME", "ZONE"))
    return { kind: "set", key: "spark.sql.session.timeZone", value: string(parser) };
  if (parser.accept("SET")) {
    const first = parser.peek();
    while (parser.peek().kind !== "end") parser.next();
    const [key = "", ...value] = parser.textFrom(first).replace(/;$/, "").split("=");
    return { kind: "set", key: key.trim(), value: value.join("=").trim() };
  }
  if (parser.accept("DROP", "VIEW")) {
    const ifExists = parser.accept("IF", "EXISTS");
    return { kind: "dropView", ifExists, name: multipartName(parser) };
  }
  if (!parser.accept("CREATE")) throw parser.unsupported("This statement");
  const replace = parser.accept("OR", "REPLACE");
  if (!parser.acceptOneOf("TEMP", "TEMPORARY") || !parser.accept("VIEW"))
    throw parser.unsupported("This statement");
  return { kind: "createView", replace, name: multipartName(parser), query: viewBody(parser) };
}

function viewBody(parser: Parser): Relation {
  if (parser.key(parser.at("(") ? parser.afterParentheses() : 0) === "USING") {
    const schema = parser.at("(") ? parser.parenthesized(() => fieldList(parser)) : undefined;
    parser.expect("USING");
    const format = multipartName(parser).join(".");
    const option = (): [string, string] => {
      const key = parser.peek().kind === "string" ? string(parser) : multipartName(parser).join(".");
      parser.accept("=");
      return [key.toLowerCase(), parser.peek().kind === "string" ? string(parser) : parser.next().text];
    };
    const options = new Map(parser.accept("OPTIONS") ? parser.list(option) : []);
    return { kind: "read", format, paths: [], options, schema };
  }
  const names = parser.at("(") ? nameList(parser) : undefined;
  parser.expect("AS");
  const input = parser.query();
  return names ? { kind: "toDF", input, names } : input;
}
