import type { DataType } from "../../plan/data-type.ts";
import {
  childTypes,
  isFloating,
  isIntegral,
  isNested,
  isNumeric,
  microsecondType,
  types,
} from "../../plan/data-type.ts";
import type { KindlingError } from "../../plan/errors.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { magnitude } from "../../values/whole-numbers.ts";
import { cast } from "../casts/cast.ts";
import type { CastMode } from "../casts/mode.ts";
import type { CallContext } from "../core/context.ts";
import { typeMismatch } from "../core/errors.ts";
import { promoteString, tightestType, widerDecimal } from "./coercion.ts";
import { asDecimal } from "./decimals.ts";

export type Operands = readonly [left: TypedExpression, right: TypedExpression];

/** The types that an operator takes. */
export interface OperandRule {
  readonly description: string;
  readonly accepts: (type: DataType) => boolean;
  /** The type of two untyped NULLs. */
  readonly fallback: DataType;
}

export function castBoth(
  [left, right]: Operands,
  type: DataType,
  context: CallContext,
  mode?: CastMode,
): Operands {
  return [cast(left, type, context, mode), cast(right, type, context, mode)];
}

/** Brings an operator's two sides to one type. Two decimals stay as they are, since each one's digits count. */
export function coerceOperands(operands: Operands, rule: OperandRule, context: CallContext): Operands {
  const [left, right] = besideDecimal(operands, context);
  if (left.type.kind === "decimal" && right.type.kind === "decimal" && rule.accepts(left.type))
    return [left, right];
  const tightest = tightestType(left.type, right.type, context);
  const type = tightest?.kind === "null" ? rule.fallback : tightest;
  if (!type || !rule.accepts(type)) throw operandMismatch(operands, rule.description, context);
  return castBoth([left, right], type, context);
}

/** Converts a string that stands in arithmetic: to suit the other side with ANSI, and to a double without. */
export function promoteStrings(operands: Operands, context: CallContext, mode?: CastMode): Operands {
  const [left, right] = operands;
  if (context.ansi) {
    const type = promoteString(left.type, right.type, context);
    return type ? castBoth(operands, type, context, mode) : operands;
  }
  const toNumber = (side: TypedExpression): TypedExpression =>
    side.type.kind === "string" ? cast(side, types.double, context, mode) : side;
  return [toNumber(left), toNumber(right)];
}

/** Brings the two sides of a comparison to one type. */
export function coerceCompared(operands: Operands, context: CallContext): Operands {
  const [left, right] = besideDecimal(operands, context);
  const type =
    stringComparedAs(left.type, right.type, context) ??
    tightestType(left.type, right.type, context) ??
    widerDecimal(left.type, right.type) ??
    (sameShape(left.type, right.type) ? left.type : undefined);
  if (!type) throw operandMismatch(operands, "comparable", context);
  return castBoth([left, right], type, context);
}

/** Equality of types that ignores the names of fields. */
export function sameShape(left: DataType, right: DataType): boolean {
  if (!isNested(left) || left.kind !== right.kind) return sameType(left, right);
  const [parts, others] = [childTypes(left), childTypes(right)];
  return parts.length === others.length && parts.every((part, at) => sameShape(part, others[at]!));
}

function stringComparedAs(left: DataType, right: DataType, context: CallContext): DataType | undefined {
  if (context.ansi) return promoteString(left, right, context);
  if (left.kind !== "string" && right.kind !== "string") return undefined;
  const other = left.kind === "string" ? right : left;
  if (other.kind === "decimal") return types.double;
  const isConvertible = isNumeric(other) || CONVERTED_FROM_STRING.includes(microsecondType(other).kind);
  return isConvertible ? other : undefined;
}

const CONVERTED_FROM_STRING: readonly DataType["kind"][] = [
  "boolean",
  "binary",
  "date",
  "time",
  "timestamp",
  "timestampNtz",
];

/** Beside a decimal, an integer becomes a decimal too, and a float makes both sides doubles. */
function besideDecimal(operands: Operands, context: CallContext): Operands {
  if (!operands.some(({ type }) => type.kind === "decimal")) return operands;
  if (operands.some(({ type }) => isFloating(type))) return castBoth(operands, types.double, context);
  const toDecimal = (side: TypedExpression): TypedExpression =>
    isIntegral(side.type)
      ? cast(side, literalDecimal(side, context) ?? asDecimal(side.type)!, context)
      : side;
  return [toDecimal(operands[0]), toDecimal(operands[1])];
}

/** An integer literal takes only the digits that it has. A constant that was folded has another label. */
function literalDecimal(side: TypedExpression, context: CallContext): DataType | undefined {
  if (side.kind !== "constant" || side.value === null || side.type.kind === "byte") return undefined;
  const whole = BigInt(side.value as number | bigint);
  const isLiteral = !side.origin && (side.label ?? String(whole)) === String(whole);
  if (!isLiteral || context.get("spark.sql.legacy.literal.pickMinimumPrecision") === "false")
    return undefined;
  return types.decimal(String(magnitude(whole)).length, 0);
}

function operandMismatch([left, right]: Operands, expected: string, { name }: CallContext): KindlingError {
  const [first, second] = [simpleString(left.type), simpleString(right.type)];
  if (sameType(left.type, right.type)) {
    return typeMismatch("BINARY_OP_WRONG_TYPE", `${name} needs ${expected} values, not ${first}. Cast them.`);
  }
  return typeMismatch(
    "BINARY_OP_DIFF_TYPES",
    `${name} cannot take ${first} and ${second}. Cast one of them.`,
  );
}
