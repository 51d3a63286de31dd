import type { Expression } from "../plan/expression.ts";
import { asOrdinal } from "../plan/expression.ts";
import { groupingSetsOf } from "../plan/grouping-sets.ts";
import type { Aggregate, Grouping, Relation } from "../plan/relation.ts";
import { fromClause } from "./from-clause.ts";
import { aliased } from "./items.ts";
import { isCloser, startsClause, startsOperand } from "./lookahead.ts";
import { identifier } from "./names.ts";
import type { Parser } from "./parser.ts";
import { lateralViews } from "./reshaping.ts";
import { defineWindows, windowClause } from "./windows.ts";

interface SelectClause {
  readonly hints: readonly { readonly name: string; readonly parameters: readonly Expression[] }[];
  readonly isDistinct: boolean;
  readonly expressions: readonly Expression[];
}

/** SELECT with its clauses up to ORDER BY. `source` is a FROM that came before it. */
export function selectQuery(parser: Parser, source?: Relation): Relation {
  const windowsBefore = parser.undefinedWindows.length;
  const countBefore = parser.windowCount;
  const clause = selectClause(parser);
  const selectsWindow = parser.windowCount > countBefore;
  let input = source ?? (parser.at("FROM") ? fromClause(parser) : withoutFrom(parser, clause));
  input = lateralViews(parser, input);
  if (parser.accept("WHERE")) input = { kind: "filter", input, condition: parser.expression() };
  const grouping = parser.accept("GROUP", "BY") ? groupByClause(parser) : undefined;
  const having = parser.accept("HAVING") ? parser.expression() : undefined;
  const { expressions } = clause;
  const selected: Relation =
    grouping || having
      ? { kind: "aggregate", input, groupBy: [], ...grouping, expressions, having }
      : { kind: "project", input, expressions };
  const windows = windowClause(parser);
  const rows = parser.at("QUALIFY") ? qualified(parser, selected, selectsWindow) : selected;
  defineWindows(parser, windows, windowsBefore);
  return finished(rows, clause);
}

function qualified(parser: Parser, input: Relation, selectsWindow: boolean): Relation {
  const keyword = parser.next();
  const countBefore = parser.windowCount;
  const condition = parser.expression();
  if (selectsWindow || parser.windowCount > countBefore) return { kind: "qualify", input, condition };
  throw parser.error(
    "QUALIFY_REQUIRES_WINDOW_FUNCTION",
    "QUALIFY needs a window function. Without one, use WHERE or HAVING.",
    keyword,
  );
}

export function selectClause(parser: Parser): SelectClause {
  parser.expect("SELECT");
  const hints = [];
  while (parser.accept("/*+")) {
    while (!parser.accept("*/")) {
      const name = identifier(parser);
      hints.push({ name, parameters: parser.at("(") ? parser.list(() => parser.expression()) : [] });
      parser.accept(",");
    }
  }
  if (parser.at("TRANSFORM", "(") && ["USING", "ROW"].includes(parser.key(parser.afterParentheses(1)))) {
    throw parser.unsupported("A script transformation", "Use map or mapPartitions.");
  }
  const quantifier = startsOperand(parser, 1) ? parser.acceptOneOf("DISTINCT", "ALL") : undefined;
  return {
    hints,
    isDistinct: quantifier === "DISTINCT",
    expressions: parser.commaSeparated(() => aliased(parser)),
  };
}

/** Applies DISTINCT and the hints. */
export function finished(selected: Relation, { hints, isDistinct }: SelectClause): Relation {
  const rows: Relation = isDistinct ? { kind: "deduplicate", input: selected, isOfSelect: true } : selected;
  return hints.reduceRight((input: Relation, hint): Relation => ({ kind: "hint", input, ...hint }), rows);
}

/** `SELECT a, FROM t` reads as a column `from` with the alias `t`. */
function withoutFrom(parser: Parser, { expressions }: SelectClause): Relation {
  const last = expressions.at(-1)!;
  const written = expressions.length > 1 && last.kind === "alias" ? last.child : undefined;
  if (written?.kind !== "unresolvedAttribute" || written.parts.join().toUpperCase() !== "FROM") {
    return { kind: "oneRow" };
  }
  throw parser.error("TRAILING_COMMA_IN_SELECT", "Remove the comma before FROM.", parser.peek(-2));
}

function groupByClause(parser: Parser): Pick<Aggregate, "groupBy" | "keys"> {
  if (parser.at("ALL") && (isCloser(parser, 1) || startsClause(parser, 1)) && parser.key(1) !== ",") {
    parser.next();
    return { groupBy: "all" };
  }
  const first = parser.peek();
  const groupBy = parser.commaSeparated(() => groupingItem(parser));
  const suffix = parser.accept("WITH") ? parser.expectOneOf("ROLLUP", "CUBE") : undefined;
  if (!suffix && !parser.at("GROUPING", "SETS")) return { groupBy };
  const keys = groupBy.map((item) => {
    if (item.kind === "expression") return item.expression;
    throw parser.error("PARSE_SYNTAX_ERROR", "Only plain keys can come before WITH or GROUPING SETS.", first);
  });
  if (!suffix) return { groupBy: [groupingItem(parser)], keys };
  return { groupBy: [{ kind: suffix === "CUBE" ? "cube" : "rollup", sets: keys.map((key) => [key]) }] };
}

function groupingItem(parser: Parser): Grouping {
  return tryAnalytics(parser) ?? { kind: "expression", expression: asOrdinal(parser.expression()) };
}

type KeySet = readonly Expression[];
type Analytics = Exclude<Grouping, { kind: "expression" }>;

function tryAnalytics(parser: Parser): Analytics | undefined {
  if (parser.accept("GROUPING", "SETS")) {
    const elements = parser.list(() => {
      const inner = parser.nested(() => tryAnalytics(parser));
      return inner ? expand(parser, inner) : [keySet(parser)];
    });
    return { kind: "groupingSets", sets: elements.flat() };
  }
  const token = parser.peek();
  const word = parser.key(1) === "(" ? parser.acceptOneOf("ROLLUP", "CUBE") : undefined;
  if (!word) return undefined;
  const sets = parser.list(() => keySet(parser));
  if (sets.every((set) => set.length > 0)) return { kind: word === "CUBE" ? "cube" : "rollup", sets };
  throw parser.error("INVALID_SQL_SYNTAX.EMPTY_IN_GROUPING_SET", `${word} cannot take an empty set.`, token);
}

function keySet(parser: Parser): KeySet {
  if (parser.accept("(", ")")) return [];
  const isList = parser.at("(") && isCloser(parser, parser.afterParentheses());
  return (isList ? parser.list(() => parser.expression()) : [parser.expression()]).map(asOrdinal);
}

const MAX_NESTED_CUBE = 16;

/** The sets that an element inside GROUPING SETS stands for. */
function expand(parser: Parser, { kind, sets }: Analytics): readonly KeySet[] {
  if (kind === "cube" && sets.length > MAX_NESTED_CUBE)
    throw parser.unsupported(`A nested CUBE of over ${MAX_NESTED_CUBE} keys`);
  return groupingSetsOf(kind, sets);
}
