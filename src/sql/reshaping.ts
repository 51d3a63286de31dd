import type { Expression } from "../plan/expression.ts";
import { attribute, call } from "../plan/expression.ts";
import type { Relation, Unpivot } from "../plan/relation.ts";
import { callArguments, functionName } from "./calls.ts";
import { aliased } from "./items.ts";
import { isName, startsClause, startsTableAlias } from "./lookahead.ts";
import { declaredName, identifier, multipartName, nameList } from "./names.ts";
import type { Parser } from "./parser.ts";

export function lateralViews(parser: Parser, source: Relation): Relation {
  let input = source;
  while (parser.accept("LATERAL", "VIEW")) {
    const isOuter = parser.accept("OUTER");
    const name = functionName(multipartName(parser));
    const generator = { ...call(name), args: parser.parenthesized(() => callArguments(parser)) };
    // In `LATERAL VIEW explode(a) AS x`, Spark takes AS for the table's name.
    const tableAlias = identifier(parser);
    const hasColumns = parser.accept("AS") || startsTableAlias(parser);
    const columnAliases = hasColumns ? parser.commaSeparated(() => identifier(parser)) : [];
    input = { kind: "lateralView", input, generator, isOuter, tableAlias, columnAliases };
  }
  return input;
}

/** PIVOT or UNPIVOT. */
export function tryReshape(parser: Parser, input: Relation): Relation | undefined {
  if (!startsClause(parser)) return undefined;
  let result: Relation;
  if (parser.accept("PIVOT")) result = parser.parenthesized(() => pivot(parser, input));
  else if (parser.accept("UNPIVOT")) {
    const includeNulls = parser.accept("INCLUDE", "NULLS");
    if (!includeNulls) parser.accept("EXCLUDE", "NULLS");
    result = parser.parenthesized(() => unpivot(parser, input, includeNulls));
  } else return undefined;
  const hasAlias = parser.accept("AS") || startsTableAlias(parser);
  return hasAlias ? { kind: "subqueryAlias", input: result, alias: declaredName(parser) } : result;
}

function pivot(parser: Parser, input: Relation): Relation {
  const aggregates = parser.commaSeparated(() => {
    const aggregate = parser.expression();
    if (parser.at("FOR") || !isName(parser)) return aggregate;
    parser.accept("AS");
    return { kind: "alias" as const, child: aggregate, names: [declaredName(parser)] };
  });
  parser.expect("FOR");
  const columns = (parser.at("(") ? nameList(parser) : [declaredName(parser)]).map((name) => attribute(name));
  parser.expect("IN");
  const values = parser.list(() => aliased(parser));
  return {
    kind: "pivot",
    input,
    column: columns.length > 1 ? call("struct", ...columns) : columns[0]!,
    values,
    aggregates,
  };
}

function unpivot(parser: Parser, input: Relation, includeNulls: boolean): Unpivot {
  const hasSeveralValues = parser.at("(");
  const valueNames = hasSeveralValues ? nameList(parser) : [identifier(parser)];
  parser.expect("FOR");
  const variableName = identifier(parser);
  parser.expect("IN");
  const column = (): Expression => attribute(...multipartName(parser));
  const values = parser.list(() => {
    const columns = hasSeveralValues ? parser.list(column) : [column()];
    return { columns, name: parser.accept("AS") || isName(parser) ? declaredName(parser) : undefined };
  });
  return { kind: "unpivot", input, values, variableName, valueNames, includeNulls };
}
