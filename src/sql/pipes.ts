import type { Expression } from "../plan/expression.ts";
import { alias, asOrdinal, star } from "../plan/expression.ts";
import type { Grouping, Relation } from "../plan/relation.ts";
import { sampled, tryJoin } from "./from-clause.ts";
import { aliased } from "./items.ts";
import { declaredName, multipartName } from "./names.ts";
import type { Parser } from "./parser.ts";
import { tryReshape } from "./reshaping.ts";
import { finished, selectClause } from "./select.ts";
import { defineWindows, windowClause } from "./windows.ts";

/** What follows `|>`, other than a set operation or the clauses that order and cut rows. */
export function tryPipeOperator(parser: Parser, input: Relation): Relation | undefined {
  if (parser.at("SELECT")) return select(parser, input);
  if (parser.at("TABLESAMPLE")) return sampled(parser, input);
  switch (parser.acceptOneOf("EXTEND", "SET", "DROP", "AS", "WHERE", "AGGREGATE")) {
    case "EXTEND":
      return { kind: "project", input, expressions: [star, ...parser.commaSeparated(() => aliased(parser))] };
    case "SET":
      return assignments(parser, input);
    case "DROP":
      return {
        kind: "project",
        input,
        expressions: [{ ...star, except: parser.commaSeparated(() => multipartName(parser)) }],
      };
    case "AS":
      return { kind: "subqueryAlias", input, alias: declaredName(parser) };
    case "WHERE":
      return { kind: "filter", input, condition: parser.expression(), seesOnlyOutput: true };
    case "AGGREGATE":
      return aggregate(parser, input);
    case undefined:
      return tryJoin(parser, input) ?? tryReshape(parser, input);
  }
}

function select(parser: Parser, input: Relation): Relation {
  const windowsBefore = parser.undefinedWindows.length;
  const clause = selectClause(parser);
  defineWindows(parser, windowClause(parser), windowsBefore);
  return finished({ kind: "project", input, expressions: clause.expressions }, clause);
}

/** Each assignment sees those before it. */
function assignments(parser: Parser, source: Relation): Relation {
  let input = source;
  do {
    const name = declaredName(parser);
    parser.expect("=");
    input = { kind: "withColumns", input, aliases: [alias(parser.expression(), name)], onlyReplaces: true };
  } while (parser.accept(","));
  return input;
}

/** The keys come first in the output. A number among them is a position in the input. */
function aggregate(parser: Parser, input: Relation): Relation {
  const items = (): Expression[] => parser.commaSeparated(() => aliased(parser));
  const aggregates = parser.at("GROUP", "BY") ? [] : items();
  const keys = parser.accept("GROUP", "BY") ? items().map(asOrdinal) : [];
  const groupBy = keys.map((key, at): Grouping => ({
    kind: "expression",
    expression: key.kind === "ordinal" ? { ...key, position: at + 1 } : withoutAlias(key),
  }));
  return { kind: "aggregate", input, groupBy, expressions: [...keys, ...aggregates] };
}

function withoutAlias(item: Expression): Expression {
  return item.kind === "alias" ? item.child : item;
}
