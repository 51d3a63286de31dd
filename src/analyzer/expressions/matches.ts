// Spark moves each NOT down to its IN, and computes IN and NOT IN over a subquery with a join, which finds a match or
// none. So where SQL says NULL, both give false.
import type { FunctionContext } from "../../functions/core/context.ts";
import { literal, native } from "../../functions/core/expressions.ts";
import { sql } from "../../functions/core/sql.ts";
import { types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Scope } from "../analysis.ts";

const MATCH = "subquery match";

/** The scope for an expression's operands, which under AND, OR and NOT are still parts of one condition. */
export function scopeFor(expression: Expression, scope: Scope): Scope {
  const role = roleInCondition(expression);
  if (role === "negates") return { ...scope, isNegated: !scope.isNegated };
  if (role === "keeps" || !(scope.isFilter || scope.isNegated)) return scope;
  return { ...scope, isFilter: false, isNegated: false };
}

function roleInCondition(expression: Expression): "keeps" | "negates" | undefined {
  if (expression.kind === "unresolvedAttribute") return "keeps";
  if (expression.kind === "subquery") return expression.form === "in" ? "keeps" : undefined;
  if (expression.kind !== "unresolvedFunction") return undefined;
  const { name, args } = expression;
  if (name === "and" || name === "or") return "keeps";
  if (name === "not") return "negates";
  const truth = name === "=" ? args.find((arg) => arg.kind === "literal")?.value : undefined;
  if (typeof truth !== "boolean") return undefined;
  return truth ? "keeps" : "negates";
}

/** The value of an IN with a subquery, in its place. */
export function asMatch(test: TypedExpression, { isFilter, isNegated = false }: Scope): TypedExpression {
  if (isFilter) return test;
  const otherwise = literal.boolean(isNegated);
  const match = native(types.boolean, sql`coalesce(${test}, ${otherwise})`, test.nullable);
  return { ...match, origin: { name: MATCH, args: [test, otherwise] } };
}

/** Spark pushes a filter under the select that names an IN, so that a NOT of the column becomes NOT IN. */
export function withMatchInlined(
  value: TypedExpression,
  { isFilter, isNegated, layers, analysis }: Scope,
): TypedExpression {
  if (!isFilter || !isNegated || value.kind !== "column" || value.type.kind !== "boolean") return value;
  for (let plan = layers[0]?.plan; plan?.kind === "extend" || plan?.kind === "filter"; plan = plan.input) {
    const column = plan.kind === "extend" ? plan.columns.find(({ id }) => id === value.id) : undefined;
    if (!column) continue;
    const inlined = withoutMatches(column.expression, analysis.functions);
    return inlined === column.expression ? value : { ...inlined, label: value.label };
  }
  return value;
}

/** The condition with SQL's own IN. It is the same object where it has none. */
function withoutMatches(condition: TypedExpression, functions: FunctionContext): TypedExpression {
  const { name = "", args = [] } = condition.origin ?? {};
  if (name === MATCH) return args[0]!;
  if (!["and", "or", "not"].includes(name)) return condition;
  const operands = args.map((arg) => withoutMatches(arg, functions));
  return operands.every((operand, at) => operand === args[at])
    ? condition
    : functions.call(name, ...operands);
}
