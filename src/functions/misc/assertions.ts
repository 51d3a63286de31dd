import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { derived } from "../core/definition.ts";
import { literal, nativeAs, raise } from "../core/expressions.ts";
import { boolean, named, optional, plain, string } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";

const message = named("message", plain(string));

function fail(text: TypedExpression): Sql {
  return raise("USER_RAISED_EXCEPTION", sql`coalesce(${text}, 'null')`);
}

function defaultMessage(label: string | undefined): string {
  return `'${label}' is not true!`;
}

export const assertionFunctions = {
  raise_error: derived([message], ([text]) => nativeAs(types.null, fail(text), true), {
    help: "Fails the query with a message.",
    example: ["if(1 > 0, 'fine', raise_error('not positive'))", "fine"],
    label: ([text]) => `raise_error(USER_RAISED_EXCEPTION, map(errorMessage, ${text}))`,
  }),
  assert_true: derived(
    [named("condition", boolean), optional(message)],
    ([test, text = literal.string(defaultMessage(test.label))]) =>
      nativeAs(types.null, sql`CASE WHEN ${test} THEN NULL ELSE ${fail(text)} END`, true),
    {
      help: "NULL if the condition is true. Otherwise it fails the query.",
      example: ["assert_true(1 > 0) IS NULL", "true"],
      label: ([test, text = defaultMessage(test)]) => `assert_true(${test}, ${text})`,
    },
  ),
};
