import type { DataType } from "../../plan/data-type.ts";
import { isFloating, isIntegral, types } from "../../plan/data-type.ts";
import { ansiRemedy, KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { fitsIntegral, wrappedValue } from "../../values/whole-numbers.ts";
import type { CastMode } from "../casts/mode.ts";
import { narrowedOrNull, native, nativeAs } from "../core/expressions.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { folded } from "../core/exact.ts";
import { widenedSql, wrappedSql } from "../types/integers.ts";
import { nonZeroDivisor } from "./division.ts";

export type ArithmeticOperator = "+" | "-" | "*" | "/" | "div" | "%" | "pmod";

interface Operation {
  readonly symbol: Sql;
  /** DuckDB's optimizer moves constants out of the operator, and its overflow with them, but leaves this function. */
  readonly checked?: Sql;
  /** Written for doubles. JavaScript's operators do the same for two bigints. */
  readonly compute: (left: number, right: number) => number;
}

const OPERATIONS: Record<Exclude<ArithmeticOperator, "pmod">, Operation> = {
  "+": { symbol: sql`+`, checked: sql`add`, compute: (left, right) => left + right },
  "-": { symbol: sql`-`, checked: sql`subtract`, compute: (left, right) => left - right },
  "*": { symbol: sql`*`, checked: sql`multiply`, compute: (left, right) => left * right },
  "/": { symbol: sql`/`, compute: (left, right) => left / right },
  div: { symbol: sql`//`, compute: (left, right) => left / right },
  "%": { symbol: sql`%`, compute: (left, right) => left % right },
};

/** Arithmetic on two integers or two floating-point numbers of one type. */
export function numberArithmetic(
  operator: ArithmeticOperator,
  left: TypedExpression,
  right: TypedExpression,
  mode: CastMode,
): TypedExpression {
  switch (operator) {
    case "+":
    case "-":
    case "*":
      return calculate(OPERATIONS[operator], left, right, mode);
    case "/":
    case "div": {
      const divisor = nonZeroDivisor(left, right, "quotient", mode);
      return calculate(OPERATIONS[operator], left, divisor, mayBeMinusOne(right) ? mode : "ansi");
    }
    case "%":
      return remainder(left, right, mode);
    case "pmod":
      return positiveRemainder(left, right, mode);
  }
}

function positiveRemainder(left: TypedExpression, right: TypedExpression, mode: CastMode): TypedExpression {
  const { type } = left;
  const rest = remainder(left, right, mode);
  // Java adds in ints at least, and lets the sum wrap around.
  const sum = isFloating(type)
    ? sql`(${rest} + ${right})`
    : wrappedSql(sql`${widenedSql(rest, type)} + ${right}`, type.kind === "long" ? type : types.int);
  const isPositive = isIntegral(type) && right.kind === "constant" && Number(right.value) > 0;
  const raised = isPositive ? sql`${rest} + ${right}` : sql`${sum} % ${right}`;
  return nativeAs(type, sql`CASE WHEN ${rest} < 0 THEN ${raised} ELSE ${rest} END`);
}

function remainder(left: TypedExpression, right: TypedExpression, mode: CastMode): TypedExpression {
  const divisor = nonZeroDivisor(left, right, "remainder", mode);
  if (isFloating(left.type) || !mayBeMinusOne(right))
    return calculate(OPERATIONS["%"], left, divisor, "ansi");
  // DuckDB calls the least integer modulo -1 an overflow.
  return nativeAs(left.type, sql`${left} % CASE WHEN ${right} = -1 THEN 1 ELSE ${divisor} END`);
}

function mayBeMinusOne(divisor: TypedExpression): boolean {
  return divisor.kind !== "constant" || Number(divisor.value) === -1;
}

function calculate(
  operation: Operation,
  left: TypedExpression,
  right: TypedExpression,
  mode: CastMode,
): TypedExpression {
  const { type } = left;
  const compute = (first: Value, second: Value): Value => computeValue(operation, first, second, type, mode);
  const known = folded({ name: "arithmetic", args: [left, right], type, compute });
  if (known) return known;
  // DuckDB's own overflow check is ANSI's.
  if (mode === "ansi" && isIntegral(type) && operation.checked)
    return { ...native(type, sql`${operation.checked}(${left}, ${right})`), mayOverflow: true };
  if (mode === "ansi" || isFloating(type)) return native(type, sql`${left} ${operation.symbol} ${right}`);
  const wide = sql`${widenedSql(left, type)} ${operation.symbol} ${right}`;
  return mode === "try" ? narrowedOrNull(type, wide) : native(type, wrappedSql(wide, type));
}

function computeValue(
  { compute }: Operation,
  left: Value,
  right: Value,
  type: DataType,
  mode: CastMode,
): Value {
  if (isFloating(type)) {
    const result = compute(left as number, right as number);
    return type.kind === "float" ? Math.fround(result) : result;
  }
  const computeWhole = compute as unknown as (left: bigint, right: bigint) => bigint;
  return checkedIntegral(computeWhole(BigInt(left as number), BigInt(right as number)), type, mode);
}

/** A whole number as a value of the type. One too large is an error, wraps around, or is NULL. */
export function checkedIntegral(whole: bigint, type: DataType, mode: CastMode): Value {
  if (mode === "legacy" || fitsIntegral(whole, type)) return wrappedValue(whole, type);
  if (mode === "try") return null;
  throw overflowError(String(whole));
}

export function overflowError(result: string): KindlingError {
  return new KindlingError("ARITHMETIC_OVERFLOW", `The result ${result} overflows. ${ansiRemedy()}`);
}
