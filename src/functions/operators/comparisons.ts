import type { DataType } from "../../plan/data-type.ts";
import { isIntegral, isNumeric, isOrderable, types } from "../../plan/data-type.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Rounding } from "../../values/whole-numbers.ts";
import { fitsIntegral, rescale } from "../../values/whole-numbers.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import type { Traits, ValueFunction } from "../core/definition.ts";
import { derived, infixLabel, scalar } from "../core/definition.ts";
import { differentTypes, typeMismatch } from "../core/errors.ts";
import { literal, native, nativeAs, unlessNull } from "../core/expressions.ts";
import { any, named, repeated } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { joined, keyword, sql } from "../core/sql.ts";
import { commonType, commonTypeWithoutStrings } from "../types/coercion.ts";
import type { Operands } from "../types/operands.ts";
import { castBoth, coerceCompared, sameShape } from "../types/operands.ts";
import { orderingKey } from "../types/ordering.ts";

const sides = [named("left", any), named("right", any)] as const;

function checkOrderable(type: DataType, { name }: CallContext): void {
  if (isOrderable(type)) return;
  throw typeMismatch(
    "INVALID_ORDERING_TYPE",
    `${name} cannot compare values of ${simpleString(type)}. Compare their parts.`,
  );
}

function compared(operands: Operands, context: CallContext): Operands {
  const coerced = coerceCompared(operands, context);
  checkOrderable(coerced[0].type, context);
  return coerced;
}

/** Without ANSI, true equals 1 and false equals 0. */
function booleanAsNumber(operands: Operands, context: CallContext): Operands {
  const number = operands.find(({ type }) => isNumeric(type));
  const isMixed = number && operands.some(({ type }) => type.kind === "boolean");
  return isMixed && !context.ansi ? castBoth(operands, number.type, context) : operands;
}

function equality(operator: Sql, traits: Traits): ValueFunction {
  return derived(
    sides,
    (operands, context) => {
      const [left, right] = compared(booleanAsNumber(operands, context), context);
      return native(types.boolean, sql`${left} ${operator} ${right}`);
    },
    traits,
  );
}

/** Beside an integer, a decimal literal is rounded the way that keeps the answer, so that the column needs no cast. */
function wholeLiteral(side: TypedExpression, other: TypedExpression, rounding: Rounding): TypedExpression {
  if (side.kind !== "constant" || side.origin || side.type.kind !== "decimal") return side;
  if (side.value === null || !isIntegral(other.type)) return side;
  const whole = rescale(side.value as bigint, side.type.scale, 0, rounding);
  return fitsIntegral(whole, types.long) ? { ...literal.long(whole), label: String(whole) } : side;
}

function inequality(symbol: string, operator: Sql, help: string, result: boolean): ValueFunction {
  const roundsRightDown = symbol === ">" || symbol === "<=";
  return derived(
    sides,
    ([first, second], context) => {
      const operands: Operands = [
        wholeLiteral(first, second, roundsRightDown ? "ceiling" : "floor"),
        wholeLiteral(second, first, roundsRightDown ? "floor" : "ceiling"),
      ];
      const [left, right] = compared(operands, context);
      const isRounded = operands[0] !== first || operands[1] !== second;
      return {
        ...native(types.boolean, sql`${orderingKey(left)} ${operator} ${orderingKey(right)}`),
        label: isRounded ? `(${left.label} ${symbol} ${right.label})` : undefined,
      };
    },
    {
      help,
      example: [`1 ${symbol} 2`, String(result)],
      label: (args, _, { label }) => label ?? infixLabel(symbol)(args),
      isSyntax: true,
    },
  );
}

function isAmong(
  value: TypedExpression,
  list: readonly TypedExpression[],
  context: CallContext,
): TypedExpression {
  const all = [value, ...list];
  const given = all.map(({ type }) => type);
  const isAlike = given.every((type) => sameShape(type, value.type));
  const type = commonType(given, context) ?? (isAlike ? value.type : undefined);
  if (!type) throw differentTypes(context, all);
  checkOrderable(type, context);
  if (list.length === 0) {
    return native(types.boolean, context.ansi ? sql`false` : unlessNull([value], sql`false`), value.nullable);
  }
  const [sought, ...candidates] = all.map((item) => cast(item, type, context));
  return native(types.boolean, sql`${sought!} IN (${joined(candidates)})`);
}

