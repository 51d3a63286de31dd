import type { DataType, DecimalType, Field } from "../../plan/data-type.ts";
import { isFloating, isIntegral, isNested, isNumeric, MAX_PRECISION, types } from "../../plan/data-type.ts";
import { sameName } from "../../plan/names.ts";
import type { Settings } from "../../plan/settings.ts";
import { sameType } from "../../plan/type-text.ts";

const NUMERIC_PRECEDENCE: readonly DataType["kind"][] = [
  "byte",
  "short",
  "integer",
  "long",
  "float",
  "double",
];
const DATETIME_PRECEDENCE: readonly DataType["kind"][] = ["date", "timestampNtz", "timestamp"];
const INTEGRAL_DIGITS = { byte: 3, short: 5, integer: 10, long: 20 };

/** Whether Spark casts an argument to a parameter's type without being asked. */
export function canCastImplicitly(from: DataType, to: DataType, _settings: Settings): boolean {
  if (from.kind === "null" || sameType(from, to)) return true;
  if (from.kind === "array" && to.kind === "array")
    return canCastImplicitly(from.element, to.element, _settings);
  if (isNested(from) || isNested(to)) return false;
  if (from.kind === "string" || to.kind === "string") return true;
  if (isNumeric(from) && isNumeric(to)) return true;
  return DATETIME_PRECEDENCE.includes(from.kind) && DATETIME_PRECEDENCE.includes(to.kind);
}

/** The decimal type that holds every value of an integral or decimal type. */
export function asDecimal(type: DataType): DecimalType | undefined {
  if (type.kind === "decimal") return type;
  return isIntegral(type) ? types.decimal(INTEGRAL_DIGITS[type.kind], 0) : undefined;
}

/** The type in which values of all the types can stand together: in a CASE, a union or an array. */
export function commonType(all: readonly DataType[], settings: Settings): DataType | undefined {
  let common: DataType | undefined = types.null;
  for (const type of all) common &&= widerType(common, type, settings);
  return common;
}

export function widerType(left: DataType, right: DataType, settings: Settings): DataType | undefined {
  if (left.kind === "null") return right;
  if (right.kind === "null") return left;
  if (isNested(left) || isNested(right)) return widerNested(left, right, settings);
  if (sameType(left, right)) return left;
  if (isNumeric(left) && isNumeric(right)) return widerNumeric(left, right, settings);
  if (left.kind === "string") return withString(right, settings);
  if (right.kind === "string") return withString(left, settings);
  return later(DATETIME_PRECEDENCE, left, right);
}

function later(
  precedence: readonly DataType["kind"][],
  left: DataType,
  right: DataType,
): DataType | undefined {
  const [leftAt, rightAt] = [precedence.indexOf(left.kind), precedence.indexOf(right.kind)];
  if (leftAt < 0 || rightAt < 0) return undefined;
  return leftAt > rightAt ? left : right;
}

function withString(other: DataType, { ansi }: Settings): DataType | undefined {
  if (!ansi) return other.kind === "boolean" || other.kind === "binary" ? undefined : types.string;
  if (isIntegral(other)) return types.long;
  return isNumeric(other) ? types.double : other;
}

function widerNumeric(left: DataType, right: DataType, { ansi }: Settings): DataType | undefined {
  if (left.kind !== "decimal" && right.kind !== "decimal") {
    const wider = later(NUMERIC_PRECEDENCE, left, right);
    return ansi && wider && isFloating(wider) ? types.double : wider;
  }
  const [first, second] = [asDecimal(left), asDecimal(right)];
  if (!first || !second) return types.double;
  const digits = Math.max(first.precision - first.scale, second.precision - second.scale);
  const scale = Math.min(Math.max(first.scale, second.scale), MAX_PRECISION - digits);
  return types.decimal(digits + scale, scale);
}

function widerNested(left: DataType, right: DataType, settings: Settings): DataType | undefined {
  if (left.kind === "array" && right.kind === "array") {
    const element = widerType(left.element, right.element, settings);
    return element && types.array(element, left.containsNull || right.containsNull);
  }
  if (left.kind === "map" && right.kind === "map") {
    const key = widerType(left.key, right.key, settings);
    const value = widerType(left.value, right.value, settings);
    return key && value && types.map(key, value, left.valueContainsNull || right.valueContainsNull);
  }
  if (left.kind !== "struct" || right.kind !== "struct" || left.fields.length !== right.fields.length)
    return undefined;
  const fields: Field[] = [];
  for (const [at, member] of left.fields.entries()) {
    const other = right.fields[at]!;
    const type = sameName(member.name, other.name) ? widerType(member.type, other.type, settings) : undefined;
    if (!type) return undefined;
    fields.push({ ...member, type, nullable: member.nullable || other.nullable });
  }
  return types.struct(fields);
}
