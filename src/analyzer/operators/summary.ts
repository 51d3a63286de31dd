import { cast } from "../../functions/casts/cast.ts";
import type { FunctionContext } from "../../functions/core/context.ts";
import { literal, makeArray } from "../../functions/core/expressions.ts";
import { isNumeric, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { StatSummary } from "../../plan/relation.ts";
import { replaceNodes } from "../../plan/traversal.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { Analysis } from "../analysis.ts";
import type { Resolved } from "../resolved.ts";
import { selectOverGroups } from "./aggregation.ts";
import { group } from "./grouping.ts";
import { generatedItems } from "./select-list.ts";

export function resolveSummary(
  { statistics }: StatSummary,
  input: Resolved,
  { functions }: Analysis,
): Resolved {
  const described = input.output.filter(({ type }) => isNumeric(type) || type.kind === "string");
  const column = (
    name: string,
    cells: readonly TypedExpression[],
  ): { name: string; values: TypedExpression } => ({
    name,
    values: { ...makeArray(types.string, cells), type: types.array(types.string) },
  });
  const columns = [
    column("summary", statistics.map(literal.string)),
    ...described.map((each) =>
      column(
        each.name,
        statistics.map((name) =>
          cast(statistic(name, referenceTo(each), functions), types.string, functions),
        ),
      ),
    ),
  ];
  return { ...selectOverGroups(group(input, []), generatedItems({ columns }, [])), aggregation: undefined };
}

function statistic(name: string, value: TypedExpression, functions: FunctionContext): TypedExpression {
  const number = value.type.kind === "string" ? cast(value, types.double, functions, "try") : value;
  const percent = /^(\d+(?:\.\d*)?|\.\d+)%$/.exec(name)?.[1];
  if (percent !== undefined)
    return functions.call("percentile_approx", number, literal.double(Number(percent) / 100));
  switch (name.toLowerCase()) {
    case "count":
    case "min":
    case "max":
    case "approx_count_distinct":
      return functions.call(name.toLowerCase(), value);
    case "count_distinct":
      return replaceNodes(functions.call("count", value), (node) =>
        node.kind === "aggregate" ? { ...node, isDistinct: true } : undefined,
      );
    case "mean":
    case "stddev":
      return functions.call(name.toLowerCase(), number);
    default:
      throw new KindlingError(
        "UNRECOGNIZED_STATISTIC",
        `${JSON.stringify(name)} is not a statistic. Use count, count_distinct, approx_count_distinct, mean, stddev, min, max or a percentile such as "75%".`,
      );
  }
}
