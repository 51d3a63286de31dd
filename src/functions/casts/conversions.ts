import type { DataType, DecimalType } from "../../plan/data-type.ts";
import { isFloating, isIntegral, MAX_PRECISION, types } from "../../plan/data-type.ts";
import { ansiRemedy, KindlingError } from "../../plan/errors.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Value } from "../../plan/value.ts";
import {
  decimalText,
  doubleText,
  parseDecimal,
  parseDouble,
  parseFloat32,
  scientificDecimalText,
} from "../../values/number-text.ts";
import { parseBoolean, trimAll } from "../../values/plain-text.ts";
import { valueText } from "../../values/value-text.ts";
import {
  bitsOf,
  fitsIntegral,
  integralOrNothing,
  magnitude,
  powerOfTen,
  rescale,
  saturated,
  twosComplement,
  wrappedValue,
} from "../../values/whole-numbers.ts";
import { checkedDecimal } from "../types/decimals.ts";
import type { CastMode } from "./mode.ts";

/** One cast among numbers, booleans, strings and binary. */
export interface Conversion {
  readonly from: DataType;
  readonly to: DataType;
  readonly mode: CastMode;
}

/** Casts a value that is not NULL. */
export function convertValue(value: Value, conversion: Conversion): Value {
  const { from, to, mode } = conversion;
  if (to.kind === "string") {
    if (from.kind === "decimal" && mode !== "ansi") return scientificDecimalText(value as bigint, from.scale);
    return valueText(value, from, { timeZone: "UTC", purpose: "cast" });
  }
  if (from.kind === "string") return parseText(value as string, conversion);
  const number = typeof value === "boolean" ? Number(value) : (value as number | bigint);
  if (to.kind === "boolean") return Number(number) !== 0;
  if (to.kind === "binary") return twosComplement(BigInt(number), bitsOf(from) / 8);
  if (to.kind === "decimal") return toDecimal(number, to, conversion);
  if (isIntegral(to)) return toIntegral(number, conversion);
  if (typeof number === "number") return to.kind === "float" ? Math.fround(number) : number;
  const digits = decimalText(number, from.kind === "decimal" ? from.scale : 0);
  return to.kind === "float" ? parseFloat32(digits)! : Number(digits);
}

function toIntegral(number: number | bigint, { from, to, mode }: Conversion): Value {
  if (isFloating(from) && mode === "legacy") {
    // Java saturates at the ends of an int or a long, and only then drops the high bits.
    return wrappedValue(saturated(number, to.kind === "long" ? to : types.int), to);
  }
  const whole = truncated(number, from);
  if (whole !== undefined && (mode === "legacy" || fitsIntegral(whole, to))) return wrappedValue(whole, to);
  if (mode === "try") return null;
  const shown = valueText(number, from, { timeZone: "UTC", purpose: "cast" });
  throw new KindlingError(
    "CAST_OVERFLOW",
    `${shown} does not fit ${simpleString(to)}. ${ansiRemedy("try_cast")}`,
  );
}

function truncated(number: number | bigint, from: DataType): bigint | undefined {
  if (typeof number === "bigint") return from.kind === "decimal" ? number / powerOfTen(from.scale) : number;
  // Spark compares as doubles, where the greatest long is 2^63.
  if (number === 2 ** 63) return saturated(number, types.long);
  return Number.isFinite(number) ? BigInt(Math.trunc(number)) : undefined;
}

function toDecimal(number: number | bigint, to: DecimalType, { from, mode }: Conversion): Value {
  // A double counts as its text, not as its binary value. NaN and infinity have no digits.
  const digits = isFloating(from)
    ? parseDecimal(doubleText(number as number))
    : { unscaled: BigInt(number), scale: from.kind === "decimal" ? from.scale : 0 };
  return digits ? checkedDecimal(rescale(digits.unscaled, digits.scale, to.scale), to, mode) : null;
}

function parseText(text: string, { to, mode }: Conversion): Value {
  const parsed = parseAs(to, text, mode);
  if (parsed !== undefined || mode !== "ansi") return parsed ?? null;
  throw new KindlingError(
    "CAST_INVALID_INPUT",
    `${JSON.stringify(text)} is not a valid ${simpleString(to)}. ${ansiRemedy("try_cast")}`,
  );
}

/** `undefined` for text that is malformed. */
function parseAs(to: DataType, text: string, mode: CastMode): Value | undefined {
  switch (to.kind) {
    case "binary":
      return Buffer.from(text, "utf8");
    case "boolean":
      return parseBoolean(text);
    case "float":
      return parseFloat32(text);
    case "double":
      return parseDouble(text);
    case "decimal":
      return parseToDecimal(text, to, mode);
    default:
      return parseToIntegral(trimAll(text), to, mode);
  }
}

function parseToIntegral(text: string, to: DataType, mode: CastMode): Value | undefined {
  const pattern = mode === "legacy" ? /^([+-]?)(?=.)(\d*)(?:\.\d*)?$/ : /^([+-]?)(\d+)$/;
  const [matched, sign, digits = ""] = pattern.exec(text) ?? [];
  if (matched === undefined || matched === sign) return undefined;
  const whole = sign === "-" ? -BigInt(digits) : BigInt(digits);
  return integralOrNothing(whole, to);
}

function parseToDecimal(text: string, to: DecimalType, mode: CastMode): Value | undefined {
  const digits = parseDecimal(text);
  if (!digits) return undefined;
  if (digits.unscaled === 0n) return 0n;
  if (String(magnitude(digits.unscaled)).length - digits.scale <= MAX_PRECISION) {
    return checkedDecimal(rescale(digits.unscaled, digits.scale, to.scale), to, mode);
  }
  if (mode !== "ansi") return null;
  throw new KindlingError(
    "NUMERIC_OUT_OF_SUPPORTED_RANGE",
    `${JSON.stringify(text)} has more than ${MAX_PRECISION} digits. Cast it to double.`,
  );
}
