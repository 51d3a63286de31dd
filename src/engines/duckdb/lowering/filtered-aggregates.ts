// For each aggregate with a FILTER, DuckDB sets aside room for the arguments of all. A wide pivot would take gigabytes.
import { literal, native } from "../../../functions/core/expressions.ts";
import { sql } from "../../../functions/core/sql.ts";
import type { TypedExpression } from "../../../plan/typed-expression.ts";
import type { Computed } from "../../../plan/typed-relation.ts";

const MAX_FILTERS = 32;
const SKIPS_NULLS = new Set(["count", "sum", "avg", "min", "max", "bool_and", "bool_or", "product"]);

/** Where there are many filters, moves those that it can into the arguments. */
export function withFewFilters(aggregates: readonly Computed[]): readonly Computed[] {
  const filtered = aggregates.filter(
    ({ expression }) => expression.kind === "aggregate" && expression.filter,
  );
  if (filtered.length <= MAX_FILTERS) return aggregates;
  return aggregates.map(({ id, expression }) => ({ id, expression: withoutFilter(expression) }));
}

function withoutFilter(call: TypedExpression): TypedExpression {
  if (call.kind !== "aggregate" || !call.filter || call.args.length > 1) return call;
  const { filter, ...unfiltered } = call;
  const [value = literal.int(1)] = call.args;
  const ifAdmitted = (arg: TypedExpression): TypedExpression =>
    native(arg.type, sql`CASE WHEN ${filter} THEN ${arg} END`, true);
  if (SKIPS_NULLS.has(call.engineFunction)) return { ...unfiltered, args: [ifAdmitted(value)] };
  if (call.engineFunction !== "first" || call.isDistinct) return call;
  // Of the rows whose rank is not NULL, it keeps the first.
  return { ...unfiltered, engineFunction: "arg_min_null", args: [value, ifAdmitted(literal.int(1))] };
}
