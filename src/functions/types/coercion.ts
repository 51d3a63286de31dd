import type { DataType, Field } from "../../plan/data-type.ts";
import {
  isFloating,
  isIntegral,
  isNanoTimestamp,
  isNested,
  isNumeric,
  MAX_PRECISION,
  microsecondType,
  types,
  withPrecision,
} from "../../plan/data-type.ts";
import { sameName } from "../../plan/names.ts";
import type { Settings } from "../../plan/settings.ts";
import { sameType } from "../../plan/type-text.ts";
import { widerInterval } from "../../values/datetime/intervals.ts";
import { canCast, isAnsiInterval, isDatetime, mayCastToNull, NUMERIC_PRECEDENCE } from "../casts/rules.ts";
import { asDecimal, holdsExactly, wholeDigits } from "./decimals.ts";

type Merge = (left: DataType, right: DataType, settings: Settings) => DataType | undefined;

const DATETIME_PRECEDENCE: readonly DataType["kind"][] = ["date", "timestampNtz", "timestamp"];

/** Whether Spark casts an argument to a parameter's type without being asked. */
export function canCastImplicitly(from: DataType, to: DataType, settings: Settings): boolean {
  if (from.kind === "string" && !isNested(to)) {
    if (settings.ansi) return to.kind !== "calendarInterval" && canCast(from, to, "ansi");
    return isNumeric(to) || isDatetime(to) || ["string", "binary", "time"].includes(to.kind);
  }
  if (settings.ansi)
    return canStore(from, to) || (from.kind === "time" && isDatetime(to) && to.kind !== "date");
  if (from.kind === "array" && to.kind === "array")
    return canCastImplicitly(from.element, to.element, settings);
  if (from.kind === "map" && to.kind === "map") {
    return canCastImplicitly(from.key, to.key, settings) && canCastImplicitly(from.value, to.value, settings);
  }
  if (from.kind === "struct" || from.kind === "calendarInterval") return sameType(from, to);
  return canStore(from, to);
}

/** Whether a value may be inserted into a column of another type, by ANSI's rule of store assignment. */
export function canStore(from: DataType, to: DataType): boolean {
  if (from.kind === "null" || sameType(from, to)) return true;
  if (from.kind === "array" && to.kind === "array") return canStore(from.element, to.element);
  if (from.kind === "map" && to.kind === "map")
    return canStore(from.key, to.key) && canStore(from.value, to.value);
  if (from.kind === "struct" && to.kind === "struct") {
    return (
      from.fields.length === to.fields.length &&
      from.fields.every((member, at) => canStore(member.type, to.fields[at]!.type))
    );
  }
  if (to.kind === "string") return !isNested(from);
  if (from.kind === "time" && to.kind === "time") return from.precision <= to.precision;
  if (isNanoTimestamp(to)) return isNanoTimestamp(from) ? from.precision <= to.precision : isDatetime(from);
  if (isNanoTimestamp(from)) return to.kind === "date";
  return from.kind === to.kind || (isNumeric(from) && isNumeric(to)) || (isDatetime(from) && isDatetime(to));
}

/** The type in which values of all the types can stand together: in a CASE, a union or an array. */
export function commonType(all: readonly DataType[], settings: Settings): DataType | undefined {
  // Without ANSI, a string takes in types that have nothing in common with each other, so it goes first.
  const ordered = settings.ansi
    ? all
    : [...all.filter(holdsStrings), ...all.filter((type) => !holdsStrings(type))];
  return mergeAll(ordered, widerType, settings);
}

/** Like `commonType`, but a string meets only strings. */
export function commonTypeWithoutStrings(all: readonly DataType[], settings: Settings): DataType | undefined {
  return mergeAll(all, widerTypeWithoutStrings, settings);
}

export function widerType(left: DataType, right: DataType, settings: Settings): DataType | undefined {
  return (
    tightestType(left, right, settings) ??
    widerDecimal(left, right) ??
    promoteString(left, right, settings) ??
    mergeNested(left, right, widerType, settings)
  );
}

function widerTypeWithoutStrings(left: DataType, right: DataType, settings: Settings): DataType | undefined {
  return (
    tightestType(left, right, settings) ??
    widerDecimal(left, right) ??
    mergeNested(left, right, widerTypeWithoutStrings, settings)
  );
}

