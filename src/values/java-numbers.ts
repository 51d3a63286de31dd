// Java's own number parsers, which Spark's file readers use. They are stricter than Spark's casts.
import type { DecimalType, IntegralKind } from "../plan/data-type.ts";
import { decimalText } from "./number-text.ts";

/** A `BigDecimal`. */
export interface ExactNumber {
  readonly unscaled: bigint;
  /** Negative where the text has a positive exponent. */
  readonly scale: number;
  readonly precision: number;
}

const WHOLE = /^[+-]?\d+$/;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,9}))?$/i;
const FLOATING =
  /^[\0- ]*([+-]?(?:NaN|Infinity)|[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(?:(?<![Ny])[fFdD])?[\0- ]*$/;
const HEX_FLOATING = /^[\0- ]*([+-]?)0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)p([+-]?\d+)[fd]?[\0- ]*$/i;
const LIMITS = { byte: 2 ** 7, short: 2 ** 15, integer: 2 ** 31 };

export function parseJavaInt(
  text: string,
  kind: Exclude<IntegralKind, "long"> = "integer",
): number | undefined {
  const value = WHOLE.test(text) ? Number(text) : NaN;
  return value >= -LIMITS[kind] && value < LIMITS[kind] ? value | 0 : undefined;
}

export function parseJavaLong(text: string): bigint | undefined {
  if (!WHOLE.test(text)) return undefined;
  const value = BigInt(text);
  return text.length < 19 || BigInt.asIntN(64, value) === value ? value : undefined;
}

export function parseJavaDouble(text: string): number | undefined {
  const plain = FLOATING.exec(text);
  if (plain) return Number(plain[1]);
  const [, sign, whole, fraction = "", exponent] = HEX_FLOATING.exec(text) ?? [];
  if (exponent === undefined) return undefined;
  const magnitude = parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  return sign === "-" ? -magnitude : magnitude;
}

export function parseJavaDecimal(text: string): ExactNumber | undefined {
  const [, sign, whole, fraction = "", exponent = 0] = DECIMAL.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = (whole + fraction).replace(/^0+(?=\d)/, "");
  return {
    unscaled: BigInt(sign + digits),
    scale: fraction.length - Number(exponent),
    precision: digits.length,
  };
}

/** The unscaled value in the type, rounded half up, unless it does not fit. */
export function fitDecimal(number: ExactNumber | undefined, type: DecimalType): bigint | undefined {
  if (!number) return undefined;
  const { unscaled, scale, precision } = number;
  const shift = type.scale - scale;
  if (unscaled === 0n || precision + shift < 0) return 0n;
  if (precision + shift > type.precision) return undefined;
  if (shift >= 0) return shift === 0 ? unscaled : unscaled * 10n ** BigInt(shift);
  const divisor = 10n ** BigInt(-shift);
  const magnitude = ((unscaled < 0n ? -unscaled : unscaled) + divisor / 2n) / divisor;
  if (magnitude >= 10n ** BigInt(type.precision)) return undefined;
  return unscaled < 0n ? -magnitude : magnitude;
}

/** `BigDecimal.toString`, which turns to an exponent below a millionth. */
export function javaDecimalText(unscaled: bigint, scale: number): string {
  const digits = (unscaled < 0n ? -unscaled : unscaled).toString();
  const exponent = digits.length - 1 - scale;
  if (exponent >= -6) return decimalText(unscaled, scale);
  return `${unscaled < 0n ? "-" : ""}${digits[0]}${digits.length > 1 ? "." : ""}${digits.slice(1)}E${exponent}`;
}
