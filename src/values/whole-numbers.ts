// Exact arithmetic on whole numbers, which are also the digits of decimals.
import type { DataType, IntegralKind } from "../plan/data-type.ts";
import { MAX_PRECISION } from "../plan/data-type.ts";

export type Rounding = "halfUp" | "halfEven" | "floor" | "ceiling";

const BITS: Readonly<Record<IntegralKind, number>> = { byte: 8, short: 16, integer: 32, long: 64 };
const POWERS_OF_TEN = Array.from({ length: 3 * MAX_PRECISION }, (_, exponent) => 10n ** BigInt(exponent));

export function bitsOf(type: DataType): number {
  return BITS[type.kind as IntegralKind];
}

export function rangeOf(type: DataType): [min: bigint, max: bigint] {
  const half = 1n << BigInt(bitsOf(type) - 1);
  return [-half, half - 1n];
}

export function fitsIntegral(whole: bigint, type: DataType): boolean {
  return BigInt.asIntN(bitsOf(type), whole) === whole;
}

/** The low bits of a whole number, as a value of an integral type. */
export function wrappedValue(whole: bigint, type: DataType): number | bigint {
  const low = BigInt.asIntN(bitsOf(type), whole);
  return type.kind === "long" ? low : Number(low);
}

/** A whole number as a value of an integral type, if it fits. */
export function integralOrNothing(whole: bigint, type: DataType): number | bigint | undefined {
  return fitsIntegral(whole, type) ? wrappedValue(whole, type) : undefined;
}

/** Java's conversion to an int or a long: NaN is 0, a fraction is cut, and what is too large stops at the limit. */
export function saturated(number: number | bigint, type: DataType): bigint {
  const [min, max] = rangeOf(type);
  if (number <= min) return min;
  if (number >= max) return max;
  return typeof number === "bigint" ? number : BigInt(Math.trunc(number) || 0);
}

export function powerOfTen(exponent: number): bigint {
  return POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);
}

export function magnitude(whole: bigint): bigint {
  return whole < 0n ? -whole : whole;
}

/** The quotient as a whole number. */
export function divideRounded(dividend: bigint, divisor: bigint, rounding: Rounding = "halfUp"): bigint {
  // The usual rounding takes one division, which is most of what a decimal kernel costs.
  if (rounding === "halfUp") {
    const half = magnitude(divisor) >> 1n;
    return (dividend < 0n ? dividend - half : dividend + half) / divisor;
  }
  const truncated = dividend / divisor;
  const remainder = dividend % divisor;
  if (remainder === 0n) return truncated;
  const isNegative = dividend < 0n !== divisor < 0n;
  const pastHalf = 2n * magnitude(remainder) - magnitude(divisor);
  const roundsAway = {
    halfEven: pastHalf > 0n || (pastHalf === 0n && truncated % 2n !== 0n),
    floor: isNegative,
    ceiling: !isNegative,
  }[rounding];
  if (!roundsAway) return truncated;
  return isNegative ? truncated - 1n : truncated + 1n;
}

/** The digits of the same number at another scale. Either scale may be negative. */
export function rescale(unscaled: bigint, from: number, to: number, rounding?: Rounding): bigint {
  if (to >= from) return unscaled * powerOfTen(to - from);
  // A shift past every digit gives the same answer however far it goes, and an exponent in text can be huge.
  const shift =
    from - to < POWERS_OF_TEN.length ? from - to : Math.min(from - to, String(unscaled).length + 1);
  return divideRounded(unscaled, powerOfTen(shift), rounding);
}

/** The highest byte first. Without a size it is Java's `BigInteger.toByteArray`: the fewest bytes that keep the sign. */
export function twosComplement(whole: bigint, size = fewestBytes(whole)): Buffer {
  const digits = BigInt.asUintN(size * 8, whole).toString(16);
  return Buffer.from(digits.padStart(size * 2, "0"), "hex");
}

function fewestBytes(whole: bigint): number {
  return Math.floor((whole < 0n ? ~whole : whole).toString(2).length / 8) + 1;
}
