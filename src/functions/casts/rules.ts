import type { DataType, DayTimeIntervalType, YearMonthIntervalType } from "../../plan/data-type.ts";
import {
  childTypes,
  containsType,
  isFloating,
  isIntegral,
  isNanoTimestamp,
  isNested,
  isNumeric,
  microsecondType,
  types,
} from "../../plan/data-type.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import { typeMismatch } from "../core/errors.ts";
import { asDecimal, holdsExactly, holdsRounded } from "../types/decimals.ts";
import type { CastMode } from "./mode.ts";

export const NUMERIC_PRECEDENCE: readonly DataType["kind"][] = [
  "byte",
  "short",
  "integer",
  "long",
  "float",
  "double",
];

export function isDatetime({ kind }: DataType): boolean {
  return kind === "date" || kind === "timestamp" || kind === "timestampNtz";
}

export function isAnsiInterval(type: DataType): type is YearMonthIntervalType | DayTimeIntervalType {
  return type.kind === "yearMonthInterval" || type.kind === "dayTimeInterval";
}

export function isTemporal(type: DataType): boolean {
  return (
    isDatetime(microsecondType(type)) ||
    isAnsiInterval(type) ||
    type.kind === "time" ||
    type.kind === "calendarInterval"
  );
}

/** Throws unless Spark has the cast. */
export function checkCast(from: DataType, to: DataType, mode: CastMode): void {
  if (canCast(from, to, mode)) return;
  const problem = `Cannot cast ${simpleString(from)} to ${simpleString(to)}`;
  if (from.kind === "date" && isNumeric(to)) {
    throw typeMismatch("CAST_WITH_FUNC_SUGGESTION", `${problem}. Use unix_date.`);
  }
  if (isNumeric(from) && to.kind === "date") {
    throw typeMismatch("CAST_WITH_FUNC_SUGGESTION", `${problem}. Use date_from_unix_date.`);
  }
  if (mode === "ansi" && canCast(from, to, "legacy")) {
    throw typeMismatch(
      "CAST_WITH_CONF_SUGGESTION",
      `${problem}. To allow it, set spark.sql.ansi.enabled to false.`,
    );
  }
  throw typeMismatch("CAST_WITHOUT_SUGGESTION", `${problem}.`);
}

/** Throws if a cast that the user wrote would put a part that may be NULL where the type says NOT NULL. */
export function checkKeepsNulls(from: DataType, to: DataType): void {
  if (from.kind !== to.kind) return;
  const targets = partsOf(to);
  partsOf(from).forEach(({ type, nullable }, at) => {
    const target = targets[at];
    if (!target) return;
    if (nullable && !target.nullable) {
      throw typeMismatch(
        "CAST_WITHOUT_SUGGESTION",
        `Cannot cast a part of ${simpleString(from)} that may be NULL to one that may not. Make the target's nullable.`,
      );
    }
    checkKeepsNulls(type, target.type);
  });
}

function partsOf(type: DataType): readonly { type: DataType; nullable: boolean }[] {
  if (type.kind === "array") return [{ type: type.element, nullable: type.containsNull }];
  if (type.kind === "map") return [{ type: type.value, nullable: type.valueContainsNull }];
  return type.kind === "struct" ? type.fields : [];
}

export function canCast(from: DataType, to: DataType, mode: CastMode): boolean {
  if (from.kind === "null" || to.kind === "string" || sameType(from, to)) return true;
  if (from.kind === "variant") return fitsVariant(to);
  if (to.kind === "variant") {
    return (
      fitsVariant(from) &&
      !containsType(from, (part) => part.kind === "map" || part.kind === "struct" || isNanoTimestamp(part))
    );
  }
  if (isNested(from) || isNested(to)) return canCastNested(from, to, mode);
  return canCastAtomic(from, to) || (mode === "legacy" && isLegacyCast(from, to));
}

