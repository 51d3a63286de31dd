import { doubleText, parseDecimal } from "../../../values/number-text.ts";

/** A number without its sign: `unscaled` times ten to the power of minus `scale`. */
export interface Digits {
  readonly unscaled: bigint;
  readonly scale: number;
}

/** Whether a number that lies halfway goes up, given the digits that stay. */
export type TieRule = (kept: bigint) => boolean;

export const halfUp: TieRule = () => true;
export const halfEven: TieRule = (kept) => kept % 2n === 1n;

/** Java formats the digits that it would print for a double, and not its exact value. */
export function printedDigits(value: number): Digits {
  return parseDecimal(doubleText(Math.abs(value)))!;
}

/** Digits that round to `scale` places as the printed ones do. Far from a tie, arithmetic finds them faster. */
export function digitsToRound(value: number, scale: number): Digits {
  const scaled = Math.abs(value) * 10 ** scale;
  const isClear = scaled < 2 ** 40 && Math.abs((scaled % 1) - 0.5) > 0.01;
  return isClear ? { unscaled: BigInt(Math.round(scaled)), scale } : printedDigits(value);
}

/** Rounds half to even, where a tie in the printed digits is a tie only if they are the double's exact value. */
export function halfEvenOfDouble(value: number): TieRule {
  return (kept) => {
    const printed = printedDigits(value);
    // Java takes the 0 of 5.0E-4 for a digit, and so sees a tie.
    if (kept === 0n && Math.abs(value) < 1e-3) return false;
    // Nor does it ever hold the digits of a whole number to be exact.
    if (Number.isSafeInteger(value)) return true;
    const exact = parseDecimal(Math.abs(value).toExponential(100))!;
    const excess = exact.unscaled - roundTo(printed, exact.scale, halfUp);
    return excess === 0n ? halfEven(kept) : excess > 0n;
  };
}

/** The unscaled value at another scale. */
export function roundTo({ unscaled, scale }: Digits, newScale: number, tie: TieRule): bigint {
  if (newScale === scale) return unscaled;
  if (newScale > scale) return unscaled * 10n ** BigInt(newScale - scale);
  const divisor = 10n ** BigInt(scale - newScale);
  const [kept, twiceDropped] = [unscaled / divisor, (unscaled % divisor) * 2n];
  return twiceDropped > divisor || (twiceDropped === divisor && tie(kept)) ? kept + 1n : kept;
}

/** The digits before the point, with no leading zero, and exactly `scale` digits after it. */
export function fixedPoint(digits: Digits, scale: number, tie: TieRule): [whole: string, fraction: string] {
  const rounded = roundTo(digits, scale, tie);
  const all = (rounded === 0n ? "" : String(rounded)).padStart(scale, "0");
  return [all.slice(0, all.length - scale), all.slice(all.length - scale)];
}

/** The first `count` digits, and the power of ten of the first. */
export function significant(digits: Digits, count: number, tie: TieRule): [digits: string, exponent: number] {
  if (digits.unscaled === 0n) return ["0".repeat(count), 0];
  const exponent = String(digits.unscaled).length - 1 - digits.scale;
  const rounded = String(roundTo(digits, count - 1 - exponent, tie));
  return [rounded.slice(0, count), exponent + rounded.length - count];
}

export function grouped(whole: string, size: number): string {
  if (size === 0 || whole.length <= size) return whole;
  return `${grouped(whole.slice(0, -size), size)},${whole.slice(-size)}`;
}
