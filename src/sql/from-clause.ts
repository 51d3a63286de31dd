import { randomInt } from "node:crypto";
import { isNumeric, types } from "../plan/data-type.ts";
import type { Expression } from "../plan/expression.ts";
import { alias, attribute, call, literalOf } from "../plan/expression.ts";
import type { JoinType, NamedTable, Relation } from "../plan/relation.ts";
import { callArguments, functionName } from "./calls.ts";
import {
  NEVER_TABLE_ALIASES,
  startsClause,
  startsOperand,
  startsQuery,
  startsTableAlias,
} from "./lookahead.ts";
import { declaredName, multipartName, nameList } from "./names.ts";
import { integer } from "./parameters.ts";
import type { Parser } from "./parser.ts";
import { membersOf } from "./predicates.ts";
import { lateralViews, tryReshape } from "./reshaping.ts";

export function fromClause(parser: Parser): Relation {
  parser.expect("FROM");
  let left = joined(parser, relationPrimary(parser));
  // A comma binds as tightly as JOIN does, so a later ON sees the tables before it.
  while (parser.accept(",")) {
    const isLateral = parser.accept("LATERAL");
    left = joined(parser, {
      kind: "join",
      joinType: "inner",
      left,
      right: relationPrimary(parser),
      isLateral,
    });
  }
  const viewed = lateralViews(parser, left);
  if (viewed === left || !startsClause(parser) || !parser.key().endsWith("PIVOT")) return viewed;
  throw parser.error(
    `NOT_ALLOWED_IN_FROM.LATERAL_WITH_${parser.key()}`,
    "Put the LATERAL VIEW in a subquery.",
  );
}

function joined(parser: Parser, first: Relation): Relation {
  for (let left = first; ;) {
    const longer = tryJoin(parser, left) ?? tryReshape(parser, left);
    if (!longer) return left;
    left = longer;
  }
}

export function tryJoin(parser: Parser, left: Relation): Relation | undefined {
  const first = parser.peek();
  const isNatural = parser.accept("NATURAL");
  const written = joinKind(parser);
  if (parser.at("ASOF", "JOIN")) throw parser.unsupported("ASOF JOIN");
  if (!isNatural && !written && !parser.at("JOIN")) return undefined;
  parser.expect("JOIN");
  const joinType = written ?? "inner";
  const isLateral = parser.accept("LATERAL");
  const join = { kind: "join", joinType, left, right: relationPrimary(parser), isLateral } as const;
  if (isLateral && !["inner", "cross", "leftOuter"].includes(joinType)) {
    throw parser.error("INVALID_LATERAL_JOIN_TYPE", "LATERAL takes an inner, cross or left join.", first);
  }
  if (isNatural) {
    if (!isLateral && !["cross", "leftSemi", "leftAnti"].includes(joinType))
      return { ...join, using: "natural" };
    throw parser.error(
      "INCOMPATIBLE_JOIN_TYPES",
      "A NATURAL join cannot be CROSS, SEMI, ANTI or LATERAL.",
      first,
    );
  }
  if (parser.accept("ON")) return { ...join, condition: parser.expression() };
  if (parser.key(1) === "NEAREST" || parser.at("NEAREST")) throw parser.unsupported("A NEAREST BY join");
  if (!parser.accept("USING")) return join;
  if (!isLateral) return { ...join, using: nameList(parser) };
  throw parser.error("UNSUPPORTED_FEATURE.LATERAL_JOIN_USING", "A LATERAL join takes ON, not USING.", first);
}

function joinKind(parser: Parser): JoinType | undefined {
  if (parser.accept("INNER")) return "inner";
  if (parser.accept("CROSS")) return "cross";
  if (parser.accept("LEFT", "SEMI") || parser.accept("SEMI")) return "leftSemi";
  if (parser.accept("LEFT", "ANTI") || parser.accept("ANTI")) return "leftAnti";
  const side = parser.acceptOneOf("LEFT", "RIGHT", "FULL");
  if (!side) return undefined;
  parser.accept("OUTER");
  return ({ LEFT: "leftOuter", RIGHT: "rightOuter", FULL: "fullOuter" } as const)[side];
}

function relationPrimary(parser: Parser): Relation {
  if (parser.at("LATERAL") && startsOperand(parser, 1)) parser.next();
  if (parser.at("VALUES") && startsOperand(parser, 1) && !startsClause(parser, 1)) return inlineTable(parser);
  if (parser.at("STREAM", "(")) throw parser.unsupported("A streaming table");
  if (parser.at("JSON_TABLE", "(")) throw parser.unsupported("JSON_TABLE", "Use from_json with inline.");
  if (!parser.at("(")) {
    const source = tableOrFunction(parser);
    return withAlias(parser, source.kind === "namedTable" ? sampled(parser, source) : source);
  }
  if (!startsQuery(parser, 1)) {
    const inner = parser.parenthesized(() => parser.nested(() => joined(parser, relationPrimary(parser))));
    return withAlias(parser, sampled(parser, inner));
  }
  const input = sampled(
    parser,
    parser.parenthesized(() => parser.query()),
  );
  const named = withAlias(parser, input);
  return named === input ? { kind: "subqueryAlias", input } : named;
}

