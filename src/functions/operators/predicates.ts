import { types } from "../../plan/data-type.ts";
import type { ValueFunction } from "../core/definition.ts";
import { infixLabel, scalar } from "../core/definition.ts";
import { any, boolean, repeated } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { joined, sql } from "../core/sql.ts";
import { unify } from "../types/unify.ts";

function comparison(symbol: string, operator: Sql, result: boolean, nullable?: boolean): ValueFunction {
  return scalar(
    [any, any],
    types.boolean,
    (args, context) => joined(unify(args, context), sql` ${operator} `),
    {
      help: `Compares two values with ${symbol}.`,
      example: [`1 ${symbol} 2`, String(result)],
      label: infixLabel(symbol),
      isSyntax: true,
      nullable,
    },
  );
}

export const predicates = {
  "=": comparison("=", sql`=`, false),
  "<=>": comparison("<=>", sql`IS NOT DISTINCT FROM`, false, false),
  "<": comparison("<", sql`<`, true),
  "<=": comparison("<=", sql`<=`, true),
  ">": comparison(">", sql`>`, false),
  ">=": comparison(">=", sql`>=`, false),
  and: scalar([boolean, boolean], types.boolean, ([left, right]) => sql`${left} AND ${right}`, {
    help: "True if both are true.",
    example: ["true AND false", "false"],
    label: infixLabel("AND"),
    isSyntax: true,
  }),
  or: scalar([boolean, boolean], types.boolean, ([left, right]) => sql`${left} OR ${right}`, {
    help: "True if either is true.",
    example: ["true OR false", "true"],
    label: infixLabel("OR"),
    isSyntax: true,
  }),
  not: scalar([boolean], types.boolean, ([value]) => sql`NOT ${value}`, {
    help: "The opposite truth value.",
    example: ["not(true)", "false"],
    label: ([value]) => `(NOT ${value})`,
  }),
  isnull: scalar([any], types.boolean, ([value]) => sql`${value} IS NULL`, {
    help: "Whether the value is NULL.",
    example: ["isnull(1)", "false"],
    label: ([value]) => `(${value} IS NULL)`,
    nullable: false,
  }),
  isnotnull: scalar([any], types.boolean, ([value]) => sql`${value} IS NOT NULL`, {
    help: "Whether the value is not NULL.",
    example: ["isnotnull(1)", "true"],
    label: ([value]) => `(${value} IS NOT NULL)`,
    nullable: false,
  }),
  in: scalar(
    [any, repeated(any)],
    types.boolean,
    ([value, list], context) => {
      const [sought, ...candidates] = unify([value, ...list], context);
      return list.length === 0 ? sql`false` : sql`${sought} IN (${joined(candidates)})`;
    },
    {
      help: "Whether the value is in the list.",
      example: ["1 IN (1, 2)", "true"],
      label: ([value, ...list]) => `(${value} IN (${list.join(", ")}))`,
      isSyntax: true,
    },
  ),
};