function canCastAtomic(from: DataType, to: DataType): boolean {
  if (from.kind === "string") return to.kind !== "null";
  if (isNanoTimestamp(from) || isNanoTimestamp(to))
    return [from, to].every((type) => isDatetime(microsecondType(type)) || type.kind === "time");
  if (from.kind === to.kind || (isDatetime(from) && isDatetime(to))) return true;
  if (isNumeric(from) && (isNumeric(to) || to.kind === "boolean" || to.kind === "timestamp")) return true;
  if (isNumeric(to) && (from.kind === "boolean" || from.kind === "timestamp")) return true;
  if (from.kind === "time" && (to.kind === "timestamp" || to.kind === "timestampNtz")) return true;
  if (to.kind === "time") return from.kind === "timestamp" || from.kind === "timestampNtz";
  if (asDecimal(to)) return isAnsiInterval(from) || from.kind === "time";
  return isAnsiInterval(to) && asDecimal(from) !== undefined;
}

function isLegacyCast(from: DataType, to: DataType): boolean {
  if (to.kind === "binary") return isIntegral(from);
  if (to.kind === "boolean") return from.kind === "date" || from.kind === "timestamp";
  return (from.kind === "boolean" && to.kind === "timestamp") || (from.kind === "date" && isNumeric(to));
}

function canCastNested(from: DataType, to: DataType, mode: CastMode): boolean {
  if (from.kind !== to.kind) return false;
  if (from.kind === "map" && to.kind === "map" && mode !== "ansi") {
    const mayLoseKey = mode === "try" ? !isUpcast(from.key, to.key) : mayCastToNull(from.key, to.key);
    if (mayLoseKey) return false;
  }
  const [parts, targets] = [childTypes(from), childTypes(to)];
  return parts.length === targets.length && parts.every((part, at) => canCast(part, targets[at]!, mode));
}

function fitsVariant(type: DataType): boolean {
  return !containsType(
    type,
    (part) =>
      (isTemporal(part) && !isDatetime(microsecondType(part))) ||
      (part.kind === "map" && part.key.kind !== "string"),
  );
}

/** Whether Spark's schema says that the cast may turn a value into NULL, which it says even in ANSI mode. */
export function mayCastToNull(from: DataType, to: DataType): boolean {
  if (from.kind === "null" || sameType(from, to)) return false;
  if (from.kind === "variant") return true;
  if (from.kind === "string") return to.kind !== "binary";
  if (to.kind === "string") return false;
  if (to.kind === "date") return microsecondType(from).kind !== "timestamp";
  if (from.kind === "date") return microsecondType(to).kind !== "timestamp";
  if (to.kind === "timestamp") return isFloating(from);
  if (to.kind === "decimal") {
    const digits = from.kind === "boolean" ? types.decimal(1, 0) : asDecimal(from);
    return !digits || !holdsRounded(to, digits);
  }
  if (!isIntegral(to)) return false;
  if (from.kind === "timestamp") return to.kind !== "long";
  if (from.kind === "time") return to.kind === "byte" || to.kind === "short";
  return isFloating(from) || from.kind === "decimal";
}

/** Whether the cast only widens, so that it cannot fail. */
export function isUpcast(from: DataType, to: DataType): boolean {
  if (from.kind === "null" || sameType(from, to)) return true;
  if (isNested(from)) {
    const [parts, targets] = [childTypes(from), childTypes(to)];
    const isAlike = from.kind === to.kind && parts.length === targets.length;
    return isAlike && parts.every((part, at) => isUpcast(part, targets[at]!));
  }
  if (to.kind === "string" || (from.kind === "string" && to.kind === "binary")) return true;
  if (isDatetime(from) && isDatetime(to)) return to.kind !== "date";
  if (isAnsiInterval(from)) return from.kind === to.kind;
  const [digits, room] = [asDecimal(from), asDecimal(to)];
  if (digits && room && (from.kind === "decimal" || to.kind === "decimal")) {
    return holdsExactly(room, digits) && (to.kind === "decimal" || digits.precision < room.precision);
  }
  if ([from.kind, to.kind].sort().join() === "long,timestamp") return true;
  const fromAt = NUMERIC_PRECEDENCE.indexOf(from.kind);
  return fromAt >= 0 && fromAt < NUMERIC_PRECEDENCE.indexOf(to.kind);
}
