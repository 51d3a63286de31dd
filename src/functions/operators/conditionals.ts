import { isFloating, types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { coerceArgument } from "../core/arguments.ts";
import type { CallContext } from "../core/context.ts";
import type { ValueFunction } from "../core/definition.ts";
import { derived, scalar } from "../core/definition.ts";
import { unexpectedInput } from "../core/errors.ts";
import { anyNullable, literal, native } from "../core/expressions.ts";
import { any, family, named, repeated } from "../core/parameters.ts";
import { joined, sql } from "../core/sql.ts";
import { unify } from "../types/unify.ts";

const floating = family("double or float", isFloating, types.double);

/** The arguments are pairs of a test and a value, and then perhaps the value for no match. */
function caseWhen(args: readonly TypedExpression[], context: CallContext): TypedExpression {
  const isTest = (at: number): boolean => at % 2 === 0 && at < args.length - 1;
  const tests = args.filter((_, at) => isTest(at));
  const values = unify(
    args.filter((_, at) => !isTest(at)),
    context,
  );
  const branches = tests.map((test, at) => {
    if (test.type.kind !== "boolean") throw unexpectedInput(context, 2 * at, "boolean", test);
    return sql`WHEN ${test} THEN ${values[at]!}`;
  });
  const otherwise = values[tests.length];
  const body = sql`CASE ${joined(branches, sql` `)}${otherwise ? sql` ELSE ${otherwise}` : sql``} END`;
  const certainAt = tests.findIndex((test) => test.kind === "constant" && test.value === true);
  const nullable =
    certainAt >= 0 ? anyNullable(values.slice(0, certainAt + 1)) : !otherwise || anyNullable(values);
  return native(values[0]!.type, body, nullable);
}

function caseLabel(args: readonly string[]): string {
  const parts = args.map((arg, at) => {
    if (at % 2 === 1) return `THEN ${arg}`;
    return at === args.length - 1 ? `ELSE ${arg}` : `WHEN ${arg}`;
  });
  return `CASE ${parts.join(" ")} END`;
}

function choose(
  test: TypedExpression,
  branches: readonly [TypedExpression, TypedExpression],
  context: CallContext,
): TypedExpression {
  const condition = test.type.kind === "null" ? literal.null(types.boolean) : test;
  const [whenTrue, otherwise] = unify(branches, context);
  return {
    ...caseWhen([condition, whenTrue, otherwise], context),
    nullable: whenTrue.nullable || otherwise.nullable,
  };
}

function firstPresent(args: readonly TypedExpression[], context: CallContext): TypedExpression {
  const values = unify(args, context);
  const nullable = values.every((value) => value.nullable);
  return native(values[0]!.type, sql`coalesce(${joined(values)})`, nullable);
}

function nullIf(value: TypedExpression, unwanted: TypedExpression, context: CallContext): TypedExpression {
  return choose(context.call("=", value, unwanted), [literal.null(value.type), value], context);
}

function withFallbackValue(name: string): ValueFunction {
  return derived([named("value", any), named("fallback", any)], firstPresent, {
    help: "The value, or the fallback if it is NULL.",
    example: [`${name}(NULL, 'none')`, "none"],
    isConditional: true,
  });
}

export const conditionalFunctions = {
  when: derived(
    [any, any, repeated(any)],
    ([test, value, others], context) => caseWhen([test, value, ...others], context),
    {
      help: "The value of the first branch whose test is true.",
      example: ["CASE WHEN 1 > 2 THEN 'a' ELSE 'b' END", "b"],
      label: caseLabel,
      isConditional: true,
      isSyntax: true,
    },
  ),
  if: derived(
    [named("condition", any), named("whenTrue", any), named("otherwise", any)],
    ([test, whenTrue, otherwise], context) => choose(test, [whenTrue, otherwise], context),
    {
      help: "The second argument if the first is true, and else the third.",
      example: ["if(2 > 1, 'yes', 'no')", "yes"],
      label: (args) => `(IF(${args.join(", ")}))`,
      isConditional: true,
    },
  ),
  coalesce: derived(
    [named("first", any), named("others", repeated(any))],
    ([first, others], context) => firstPresent([first, ...others], context),
    {
      help: "The first value that is not NULL.",
      example: ["coalesce(NULL, 4, 5)", "4"],
      isConditional: true,
    },
  ),
  nvl: withFallbackValue("nvl"),
  ifnull: withFallbackValue("ifnull"),
  nvl2: derived(
    [named("value", any), named("whenPresent", any), named("whenNull", any)],
    ([value, whenPresent, whenNull], context) =>
      choose(context.call("isnotnull", value), [whenPresent, whenNull], context),
    {
      help: "The second argument if the first is not NULL, and else the third.",
      example: ["nvl2(0, 'set', 'unset')", "set"],
      isConditional: true,
    },
  ),
  nullif: derived(
    [named("value", any), named("unwanted", any)],
    ([value, unwanted], context) => nullIf(value, unwanted, context),
    {
      help: "NULL if the two are equal, and else the first.",
      example: ["nullif('n/a', 'n/a') IS NULL", "true"],
    },
  ),
  nullifzero: derived([named("value", any)], ([value], context) => nullIf(value, literal.int(0), context), {
    help: "NULL for zero, and else the value.",
    example: ["nullifzero(0.0) IS NULL", "true"],
  }),
  zeroifnull: derived(
    [named("value", any)],
    ([value], context) => firstPresent([value, literal.int(0)], context),
    {
      help: "Zero for NULL, and else the value.",
      example: ["zeroifnull(try_divide(1, 0))", "0.0"],
    },
  ),
  isnan: scalar(
    [named("value", floating)],
    types.boolean,
    ([value]) => sql`coalesce(isnan(${value}), false)`,
    {
      help: "Whether the value is NaN. It is false for NULL.",
      example: ["isnan(sqrt(-1))", "true"],
      nullable: false,
    },
  ),
  nanvl: derived(
    [named("value", floating), named("fallback", any)],
    ([value, fallback], context) => {
      const other = fallback.type.kind === "null" ? fallback : coerceArgument(floating, fallback, 1, context);
      return choose(context.call("isnan", value), [other, value], context);
    },
    { help: "The value, or the fallback if it is NaN.", example: ["nanvl(sqrt(-1), 0)", "0.0"] },
  ),
};
