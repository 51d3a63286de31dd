import { fieldList } from "../data-types.ts";
import { startsQuery } from "../lookahead.ts";
import { declaredName, multipartName } from "../names.ts";
import type { Parser } from "../parser.ts";
import { comment, options, properties } from "./clauses.ts";
import type { CreateSourceView, CreateView, Name, Properties, SchemaMode, ViewScope } from "./statement.ts";

/** From the view's name on. */
export function createView(
  parser: Parser,
  scope: ViewScope,
  replace: boolean,
): CreateView | CreateSourceView {
  const first = parser.peek();
  const ifNotExists = parser.accept("IF", "NOT", "EXISTS");
  if (ifNotExists && replace) {
    throw parser.error(
      "CREATE_VIEW_WITH_IF_NOT_EXISTS_AND_REPLACE",
      "Use OR REPLACE or IF NOT EXISTS, not both.",
      first,
    );
  }
  if (ifNotExists && scope !== "lasting") {
    throw parser.error(
      "PARSE_SYNTAX_ERROR",
      "A temporary view cannot take IF NOT EXISTS. Use OR REPLACE.",
      first,
    );
  }
  const name = multipartName(parser);
  if (scope !== "lasting" && parser.key(parser.at("(") ? parser.afterParentheses() : 0) === "USING") {
    const schema = parser.at("(") ? parser.parenthesized(() => fieldList(parser)) : undefined;
    parser.expect("USING");
    const format = multipartName(parser).join(".");
    const read = {
      kind: "read",
      format,
      paths: [],
      options: new Map(Object.entries(options(parser))),
      schema,
    } as const;
    return { kind: "createSourceView", name, isGlobal: scope === "global", replace, read };
  }
  const columns = parser.at("(")
    ? parser.list(() => ({ name: declaredName(parser), comment: comment(parser) }))
    : undefined;
  const clauses = viewClauses(parser);
  if (clauses.schemaMode && scope !== "lasting") {
    throw parser.error(
      "UNSUPPORTED_FEATURE.TEMPORARY_VIEW_WITH_SCHEMA_BINDING_MODE",
      "A temporary view cannot take WITH SCHEMA.",
    );
  }
  parser.expect("AS");
  const otherwise = ifNotExists ? "skip" : "fail";
  return { ...viewOfQuery(parser, name, scope, replace ? "replace" : otherwise), columns, ...clauses };
}

function viewClauses(parser: Parser): { comment?: string; properties: Properties; schemaMode?: SchemaMode } {
  const clauses: ReturnType<typeof viewClauses> = { properties: {} };
  for (;;) {
    if (parser.at("COMMENT")) clauses.comment = comment(parser);
    else if (parser.accept("TBLPROPERTIES")) clauses.properties = properties(parser);
    else if (parser.at("WITH", "SCHEMA")) clauses.schemaMode = schemaMode(parser);
    else if (parser.at("WITH") || parser.at("DEFAULT", "COLLATION"))
      throw parser.unsupported("This clause of a view");
    else return clauses;
  }
}

export function schemaMode(parser: Parser): SchemaMode {
  parser.expect("WITH", "SCHEMA");
  return parser.accept("TYPE", "EVOLUTION")
    ? "TYPE EVOLUTION"
    : parser.expectOneOf("BINDING", "COMPENSATION", "EVOLUTION");
}

export function viewOfQuery(
  parser: Parser,
  name: Name,
  scope: ViewScope,
  ifExists: CreateView["ifExists"],
): CreateView {
  if (!startsQuery(parser)) throw parser.unexpected("a query");
  const first = parser.peek();
  const query = parser.query();
  return { kind: "createView", name, scope, ifExists, properties: {}, query, text: parser.textFrom(first) };
}