/** The common type that needs neither a string's conversion nor a new decimal type. */
export function tightestType(left: DataType, right: DataType, settings: Settings): DataType | undefined {
  if (left.kind === "null") return right;
  if (right.kind === "null") return left;
  if (isNested(left) || isNested(right)) return mergeNested(left, right, tightestType, settings);
  if (sameType(left, right)) return left;
  if (left.kind === "decimal" && isIntegral(right))
    return holdsExactly(left, asDecimal(right)!) ? left : undefined;
  if (right.kind === "decimal" && isIntegral(left)) return tightestType(right, left, settings);
  if (left.kind === "time" && right.kind === "time") return left.precision > right.precision ? left : right;
  if (isNanoTimestamp(left) || isNanoTimestamp(right)) return finerTimestamp(left, right);
  if (isAnsiInterval(left) && isAnsiInterval(right) && left.kind === right.kind)
    return widerInterval(left, right);
  const wider = later(NUMERIC_PRECEDENCE, left, right) ?? later(DATETIME_PRECEDENCE, left, right);
  // A float cannot hold every int, so ANSI goes past it.
  return settings.ansi && wider?.kind === "float" ? types.double : wider;
}

function finerTimestamp(left: DataType, right: DataType): DataType | undefined {
  const coarse = later(DATETIME_PRECEDENCE, microsecondType(left), microsecondType(right));
  const precisions = [left, right].filter(isNanoTimestamp).map(({ precision }) => precision);
  return coarse && withPrecision(coarse, Math.max(...precisions));
}

/** The type for a decimal and another number. Past 38 digits, the fraction gives way. */
export function widerDecimal(left: DataType, right: DataType): DataType | undefined {
  if (left.kind !== "decimal" && right.kind !== "decimal") return undefined;
  if (isFloating(left) || isFloating(right)) return types.double;
  const [first, second] = [asDecimal(left), asDecimal(right)];
  if (!first || !second) return undefined;
  const digits = Math.max(wholeDigits(first), wholeDigits(second));
  const scale = Math.min(Math.max(first.scale, second.scale), MAX_PRECISION - digits);
  return types.decimal(digits + scale, scale);
}

/** The type for a string and an atomic type: the other's with ANSI, and string without. */
export function promoteString(left: DataType, right: DataType, { ansi }: Settings): DataType | undefined {
  if (left.kind !== "string" && right.kind !== "string") return undefined;
  const other = left.kind === "string" ? right : left;
  if (isNested(other) || other.kind === "calendarInterval") return undefined;
  if (!ansi) return other.kind === "boolean" || other.kind === "binary" ? undefined : types.string;
  if (other.kind === "null") return types.string;
  if (isAnsiInterval(other)) return undefined;
  if (isIntegral(other)) return types.long;
  return isNumeric(other) ? types.double : other;
}

function mergeAll(all: readonly DataType[], merge: Merge, settings: Settings): DataType | undefined {
  let common: DataType | undefined = types.null;
  for (const type of all) common &&= merge(common, type, settings);
  return common;
}

function holdsStrings(type: DataType): boolean {
  return type.kind === "array" ? holdsStrings(type.element) : type.kind === "string";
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

function mergeNested(
  left: DataType,
  right: DataType,
  merge: Merge,
  settings: Settings,
): DataType | undefined {
  const mergeParts = (
    one: DataType,
    other: DataType,
  ): { type: DataType; gainsNulls: boolean } | undefined => {
    const type = merge(one, other, settings);
    return type && { type, gainsNulls: mayCastToNull(one, type) || mayCastToNull(other, type) };
  };
  if (left.kind === "array" && right.kind === "array") {
    const element = mergeParts(left.element, right.element);
    return (
      element && types.array(element.type, left.containsNull || right.containsNull || element.gainsNulls)
    );
  }
  if (left.kind === "map" && right.kind === "map") {
    const key = mergeParts(left.key, right.key);
    const value = mergeParts(left.value, right.value);
    if (!key || key.gainsNulls || !value) return undefined;
    return types.map(
      key.type,
      value.type,
      left.valueContainsNull || right.valueContainsNull || value.gainsNulls,
    );
  }
  if (left.kind !== "struct" || right.kind !== "struct" || left.fields.length !== right.fields.length) {
    return undefined;
  }
  const fields: Field[] = [];
  for (const [at, member] of left.fields.entries()) {
    const other = right.fields[at]!;
    const merged = sameName(member.name, other.name) ? mergeParts(member.type, other.type) : undefined;
    if (!merged) return undefined;
    fields.push({
      ...member,
      type: merged.type,
      nullable: member.nullable || other.nullable || merged.gainsNulls,
    });
  }
  return types.struct(fields);
}
