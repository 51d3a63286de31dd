import type { DataType } from "../../plan/data-type.ts";
import { isIntegral, isNumeric, types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { cast } from "../casts/cast.ts";
import type { CastMode } from "../casts/mode.ts";
import { sessionMode } from "../casts/mode.ts";
import { isAnsiInterval } from "../casts/rules.ts";
import type { CallContext } from "../core/context.ts";
import type { Traits, ValueFunction } from "../core/definition.ts";
import { derived, infixLabel } from "../core/definition.ts";
import { unexpectedInput } from "../core/errors.ts";
import { anyNullable, native } from "../core/expressions.ts";
import { any, named, numeric } from "../core/parameters.ts";
import type { Sql, SqlPiece } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import type { TemporalOperator } from "../datetime/arithmetic.ts";
import { temporalArithmetic } from "../datetime/arithmetic.ts";
import { folded } from "../core/exact.ts";
import { widenedSql, wrappedSql } from "../types/integers.ts";
import type { OperandRule, Operands } from "../types/operands.ts";
import { castBoth, coerceOperands, promoteStrings } from "../types/operands.ts";
import { decimalArithmetic, divideDecimalsToLong } from "./decimal-arithmetic.ts";
import type { ArithmeticOperator } from "./number-arithmetic.ts";
import { checkedIntegral, numberArithmetic } from "./number-arithmetic.ts";

const TRY_NAMES = { "+": "try_add", "-": "try_subtract", "*": "try_multiply", "/": "try_divide" } as const;

const NUMBERS: OperandRule = { description: "numeric", accepts: isNumeric, fallback: types.double };
const EXACT_NUMBERS: OperandRule = {
  description: "integral or decimal",
  accepts: (type) => isIntegral(type) || type.kind === "decimal",
  fallback: types.long,
};

function arithmetic(
  operator: ArithmeticOperator,
  given: Operands,
  context: CallContext,
  mode: CastMode,
): TypedExpression {
  const temporal = temporalOperator(operator, mode);
  const onClock = temporal && temporalArithmetic(temporal, given, context);
  if (onClock) return onClock;
  const operands = coerce(operator, promoteStrings(given, context, mode), context);
  const isDivision = !["+", "-", "*"].includes(operator);
  const result = calculate(operator, operands, context, mode);
  const mayGiveNull = isDivision || mode === "try" || (mode === "legacy" && result.type.kind === "decimal");
  // Spark's optimizer drops the other side of a NULL, and any error with it.
  if (operands.some((side) => side.kind === "constant" && side.value === null))
    return constant(result.type, null);
  return { ...result, label: undefined, nullable: mayGiveNull || anyNullable(operands) };
}

function temporalOperator(operator: ArithmeticOperator, mode: CastMode): TemporalOperator | undefined {
  if (operator === "%" || operator === "pmod") return undefined;
  return mode === "try" && operator !== "div" ? TRY_NAMES[operator] : operator;
}

function coerce(operator: ArithmeticOperator, operands: Operands, context: CallContext): Operands {
  const coerced = coerceOperands(operands, operator === "div" ? EXACT_NUMBERS : NUMBERS, context);
  if (coerced[0].type.kind === "decimal") return coerced;
  if (operator === "/") return castBoth(operands, types.double, context);
  return operator === "div" ? castBoth(operands, types.long, context) : coerced;
}

function calculate(
  operator: ArithmeticOperator,
  [left, right]: Operands,
  context: CallContext,
  mode: CastMode,
): TypedExpression {
  if (left.type.kind !== "decimal") return numberArithmetic(operator, left, right, mode);
  if (operator === "div") return divideDecimalsToLong(left, right, mode);
  return decimalArithmetic(operator, left, right, mode, context);
}

function binary(operator: ArithmeticOperator, traits: Traits, mode?: CastMode): ValueFunction {
  return derived(
    [named("left", any), named("right", any)],
    (operands, context) => arithmetic(operator, operands, context, mode ?? sessionMode(context)),
    traits,
  );
}

function infix(operator: ArithmeticOperator, help: string, example: Traits["example"]): ValueFunction {
  // Arithmetic on dates and intervals brings its own name.
  const label: Traits["label"] = (args, _, result) => result.label ?? infixLabel(operator)(args);
  return binary(operator, { help, example, label, isSyntax: true });
}

interface SignChange {
  readonly body: (value: SqlPiece) => Sql;
  readonly flips: (value: number | bigint) => boolean;
}

const NEGATION: SignChange = { body: (value) => sql`-${value}`, flips: () => true };
const MAGNITUDE: SignChange = {
  body: (value) => sql`abs(${value})`,
  flips: (value) => value < 0 || Object.is(value, -0),
};

function changeSign(
  { body, flips }: SignChange,
  given: TypedExpression,
  context: CallContext,
): TypedExpression {
  const value = toNumber(given, context);
  const { type, nullable } = value;
  const compute = (item: number | bigint): Value => {
    if (!flips(item)) return item;
    return isIntegral(type) ? checkedIntegral(-BigInt(item), type, sessionMode(context)) : -item;
  };
  const wraps = isIntegral(type) && !context.ansi;
  const result =
    folded({ name: context.name, args: [value], type, compute }) ??
    native(type, wraps ? wrappedSql(body(widenedSql(value, type)), type) : body(value));
  return { ...result, nullable };
}

function toNumber(value: TypedExpression, context: CallContext): TypedExpression {
  const type = numeric.accept(value.type, context);
  if (!type) throw unexpectedInput(context, 0, "a number or an interval", value);
  return cast(value, type, context);
}

function isInterval(type: DataType): boolean {
  return isAnsiInterval(type) || type.kind === "calendarInterval";
}

const value = named("value", any);

const negative = derived(
  [value],
  ([given], context) =>
    temporalArithmetic("negative", [given], context) ?? changeSign(NEGATION, given, context),
  { help: "The number or interval with the opposite sign.", example: ["negative(7)", "-7"] },
);

export const arithmeticFunctions = {
  "+": infix("+", "The sum.", ["1 + 2", "3"]),
  "-": infix("-", "The difference.", ["5 - 7", "-2"]),
  "*": infix("*", "The product.", ["1.5 * 4", "6.0"]),
  "/": infix("/", "The quotient: a decimal if either side is one, and else a double.", ["7 / 2", "3.5"]),
  "%": infix("%", "The remainder, with the sign of the left side.", ["-7 % 3", "-1"]),
  div: infix("div", "The quotient without its fraction, as a bigint.", ["7 div 2", "3"]),
  mod: binary("%", { help: "The remainder, with the sign of the left side.", example: ["mod(-7, 3)", "-1"] }),
  pmod: binary("pmod", {
    help: "The remainder, not negative if the divisor is positive.",
    example: ["pmod(-7, 3)", "2"],
  }),
  try_add: binary(
    "+",
    { help: "The sum, or NULL if it overflows.", example: ["try_add(100Y, 100Y) IS NULL", "true"] },
    "try",
  ),
  try_subtract: binary(
    "-",
    { help: "The difference, or NULL if it overflows.", example: ["try_subtract(5, 7)", "-2"] },
    "try",
  ),
  try_multiply: binary(
    "*",
    { help: "The product, or NULL if it overflows.", example: ["try_multiply(6, 7)", "42"] },
    "try",
  ),
  try_divide: binary(
    "/",
    { help: "The quotient, or NULL for a zero divisor.", example: ["try_divide(7, 0) IS NULL", "true"] },
    "try",
  ),
  try_mod: binary(
    "%",
    { help: "The remainder, or NULL for a zero divisor.", example: ["try_mod(7, 4)", "3"] },
    "try",
  ),
  negative,
  unary_minus: { ...negative, label: ([given]) => `(- ${given})`, isSyntax: true } satisfies ValueFunction,
  positive: derived(
    [value],
    ([given], context) => (isInterval(given.type) ? given : toNumber(given, context)),
    {
      help: "The number or interval as it is.",
      example: ["positive(-7)", "-7"],
      label: ([given]) => `(+ ${given})`,
    },
  ),
  abs: derived(
    [value],
    ([given], context) =>
      temporalArithmetic("abs", [given], context) ?? changeSign(MAGNITUDE, given, context),
    {
      help: "The number or interval without its sign.",
      example: ["abs(-2.50)", "2.50"],
    },
  ),
};
