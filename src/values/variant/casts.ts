import type { DataType } from "../../plan/data-type.ts";
import {
  isFloating,
  isIntegral,
  isNanoTimestamp,
  isNested,
  microsecondType,
  types,
} from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { MapEntry, Value } from "../../plan/value.ts";
import {
  clockOfMicros,
  floorDivide,
  longOrNothing,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  NANOS_PER_MICRO,
} from "../datetime/calendar.ts";
import { parseDatetime } from "../datetime/parsing.ts";
import { instantOfLocal, localOfInstant, timeZoneOf } from "../datetime/time-zones.ts";
import { fitDecimal, parseJavaDecimal, parseJavaInt, parseJavaLong } from "../java-numbers.ts";
import { decimalText, parseDouble, parseFloat32 } from "../number-text.ts";
import { parseBoolean, trimAll } from "../plain-text.ts";
import { valueText } from "../value-text.ts";
import { integralOrNothing } from "../whole-numbers.ts";
import { decodeVariant } from "./decoding.ts";
import { encodeVariant } from "./encoding.ts";
import { variantJson, variantObject } from "./text.ts";
import type { Variant, VariantScalar } from "./variant.ts";
import { isVariantNull, VARIANT_NULL, variantDecimal, variantScalar } from "./variant.ts";

export interface VariantCast {
  readonly timeZone: string;
  /** Whether a part that does not convert is an error. Otherwise it is null. */
  readonly isStrict: boolean;
}

const SHOWN_LENGTH = 40;

export function variantOfValue(value: Value, type: DataType): Variant {
  if (value === null) return VARIANT_NULL;
  if (isIntegral(type)) return variantScalar(types.long, BigInt(value as number | bigint));
  switch (type.kind) {
    case "variant":
      return decodeVariant(value as Uint8Array);
    case "decimal":
      return variantDecimal(value as bigint, type.scale);
    case "array":
      return {
        kind: "array",
        items: (value as readonly Value[]).map((item) => variantOfValue(item, type.element)),
      };
    case "map":
      return variantObject(
        (value as readonly MapEntry[]).map(([key]) => key as string),
        (value as readonly MapEntry[]).map(([, item]) => variantOfValue(item, type.value)),
      );
    case "struct":
      return variantObject(
        type.fields.map(({ name }) => name),
        type.fields.map((member, at) => variantOfValue((value as readonly Value[])[at]!, member.type)),
      );
    default:
      return variantScalar(type, value);
  }
}

export function valueOfVariant(variant: Variant, to: DataType, how: VariantCast): Value {
  if (to.kind === "variant") return encodeVariant(variant);
  if (isVariantNull(variant)) return null;
  const value = convert(variant, to, how);
  if (value !== undefined || !how.isStrict) return value ?? null;
  throw new KindlingError(
    "INVALID_VARIANT_CAST",
    `The variant ${variantJson(variant, how.timeZone).slice(0, SHOWN_LENGTH)} is not ${simpleString(to)}. Use try_variant_get to get NULL.`,
  );
}

function convert(variant: Variant, to: DataType, how: VariantCast): Value | undefined {
  if (variant.kind === "scalar") return isNested(to) ? undefined : convertScalar(variant, to, how.timeZone);
  if (to.kind === "string") return variantJson(variant, how.timeZone);
  if (variant.kind === "array") {
    return to.kind === "array"
      ? variant.items.map((item) => valueOfVariant(item, to.element, how))
      : undefined;
  }
  if (to.kind === "map")
    return Array.from(variant.fields, ([name, item]) => [name, valueOfVariant(item, to.value, how)]);
  if (to.kind !== "struct") return undefined;
  return to.fields.map(({ name, type }) => {
    const item = variant.fields.get(name);
    return item ? valueOfVariant(item, type, how) : null;
  });
}

/** Follows `try_cast`. */
function convertScalar({ type, value }: VariantScalar, to: DataType, timeZone: string): Value | undefined {
  if (type.kind === to.kind && to.kind !== "decimal") return value;
  if (to.kind === "string") return valueText(value, type, { timeZone, purpose: "cast" });
  switch (type.kind) {
    case "string":
      return fromString(value as string, to, timeZone);
    case "boolean":
      return to.kind === "timestamp" ? undefined : fromExact(value ? 1n : 0n, 0, to);
    case "long":
      return fromExact(value as bigint, 0, to);
    case "decimal":
      return fromExact(value as bigint, type.scale, to);
    case "float":
    case "double":
      return fromFloating(value as number, to);
    case "date":
      return fromLocalTime(BigInt(value as number) * MICROS_PER_DAY, to, timeZone);
    case "timestampNtz":
      return fromLocalTime(value as bigint, to, timeZone);
    case "timestamp":
      return fromInstant(value as bigint, to, timeZone);
    default:
      return undefined;
  }
}

function fromString(text: string, to: DataType, timeZone: string): Value | undefined {
  const trimmed = trimAll(text);
  if (isIntegral(to)) return to.kind === "long" ? parseJavaLong(trimmed) : parseJavaInt(trimmed, to.kind);
  switch (to.kind) {
    case "boolean":
      return parseBoolean(text);
    case "float":
      return parseFloat32(text);
    case "double":
      return parseDouble(text);
    case "decimal":
      return fitDecimal(parseJavaDecimal(trimmed), to);
    case "binary":
      return Buffer.from(text);
    default:
      return parseDatetime(text, to, timeZone);
  }
}

function fromExact(unscaled: bigint, scale: number, to: DataType): Value | undefined {
  const unit = 10n ** BigInt(scale);
  if (isIntegral(to)) return integralOrNothing(unscaled / unit, to);
  if (to.kind === "boolean") return unscaled !== 0n;
  if (to.kind === "timestamp") return longOrNothing((unscaled * MICROS_PER_SECOND) / unit);
  return isFloating(to) || to.kind === "decimal"
    ? fromString(decimalText(unscaled, scale), to, "UTC")
    : undefined;
}

function fromFloating(value: number, to: DataType): Value | undefined {
  if (to.kind === "boolean") return value !== 0;
  if (isFloating(to)) return to.kind === "float" ? Math.fround(value) : value;
  if (!Number.isFinite(value)) return undefined;
  if (isIntegral(to)) return integralOrNothing(BigInt(Math.trunc(value)), to);
  if (to.kind === "timestamp") return fromFloating(value * 1e6, types.long);
  return to.kind === "decimal" ? fitDecimal(parseJavaDecimal(String(value)), to) : undefined;
}

function fromLocalTime(local: bigint, to: DataType, timeZone: string): Value | undefined {
  if (isNanoTimestamp(to))
    return (fromLocalTime(local, microsecondType(to), timeZone) as bigint) * NANOS_PER_MICRO;
  if (to.kind === "date") return clockOfMicros(local).days;
  if (to.kind === "timestamp") return instantOfLocal(local, timeZoneOf(timeZone));
  return to.kind === "timestampNtz" ? local : undefined;
}

function fromInstant(instant: bigint, to: DataType, timeZone: string): Value | undefined {
  if (to.kind === "timestampLtzNanos") return instant * NANOS_PER_MICRO;
  if (isIntegral(to)) return integralOrNothing(floorDivide(instant, MICROS_PER_SECOND), to);
  if (isFloating(to) || to.kind === "decimal") return fromExact(instant, 6, to);
  return fromLocalTime(localOfInstant(instant, timeZoneOf(timeZone)), to, timeZone);
}