function extreme(name: "greatest" | "least", beats: Sql, traits: Traits): ValueFunction {
  return derived(
    [named("first", any), named("second", any), named("others", repeated(any))],
    ([first, second, others], context) => {
      const all = [first, second, ...others];
      const type = commonTypeWithoutStrings(
        all.map((arg) => arg.type),
        context,
      );
      if (!type) throw differentTypes(context, all);
      checkOrderable(type, context);
      const values = all.map((arg) => cast(arg, type, context));
      const nullable = values.every((item) => item.nullable);
      if (type.kind !== "array" && type.kind !== "struct") {
        // On floats, DuckDB would turn -0.0 into 0.0.
        const exact =
          type.kind === "float" ? values.map((item) => cast(item, types.double, context)) : values;
        return nativeAs(type, sql`${keyword(name)}(${joined(exact)})`, nullable);
      }
      return values.reduce((best, next) => {
        const isBetter = sql`${best} IS NULL OR ${orderingKey(next)} ${beats} ${orderingKey(best)}`;
        return native(type, sql`CASE WHEN ${isBetter} THEN ${next} ELSE ${best} END`, nullable);
      });
    },
    traits,
  );
}

const equals = equality(sql`=`, {
  help: "Whether two values are equal. NaN equals NaN.",
  example: ["2 = '2'", "true"],
  label: infixLabel("="),
  isSyntax: true,
});

const differs = derived(sides, (operands, context) => context.call("not", context.call("=", ...operands)), {
  help: "Whether two values differ.",
  example: ["1 != 2", "true"],
  label: ([left, right]) => `(NOT (${left} = ${right}))`,
  isSyntax: true,
});

const nullSafeEquals = equality(sql`IS NOT DISTINCT FROM`, {
  help: "Whether two values are equal, or both NULL.",
  example: ["equal_null(NULL, 7)", "false"],
  nullable: false,
});

export const comparisonFunctions = {
  "=": equals,
  "==": equals,
  "!=": differs,
  "<>": differs,
  "<=>": {
    ...nullSafeEquals,
    example: ["NULL <=> NULL", "true"],
    label: infixLabel("<=>"),
    isSyntax: true,
  } satisfies ValueFunction,
  equal_null: nullSafeEquals,
  "<": inequality("<", sql`<`, "Whether the left value is less.", true),
  "<=": inequality("<=", sql`<=`, "Whether the left value is less or equal.", true),
  ">": inequality(">", sql`>`, "Whether the left value is greater.", false),
  ">=": inequality(">=", sql`>=`, "Whether the left value is greater or equal.", false),
  between: derived(
    [named("input", any), named("lower", any), named("upper", any)],
    ([value, lower, upper], context) =>
      context.call("and", context.call(">=", value, lower), context.call("<=", value, upper)),
    {
      help: "Whether the value is in the range, ends included.",
      example: ["3 BETWEEN 1 AND 3", "true"],
      isSyntax: true,
    },
  ),
  in: derived([any, repeated(any)], ([value, list], context) => isAmong(value, list, context), {
    help: "Whether the value is in the list.",
    example: ["1 IN (1, 2)", "true"],
    label: ([value, ...list]) => `(${value} IN (${list.join(", ")}))`,
    isSyntax: true,
  }),
  isnull: scalar([named("value", any)], types.boolean, ([value]) => sql`${value} IS NULL`, {
    help: "Whether the value is NULL.",
    example: ["isnull(1)", "false"],
    label: ([value]) => `(${value} IS NULL)`,
    nullable: false,
  }),
  isnotnull: scalar([named("value", any)], types.boolean, ([value]) => sql`${value} IS NOT NULL`, {
    help: "Whether the value is not NULL.",
    example: ["isnotnull(1)", "true"],
    label: ([value]) => `(${value} IS NOT NULL)`,
    nullable: false,
  }),
  greatest: extreme("greatest", sql`>`, {
    help: "The greatest of the values that are not NULL.",
    example: ["greatest(3, NULL, 8)", "8"],
  }),
  least: extreme("least", sql`<`, {
    help: "The least of the values that are not NULL.",
    example: ["least(3, NULL, 8)", "3"],
  }),
};
