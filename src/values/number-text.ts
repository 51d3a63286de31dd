/** Java's `Double.toString`. */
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
  const [mantissa = "", exponent = ""] = shortest().split("e");
  const withPoint = (digits: string): string => (digits.includes(".") ? digits : `${digits}.0`);
  const power = Number(exponent);
  if (power < -3 || power >= 7) return `${withPoint(mantissa)}E${power}`;
  return withPoint(String(Number(`${mantissa}e${exponent}`)));
}

/** A decimal in plain notation, with every digit of its scale. */
export function decimalText(unscaled: bigint, scale: number): string {
  const sign = unscaled < 0n ? "-" : "";
  const digits = (unscaled < 0n ? -unscaled : unscaled).toString().padStart(scale + 1, "0");
  return scale === 0 ? sign + digits : `${sign}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}
