import { illegalArgument, notImplemented } from "../../../plan/errors.ts";
import type { Digits, TieRule } from "./digits.ts";
import {
  digitsToRound,
  fixedPoint,
  grouped,
  halfEven,
  halfEvenOfDouble,
  printedDigits,
  significant,
} from "./digits.ts";

interface Affixes {
  readonly prefix: string;
  readonly suffix: string;
}

/** A pattern of `java.text.DecimalFormat`, in the US locale. */
export interface DecimalFormat {
  readonly positive: Affixes;
  readonly negative: Affixes;
  readonly multiplier: number;
  readonly groupSize: number;
  readonly minWhole: number;
  readonly maxWhole: number;
  readonly minFraction: number;
  readonly maxFraction: number;
  readonly alwaysShowsPoint: boolean;
  /** 0 where the notation is not scientific. */
  readonly exponentDigits: number;
}

const AFFIX = "((?:'[^']*'|[^#0,.;'])*)";
const SUBPATTERN = `${AFFIX}([#0,.]*)(E0*)?((?:'[^']*'|[^;'])*)`;
const PATTERN = new RegExp(`^${SUBPATTERN}(?:;${SUBPATTERN})?$`, "s");
const QUOTED = /'(?:[^']|'')*'/g;
/** Java shows no more of a double's fraction. */
const MAX_DOUBLE_FRACTION = 340;

export function parseDecimalFormat(pattern: string): DecimalFormat {
  const malformed = illegalArgument(`'${pattern}' is not a number pattern such as '#,##0.00'.`);
  const [match, prefix = "", body = "", exponent = "", suffix = "", minusPrefix = "", , , minusSuffix = ""] =
    PATTERN.exec(pattern) ?? [];
  // Java counts digits that stand in the suffix as part of the number.
  const number =
    body +
    (unquotedPart(suffix)
      .match(/[#0,.]/g)
      ?.join("") ?? "");
  const [, whole, point, fraction = ""] = /^([#,]*[0,]*)(?:(\.)(0*#*))?$/.exec(number) ?? [];
  const units = unquotedPart(prefix + suffix).match(/[%‰]/g) ?? [];
  if (
    match === undefined ||
    whole === undefined ||
    whole.endsWith(",") ||
    exponent === "E" ||
    units.length > 1
  )
    throw malformed;
  if (pattern.includes(";") && body === "") throw malformed;
  if (exponent && number !== body) throw notImplemented(`The number pattern '${pattern}'`);

  const positive = { prefix: affixText(prefix), suffix: affixText(suffix) };
  const given = { prefix: affixText(minusPrefix), suffix: affixText(minusSuffix) };
  const hasNegative =
    /;./s.test(unquotedPart(pattern)) &&
    (given.prefix !== positive.prefix || given.suffix !== positive.suffix);
  const places = whole.replaceAll(",", "");
  // In a pattern with a point and no 0, the # before the point, or else the one after it, stands for a 0.
  const impliesZero = point !== undefined && !number.includes("0") && number.includes("#");
  return {
    positive,
    negative: hasNegative ? given : { ...positive, prefix: `-${positive.prefix}` },
    multiplier: { "%": 100, "‰": 1000 }[units[0] ?? ""] ?? 1,
    groupSize: whole.includes(",") ? whole.length - 1 - whole.lastIndexOf(",") : 0,
    minWhole: impliesZero && places ? 1 : zerosIn(places),
    maxWhole: places.length,
    minFraction: impliesZero && !places ? 1 : zerosIn(fraction),
    maxFraction: fraction.length,
    alwaysShowsPoint: point !== undefined && (places === "" || fraction === ""),
    exponentDigits: zerosIn(exponent),
  };
}

function zerosIn(places: string): number {
  return places.split("0").length - 1;
}

function unquotedPart(affix: string): string {
  return affix.replace(QUOTED, "'");
}

function affixText(affix: string): string {
  return affix.replace(/''|'((?:[^']|'')*)'|¤¤?|[#0,.]/g, (piece, quoted?: string) => {
    if (quoted !== undefined) return quoted.replaceAll("''", "'");
    return { "''": "'", "¤": "$", "¤¤": "USD" }[piece] ?? "";
  });
}

export function formatDouble(value: number, format: DecimalFormat): string {
  if (Number.isNaN(value)) return "NaN";
  const { prefix, suffix } = value < 0 || Object.is(value, -0) ? format.negative : format.positive;
  const scaled = value * format.multiplier;
  if (!Number.isFinite(scaled)) return `${prefix}∞${suffix}`;
  const digits =
    format.exponentDigits > 0 ? printedDigits(scaled) : digitsToRound(scaled, format.maxFraction);
  const capped =
    format.minFraction > MAX_DOUBLE_FRACTION ? { ...format, minFraction: MAX_DOUBLE_FRACTION } : format;
  return prefix + numberText(digits, capped, halfEvenOfDouble(scaled)) + suffix;
}

export function formatExact(unscaled: bigint, scale: number, format: DecimalFormat): string {
  const { prefix, suffix } = unscaled < 0n ? format.negative : format.positive;
  const scaled = unscaled * BigInt(unscaled < 0n ? -format.multiplier : format.multiplier);
  return prefix + numberText({ unscaled: scaled, scale }, format, halfEven) + suffix;
}

function numberText(digits: Digits, format: DecimalFormat, tie: TieRule): string {
  if (format.exponentDigits > 0) return scientificText(digits, format, tie);
  const [wholeDigits, fractionDigits] = fixedPoint(digits, format.maxFraction, tie);
  const fraction = withoutTrailingZeros(fractionDigits, format.minFraction);
  const whole = wholeDigits.padStart(Math.max(format.minWhole, fraction ? 0 : 1), "0");
  return withPoint(grouped(whole, format.groupSize), fraction, format);
}

/** With more places before the point than zeros, the exponent is a multiple of their number. */
function scientificText(digits: Digits, format: DecimalFormat, tie: TieRule): string {
  const { minWhole, maxWhole, minFraction, maxFraction } = format;
  const [rounded, power] = significant(digits, maxWhole + maxFraction, tie);
  const isEngineering = maxWhole > 1 && maxWhole > minWhole;
  const exponent = isEngineering ? Math.floor(power / maxWhole) * maxWhole : power + 1 - minWhole;
  const wholeCount = power + 1 - exponent;
  const shown = withoutTrailingZeros(rounded).padEnd(Math.max(minWhole + minFraction, wholeCount), "0");
  const shownExponent = digits.unscaled === 0n ? 0 : exponent;
  const exponentText = String(Math.abs(shownExponent)).padStart(format.exponentDigits, "0");
  return `${withPoint(shown.slice(0, wholeCount), shown.slice(wholeCount), format)}E${shownExponent < 0 ? "-" : ""}${exponentText}`;
}

function withoutTrailingZeros(digits: string, leastLength = 0): string {
  let end = digits.length;
  while (end > leastLength && digits[end - 1] === "0") end--;
  return digits.slice(0, end);
}

function withPoint(whole: string, fraction: string, { alwaysShowsPoint }: DecimalFormat): string {
  return fraction || alwaysShowsPoint ? `${whole}.${fraction}` : whole;
}
