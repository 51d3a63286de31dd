// Conditions, in which NULL counts as false. They are kept simple, since only simple ones reach a scan.
import { isDeepStrictEqual } from "node:util";
import { types } from "../../plan/data-type.ts";
import type { Expression, UnresolvedFunction } from "../../plan/expression.ts";
import { builtin, literalOf } from "../../plan/expression.ts";

export const TRUE = literalOf(types.boolean, true);
export const FALSE = literalOf(types.boolean, false);

const NEVER_NULL = new Set(["isnull", "isnotnull", "<=>", "coalesce", "isnan"]);
const NULL_IF_AN_ARGUMENT_IS = new Set(["=", "<", "<=", ">", ">=", "startswith", "endswith", "contains"]);

export function isCall(expression: Expression, ...names: string[]): expression is UnresolvedFunction {
  return expression.kind === "unresolvedFunction" && names.includes(expression.name);
}

export function and(...conditions: Expression[]): Expression {
  return connect("and", TRUE, FALSE, conditions);
}

export function or(...conditions: Expression[]): Expression {
  return connect("or", FALSE, TRUE, conditions);
}

function connect(name: string, neutral: Expression, decisive: Expression, given: Expression[]): Expression {
  if (given.includes(decisive)) return decisive;
  const distinct = given.filter(
    (each, at) => each !== neutral && !given.slice(0, at).some((other) => isDeepStrictEqual(each, other)),
  );
  return distinct.length === 0 ? neutral : distinct.reduce((left, right) => builtin(name, left, right));
}

export function not(condition: Expression): Expression {
  if (condition === TRUE || condition === FALSE) return condition === TRUE ? FALSE : TRUE;
  if (condition.kind === "unresolvedFunction") {
    const { name, args } = condition;
    if (name === "isnull" || name === "isnotnull")
      return builtin(name === "isnull" ? "isnotnull" : "isnull", ...args);
    if (name === "and" || name === "or") return (name === "and" ? or : and)(...args.map(not));
  }
  return builtin("not", definite(condition));
}

/** The condition as a boolean that is never NULL. */
export function definite(condition: Expression): Expression {
  return isDefinite(condition) ? condition : builtin("coalesce", condition, FALSE);
}

function isDefinite(condition: Expression): boolean {
  if (condition.kind === "literal") return condition.value !== null;
  if (condition.kind !== "unresolvedFunction") return false;
  const { name, args } = condition;
  if (name === "coalesce") return args.at(-1) === FALSE;
  return NEVER_NULL.has(name) || (["and", "or", "not"].includes(name) && args.every(isDefinite));
}

export function conjuncts(condition: Expression): Expression[] {
  return isCall(condition, "and") ? condition.args.flatMap(conjuncts) : [condition];
}

/** Whether a row that meets the condition surely has a value for the expression. */
export function showsPresent(condition: Expression, expression: Expression): boolean {
  if (condition.kind !== "unresolvedFunction") return isDeepStrictEqual(condition, expression);
  const { name, args } = condition;
  if (name === "and") return args.some((each) => showsPresent(each, expression));
  if (name === "not") return isCall(args[0]!, "=") && showsPresent(args[0], expression);
  const isStrict = name === "isnotnull" || NULL_IF_AN_ARGUMENT_IS.has(name);
  return isStrict && args.some((each) => isDeepStrictEqual(each, expression));
}
