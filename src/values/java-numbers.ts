// Java's own number parsers, which Spark's file readers use. They are stricter than Spark's casts.
import type { DecimalType, IntegralKind } from "../plan/data-type.ts";
import { parseDouble, withAsciiDigits } from "./number-text.ts";
import { magnitude, powerOfTen, rescale } from "./whole-numbers.ts";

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
const LIMITS = { byte: 2 ** 7, short: 2 ** 15, integer: 2 ** 31 };

/** Java reads the digits of any script. */
function wholeDigits(text: string): string | undefined {
  if (WHOLE.test(text)) return text;
  const digits = withAsciiDigits(text);
  return digits !== text && WHOLE.test(digits) ? digits : undefined;
}

export function parseJavaInt(
  text: string,
  kind: Exclude<IntegralKind, "long"> = "integer",
): number | undefined {
  const value = Number(wholeDigits(text));
  return value >= -LIMITS[kind] && value < LIMITS[kind] ? value | 0 : undefined;
}

export function parseJavaLong(text: string): bigint | undefined {
  const digits = wholeDigits(text);
  if (digits === undefined) return undefined;
  const value = BigInt(digits);
  return text.length < 19 || BigInt.asIntN(64, value) === value ? value : undefined;
}

export function parseJavaDouble(text: string): number | undefined {
  const plain = FLOATING.exec(text);
  if (plain) return Number(plain[1]);
  return /x/i.test(text) ? parseDouble(text) : undefined;
}

export function parseJavaDecimal(text: string): ExactNumber | undefined {
  const [, sign, whole, fraction = "", exponent = 0] = DECIMAL.exec(withAsciiDigits(text)) ?? [];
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
  if (shift === 0) return unscaled;
  const rounded = rescale(unscaled, scale, type.scale);
  return magnitude(rounded) < powerOfTen(type.precision) ? rounded : undefined;
}
