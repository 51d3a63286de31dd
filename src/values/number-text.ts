import { magnitude } from "./whole-numbers.ts";

const PADDING = /^[\0- ]+|[\0- ]+$/g;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const HEXADECIMAL = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)[fd]?$/i;
/** Beyond this scale, Java may write a small decimal with an exponent. */
export const MAX_PLAIN_SCALE = 6;

const MAX_EXPONENT = 2 ** 31 - 1;
const DOUBLE_BITS = 53;
const FLOAT_BITS = 24;

/** Java's `Double.toString`. */
export function doubleText(value: number): string {
  return javaNotation(value, () => wholeNumberDigits(value, DOUBLE_BITS) ?? value.toExponential());
}

/** Java's `Float.toString`. */
export function floatText(value: number): string {
  return javaNotation(value, () => wholeNumberDigits(value, FLOAT_BITS) ?? shortestFloatDigits(value));
}

function javaNotation(value: number, exponential: () => string): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const digits = exponential();
  // Java writes two digits at least, and picks the nearest two: 4.9E-324, not 5.0E-324.
  const scientific = digits.includes(".") ? digits : value.toExponential(1);
  const [mantissa = "", exponent = ""] = scientific.split("e");
  const power = Number(exponent);
  if (power < -3 || power >= 7) return `${mantissa}E${power}`;
  const plain = String(Number(scientific));
  return plain.includes(".") ? plain : `${plain}.0`;
}

/**
 * Java 17 writes the fewest digits that read back as the same number, except for a whole number that fits a long.
 * Of that it rounds away only the digits that lie below a quarter of the gap to the next number.
 */
function wholeNumberDigits(value: number, significantBits: number): string | undefined {
  const size = Math.abs(value);
  if (size < 2 ** significantBits || size >= 2 ** 63) return undefined;
  const whole = BigInt(size);
  const quarterGap = 2 ** Math.max(whole.toString(2).length - significantBits - 2, 0);
  const unit = 10n ** BigInt(String(quarterGap).length - 1);
  const digits = String(((whole + unit / 2n) / unit) * unit);
  const fraction = digits.slice(1).replace(/0+$/, "") || "0";
  return `${value < 0 ? "-" : ""}${digits[0]}.${fraction}e${digits.length - 1}`;
}

function shortestFloatDigits(value: number): string {
  let digits = 0;
  while (digits < 8 && Math.fround(Number(value.toExponential(digits))) !== value) digits++;
  const nearest = value.toExponential(digits);
  const [, kept, exponent] = /^(.*[02468])5(e.*)$/.exec(value.toExponential(digits + 1)) ?? [];
  // JavaScript rounds a tie away from zero, and Java to the even digit.
  const isTie = kept !== undefined && Number(`${kept}5${exponent}`) === value;
  return isTie && Math.fround(Number(`${kept}${exponent}`)) === value ? `${kept}${exponent}` : nearest;
}

/** A decimal in plain notation, with every digit of its scale. */
export function decimalText(unscaled: bigint, scale: number): string {
  const sign = unscaled < 0n ? "-" : "";
  const digits = magnitude(unscaled)
    .toString()
    .padStart(scale + 1, "0");
  return scale === 0 ? sign + digits : `${sign}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Java's `BigDecimal.toString`, which has an exponent below 0.000001. */
export function scientificDecimalText(unscaled: bigint, scale: number): string {
  const fractionDigits = magnitude(unscaled).toString().length - 1;
  const exponent = fractionDigits - scale;
  return exponent >= -MAX_PLAIN_SCALE
    ? decimalText(unscaled, scale)
    : `${decimalText(unscaled, fractionDigits)}E${exponent}`;
}

/** The digits of a number as Java's `BigDecimal` reads them. An exponent can make the scale negative. */
export function parseDecimal(text: string): { unscaled: bigint; scale: number } | undefined {
  const [matched, sign = "", whole = "", fraction = "", exponent = "0"] =
    DECIMAL.exec(withAsciiDigits(text.replace(PADDING, ""))) ?? [];
  if (matched === undefined || Math.abs(Number(exponent)) > MAX_EXPONENT) return undefined;
  return { unscaled: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
}

/** Unicode lays out each script's digits as a run of ten, from zero. */
export function withAsciiDigits(text: string): string {
  if (!/[\u0660-\uffff]/.test(text)) return text;
  return text.replace(/[^\P{Nd}0-9]/gu, (digit) => {
    let zero = digit.charCodeAt(0);
    while (/\p{Nd}/u.test(String.fromCharCode(zero - 1))) zero--;
    return digit.length === 1 ? String((digit.charCodeAt(0) - zero) % 10) : digit;
  });
}

/** A double as Spark reads it: in any of Java's forms, or as `inf` or `nan` in any case. */
export function parseDouble(padded: string): number | undefined {
  const text = padded.replace(PADDING, "");
  const digits = text.replace(/[fd]$/i, "");
  if (DECIMAL.test(digits)) return Number(digits);
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  if (/^nan$/i.test(text) || /^[+-]NaN$/.test(text)) return NaN;
  const [matched, sign, whole = "", fraction = "", exponent] = HEXADECIMAL.exec(text) ?? [];
  if (matched === undefined) return undefined;
  const mantissa = Number(`0x${whole}${fraction}`);
  // In two steps, since the power alone may be out of range.
  const power = Number(exponent) - 4 * fraction.length;
  const size = mantissa && mantissa * 2 ** Math.floor(power / 2) * 2 ** Math.ceil(power / 2);
  return sign === "-" ? -size : size;
}

/** Like `parseDouble`, rounded once to a float. */
export function parseFloat32(text: string): number | undefined {
  const double = parseDouble(text);
  if (double === undefined) return undefined;
  const nearest = Math.fround(double);
  const opposite = 2 * double - nearest;
  const isMidpoint = Number.isFinite(nearest) && nearest !== double && Math.fround(opposite) === opposite;
  const written = isMidpoint ? parseDecimal(text.replace(/[fd]\s*$/i, "")) : undefined;
  if (!written) return nearest;
  // The double fell halfway between two floats, so only the text can tell which is nearer.
  const midpoint = parseDecimal(double.toExponential(100))!;
  const scale = Math.max(written.scale, midpoint.scale);
  const excess =
    written.unscaled * 10n ** BigInt(scale - written.scale) -
    midpoint.unscaled * 10n ** BigInt(scale - midpoint.scale);
  if (excess === 0n) return nearest;
  return excess > 0n ? Math.max(nearest, opposite) : Math.min(nearest, opposite);
}
