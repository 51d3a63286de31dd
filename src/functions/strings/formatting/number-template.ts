import { KindlingError } from "../../../plan/errors.ts";
import { withAsciiDigits } from "../../../values/number-text.ts";
import { fixedPoint, halfUp } from "./digits.ts";

type Sign = "S" | "MI";

/** A format of `to_char` and `to_number`, such as `S$9,999.00`. */
export interface NumberTemplate {
  readonly leadingSign?: Sign;
  readonly hasDollar: boolean;
  /** The runs of 0 and 9 between the commas. One that starts with 0 is always written in full. */
  readonly groups: readonly string[];
  readonly hasPoint: boolean;
  readonly trailingSign?: Sign;
  /** PR: a negative number stands in angle brackets. */
  readonly hasBrackets: boolean;
  readonly precision: number;
  readonly scale: number;
}

const TEMPLATE = /^(S|MI)?(\$)?([09,]*)(\.)?([09]*)(?:(S|MI)|(PR))?$/;

/** In the order in which Spark looks for them. */
const FAULTS: readonly (readonly [test: RegExp, subclass: string, rule: string])[] = [
  [/^$/, "EMPTY", "it is empty"],
  [/^[^09,]*$/, "WRONG_NUM_DIGIT", "it needs a 0 or a 9"],
  [/^[^$]*\..*\$/, "CUR_MUST_BEFORE_DEC", "$ must stand before the point"],
  [/^[^$]*[09,].*\$/, "CUR_MUST_BEFORE_DIGIT", "$ must stand before the digits"],
  [/^[^.]*(?:(?<![09]),|,(?![09]))/, "CONT_THOUSANDS_SEPS", "a comma needs a digit on each side"],
  [/\..*,/, "THOUSANDS_SEPS_MUST_BEFORE_DEC", "no comma may follow the point"],
  [/(\.|S|MI|\$|PR).*\1/, "WRONG_NUM_TOKEN", "it may have the point, $, S, MI and PR only once each"],
];

export function parseTemplate(format: string): NumberTemplate {
  const symbols = format.toUpperCase().replaceAll("G", ",").replaceAll("D", ".");
  const invalid = (subclass: string, rule: string): KindlingError =>
    new KindlingError(`INVALID_FORMAT.${subclass}`, `'${format}' is not a number format: ${rule}.`);
  const fault = FAULTS.find(([test]) => test.test(symbols));
  if (fault) throw invalid(fault[1], fault[2]);
  const match = TEMPLATE.exec(symbols);
  if (!match)
    throw invalid(
      "UNEXPECTED_TOKEN",
      "write a sign, $, digits, the point, digits, and a sign or PR, in that order",
    );
  const [, leadingSign, dollar, whole = "", point, fraction = "", trailingSign, brackets] = match;
  return {
    leadingSign: leadingSign as Sign | undefined,
    hasDollar: dollar !== undefined,
    groups: whole ? whole.split(",") : [],
    hasPoint: point !== undefined,
    trailingSign: trailingSign as Sign | undefined,
    hasBrackets: brackets !== undefined,
    precision: whole.replaceAll(",", "").length + fraction.length,
    scale: fraction.length,
  };
}

/** The unscaled value that the text spells, or `undefined` if it does not fit the template. */
export function readNumber(written: string, template: NumberTemplate): bigint | undefined {
  let rest = withAsciiDigits(written);
  const take = (expression: RegExp): string => {
    const [taken = ""] = expression.exec(rest) ?? [];
    rest = rest.slice(taken.length);
    return taken;
  };
  const takeMinus = (sign?: Sign): boolean =>
    sign !== undefined && take(sign === "S" ? /^[+-]/ : /^-/) === "-";
  const takeDigits = (): string => take(/^[\d,\t-\r ]*/).replace(/[^\d,]/g, "");

  const isBracketed = template.hasBrackets && take(/^</) !== "";
  const startsNegative = takeMinus(template.leadingSign);
  if (template.hasDollar && !take(/^\$/)) return undefined;
  const groups = template.groups.length > 0 ? takeDigits().split(",") : [];
  const hasPoint = template.hasPoint && take(/^\./) !== "";
  const fraction = hasPoint && template.scale > 0 ? takeDigits() : "";
  const endsNegative = takeMinus(template.trailingSign);
  if (isBracketed && !take(/^>/)) return undefined;

  const fitsFraction = fraction.length <= template.scale && !fraction.includes(",");
  if (rest !== "" || !fitsFraction || !fitsGroups(groups, template.groups)) return undefined;
  const whole = groups.join("");
  if (whole + fraction === "") return undefined;
  const magnitude = BigInt(whole + fraction.padEnd(template.scale, "0"));
  return (startsNegative !== endsNegative) !== isBracketed ? -magnitude : magnitude;
}

/** Groups are paired from the right. */
function fitsGroups(found: readonly string[], expected: readonly string[]): boolean {
  if (found.length > expected.length) return false;
  return expected.every((group, at) => {
    const { length } = found[at - expected.length + found.length] ?? "";
    return group.startsWith("0") ? length === group.length : length <= group.length;
  });
}

/** A number with more digits than the template, on either side of the point, is written as # signs. */
export function writeNumber(unscaled: bigint, scale: number, template: NumberTemplate): string {
  const isNegative = unscaled < 0n;
  const [whole, fraction] = placeDigits(isNegative ? -unscaled : unscaled, scale, template);
  let result = template.hasBrackets && isNegative ? "<" : "";
  result = withSign(result, template.leadingSign, isNegative);
  if (template.hasDollar) result += "$";
  // A sign moves right, past the blanks, to the first digit.
  result = (result + wholeText(whole, template.groups)).replace(/([<+-]+)( +)/, "$2$1");
  if (template.hasPoint) result = `${result.replace(/ $/, "0")}${fraction ? `.${fraction}` : " "}`;
  result = withSign(result, template.trailingSign, isNegative);
  if (!template.hasBrackets) return result;
  return isNegative ? beforeBlanks(result, ">") : `${result}  `;
}

function placeDigits(
  unscaled: bigint,
  scale: number,
  template: NumberTemplate,
): [whole: string, fraction: string] {
  const places = template.precision - template.scale;
  const [whole, fraction] = fixedPoint({ unscaled, scale }, Math.max(scale, template.scale), halfUp);
  const overflows = whole.length > places || /[1-9]/.test(fraction.slice(template.scale));
  return overflows
    ? ["#".repeat(places), "#".repeat(template.scale)]
    : [whole.padStart(places), fraction.slice(0, template.scale)];
}

function wholeText(digits: string, groups: readonly string[]): string {
  let [result, from] = ["", 0];
  for (const group of groups) {
    if (from > 0) result += /\d$/.test(result) ? "," : " ";
    const part = digits.slice(from, (from += group.length));
    result += group.startsWith("0") ? part.replaceAll(" ", "0") : part;
  }
  return result;
}

function withSign(content: string, sign: Sign | undefined, isNegative: boolean): string {
  if (!sign) return content;
  if (isNegative) return beforeBlanks(content, "-");
  return sign === "S" ? beforeBlanks(content, "+") : `${content} `;
}

function beforeBlanks(content: string, char: string): string {
  return (content.trimEnd() + char).padEnd(content.length + 1);
}
