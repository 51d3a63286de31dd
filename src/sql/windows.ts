import type { Expression, FrameBound, WindowFrame, WindowSpec } from "../plan/expression.ts";
import { sortItem } from "./items.ts";
import { isName, startsClause } from "./lookahead.ts";
import { declaredName } from "./names.ts";
import type { Parser } from "./parser.ts";

export function over(parser: Parser, call: Expression): Expression {
  parser.expect("OVER");
  parser.windowCount++;
  const token = parser.peek();
  const spec = specOrName(parser);
  if (typeof spec !== "string") return { kind: "window", function: call, spec };
  const window = { kind: "window" as const, function: call, spec: { partitionBy: [], orderBy: [] } };
  parser.undefinedWindows.push({ name: spec, token, window });
  return window;
}

/** The definitions of a WINDOW clause, if one comes next. */
export function windowClause(parser: Parser): ReadonlyMap<string, WindowSpec> {
  if (!parser.at("WINDOW") || !startsClause(parser)) return new Map();
  const clause = parser.next();
  const definitions = new Map<string, WindowSpec | string>();
  do {
    const name = declaredName(parser);
    if (definitions.has(name)) {
      throw parser.error(
        "INVALID_SQL_SYNTAX.REPETITIVE_WINDOW_DEFINITION",
        `The window ${name} is defined twice.`,
        clause,
      );
    }
    parser.expect("AS");
    definitions.set(name, specOrName(parser));
  } while (parser.accept(","));

  const specs = new Map<string, WindowSpec>();
  for (const [name, definition] of definitions) {
    const spec = typeof definition === "string" ? definitions.get(definition) : definition;
    if (typeof spec !== "object") {
      throw parser.error(
        `INVALID_SQL_SYNTAX.${spec === undefined ? "UNRESOLVED" : "INVALID"}_WINDOW_REFERENCE`,
        `The window ${name} must name a window that this clause spells out.`,
        clause,
      );
    }
    specs.set(name, spec);
  }
  return specs;
}

/** Fills in the references to named windows, from the index `since` on. */
export function defineWindows(parser: Parser, specs: ReadonlyMap<string, WindowSpec>, since: number): void {
  if (specs.size === 0) return;
  for (const reference of parser.undefinedWindows.splice(since)) {
    const spec = specs.get(reference.name);
    if (spec) reference.window.spec = spec;
    else parser.undefinedWindows.push(reference);
  }
}

export function refuseUndefinedWindows(parser: Parser): void {
  const [first] = parser.undefinedWindows;
  if (!first) return;
  throw parser.error(
    "MISSING_WINDOW_SPECIFICATION",
    `The window ${first.name} is not defined. Add WINDOW ${first.name} AS (...).`,
    first.token,
  );
}

function specOrName(parser: Parser): WindowSpec | string {
  if (!parser.at("(")) return declaredName(parser);
  return parser.parenthesized(() =>
    isName(parser) && parser.key(1) === ")" ? declaredName(parser) : windowSpec(parser),
  );
}

function windowSpec(parser: Parser): WindowSpec {
  const expressions = (): Expression[] => parser.commaSeparated(() => parser.expression());
  if (parser.accept("CLUSTER", "BY"))
    return { partitionBy: expressions(), orderBy: [], frame: frame(parser) };
  const partitionBy =
    parser.accept("PARTITION", "BY") || parser.accept("DISTRIBUTE", "BY") ? expressions() : [];
  const isOrdered = parser.accept("ORDER", "BY") || parser.accept("SORT", "BY");
  const orderBy = isOrdered ? parser.commaSeparated(() => sortItem(parser)) : [];
  return { partitionBy, orderBy, frame: frame(parser) };
}

function frame(parser: Parser): WindowFrame | undefined {
  const written = parser.acceptOneOf("ROWS", "RANGE");
  if (!written) return undefined;
  const unit = written === "ROWS" ? "rows" : "range";
  if (!parser.accept("BETWEEN")) return { unit, lower: bound(parser), upper: { kind: "currentRow" } };
  const lower = bound(parser);
  parser.expect("AND");
  return { unit, lower, upper: bound(parser) };
}

function bound(parser: Parser): FrameBound {
  if (parser.accept("CURRENT", "ROW")) return { kind: "currentRow" };
  if (parser.accept("UNBOUNDED", "PRECEDING")) return { kind: "unboundedPreceding" };
  if (parser.accept("UNBOUNDED", "FOLLOWING")) return { kind: "unboundedFollowing" };
  const offset = parser.expression();
  return {
    kind: parser.expectOneOf("PRECEDING", "FOLLOWING") === "PRECEDING" ? "preceding" : "following",
    offset,
  };
}