function tableOrFunction(parser: Parser): Relation {
  if (parser.accept("UNNEST", "(")) return unnest(parser);
  const table = tableReference(parser);
  if (!parser.at("(")) return table;
  const args = parser.parenthesized(() => callArguments(parser));
  return { kind: "tableFunction", call: { ...call(functionName(table.name)), args } };
}

/** Arrays are read side by side, to the end of the longest. */
function unnest(parser: Parser): Relation {
  const arrays = parser.commaSeparated(() => parser.expression());
  parser.expect(")");
  const zipped = call(
    "arrays_zip",
    ...arrays.map((array, at) => alias(call("coalesce", array, call("array")), `col${at}`)),
  );
  const expressions = arrays.map((_, at) =>
    alias(attribute("col", `col${at}`), arrays.length > 1 ? `col${at}` : "col"),
  );
  if (parser.accept("WITH", "ORDINALITY")) {
    expressions.push(alias(call("+", attribute("pos"), literalOf(types.long, 1n)), "ordinality"));
  }
  return { kind: "project", input: { kind: "tableFunction", call: call("posexplode", zipped) }, expressions };
}

export function tableReference(parser: Parser): NamedTable {
  const name = multipartName(parser);
  const asOf = parser.at("FOR") ? 2 : 1;
  if (parser.key(asOf) === "AS" && parser.key(asOf + 1) === "OF") throw parser.unsupported("Time travel");
  if (parser.at("WITH", "(")) throw parser.unsupported("Options after a table's name", "Use spark.read.");
  return { kind: "namedTable", name };
}

export function inlineTable(parser: Parser): Relation {
  parser.expect("VALUES");
  const rows = parser.commaSeparated(() =>
    membersOf(parser.expression()).map((cell) => (cell.kind === "alias" ? cell.child : cell)),
  );
  const aliasStart = parser.peek();
  const table = withAlias(parser, { kind: "inlineTable", rows });
  const names = table.kind === "subqueryAlias" ? table.columns : undefined;
  if (!names || names.length === rows[0]!.length) return table;
  throw parser.error(
    "INVALID_INLINE_TABLE.NUM_COLUMNS_MISMATCH",
    `VALUES has ${rows[0]!.length} columns, but ${names.length} names.`,
    aliasStart,
  );
}

function withAlias(parser: Parser, input: Relation): Relation {
  if (!parser.accept("AS") && !startsTableAlias(parser)) return input;
  if (NEVER_TABLE_ALIASES.has(parser.key())) throw parser.unexpected("an alias, or this word in backticks");
  const name = declaredName(parser);
  return {
    kind: "subqueryAlias",
    input,
    alias: name,
    columns: parser.at("(") ? nameList(parser) : undefined,
  };
}

export function sampled(parser: Parser, input: Relation): Relation {
  if (parser.at("TABLESAMPLE", "SYSTEM")) throw parser.unsupported("TABLESAMPLE SYSTEM");
  const clause = parser.peek();
  if (!parser.accept("TABLESAMPLE", "(") && !parser.accept("TABLESAMPLE", "BERNOULLI", "(")) return input;
  const size = sampleSize(parser);
  parser.expect(")");
  const seed = parser.accept("REPEATABLE") ? parser.parenthesized(() => integer(parser)) : randomInt(1000);
  if (typeof size !== "number") return { kind: "limit", input, count: size };
  if (!(size >= 0 && size <= 1)) {
    throw parser.error(
      "INVALID_TABLESAMPLE_FRACTION",
      "A sample takes from 0 to 100 percent of the rows.",
      clause,
    );
  }
  return {
    kind: "sample",
    input,
    lowerBound: 0,
    upperBound: size,
    withReplacement: false,
    seed: BigInt(seed),
  };
}

/** A fraction, or an expression for a number of rows. */
function sampleSize(parser: Parser): number | Expression {
  if (parser.accept("BUCKET")) {
    const buckets = integer(parser);
    parser.expect("OUT", "OF");
    const total = integer(parser);
    if (parser.at("ON")) throw parser.unsupported("TABLESAMPLE with ON");
    return buckets / total;
  }
  const size = parser.expression();
  if (parser.expectOneOf("ROWS", "PERCENT") === "ROWS") return size;
  if (size.kind !== "literal" || !isNumeric(size.type)) return NaN;
  return Number(size.value) / 10 ** (size.type.kind === "decimal" ? size.type.scale : 0) / 100;
}
