const PADDING = /^[\0- ]+|[\0- ]+$/g;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const HEXADECIMAL = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)[fd]?$/i;
const MAX_EXPONENT = 2 ** 31 - 1;

/** Java's `Double.toString`: the fewest digits that read back as the same double. */
export function doubleText(value: number): string {
  return javaNotation(value, () => value.toExponential());
}

/** Java's `Float.toString`: the fewest digits that read back as the same float. */
export function floatText(value: number): string {
  return javaNotation(value, () => {
    let digits = 0;
    while (digits < 8 && Math.fround(Number(value.toExponential(digits))) !== value) digits++;
    return value.toExponential(digits);
  });
}

function javaNotation(value: number, shortest: () => string): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const digits = shortest();
  // Java writes two digits at least, and picks the nearest two: 4.9E-324, not 5.0E-324.
  const scientific = digits.includes(".") ? digits : value.toExponential(1);
  const [mantissa = "", exponent = ""] = scientific.split("e");
  const power = Number(exponent);
  if (power < -3 || power >= 7) return `${mantissa}E${power}`;
  const plain = String(Number(scientific));
  return plain.includes(".") ? plain : `${plain}.0`;
}

/** A decimal in plain notation, with every digit of its scale. */
export function decimalText(unscaled: bigint, scale: number): string {
  const sign = unscaled < 0n ? "-" : "";
  const digits = (unscaled < 0n ? -unscaled : unscaled).toString().padStart(scale + 1, "0");
  return scale === 0 ? sign + digits : `${sign}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Java's `BigDecimal.toString`, which has an exponent below 0.000001. */
export function scientificDecimalText(unscaled: bigint, scale: number): string {
  const fractionDigits = (unscaled < 0n ? -unscaled : unscaled).toString().length - 1;
  const exponent = fractionDigits - scale;
  return exponent >= -6
    ? decimalText(unscaled, scale)
    : `${decimalText(unscaled, fractionDigits)}E${exponent}`;
}

/** The digits of a number as Java's `BigDecimal` reads them. An exponent can make the scale negative. */
export function parseDecimal(text: string): { unscaled: bigint; scale: number } | undefined {
  const [matched, sign = "", whole = "", fraction = "", exponent = "0"] =
    DECIMAL.exec(text.replace(PADDING, "")) ?? [];
  if (matched === undefined || Math.abs(Number(exponent)) > MAX_EXPONENT) return undefined;
  return { unscaled: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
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
