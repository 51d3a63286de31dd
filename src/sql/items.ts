import type { Expression, SortOrder } from "../plan/expression.ts";
import { sortOrder } from "../plan/expression.ts";
import { startsColumnAlias, startsQuery } from "./lookahead.ts";
import { declaredName, nameList } from "./names.ts";
import type { Parser } from "./parser.ts";

/** An expression with an optional alias, or with the several aliases of a generator. */
export function aliased(parser: Parser): Expression {
  return withAlias(parser, parser.expression());
}

export function withAlias(parser: Parser, child: Expression): Expression {
  const hasAs = parser.accept("AS");
  if (parser.at("(") && !startsQuery(parser, 1)) return { kind: "alias", child, names: nameList(parser) };
  return hasAs || startsColumnAlias(parser) ? { kind: "alias", child, names: [declaredName(parser)] } : child;
}

export function sortItem(parser: Parser): SortOrder {
  const child = parser.expression();
  const descending = parser.acceptOneOf("ASC", "DESC") === "DESC";
  if (!parser.accept("NULLS")) return sortOrder(child, descending);
  return sortOrder(child, descending, parser.expectOneOf("FIRST", "LAST") === "FIRST");
}
