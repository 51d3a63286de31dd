// Reads the patterns of Java's DateTimeFormatter, within the limits that Spark sets on them.
import { KindlingError } from "../../../plan/errors.ts";
import { DAY_NAMES, MONTH_NAMES } from "../calendar.ts";

export type PatternField =
  | "era"
  | "year"
  | "yearOfEra"
  | "quarter"
  | "month"
  | "day"
  | "dayOfYear"
  | "weekday"
  | "alignedWeekday"
  | "modifiedJulianDay"
  | "halfOfDay"
  | "hour"
  | "clockHour"
  | "hourOfHalf"
  | "clockHourOfHalf"
  | "minute"
  | "second"
  | "nanosecond";

export interface NumberPart {
  readonly kind: "number";
  readonly field: PatternField;
  readonly minWidth: number;
  readonly maxWidth: number;
  /** `beyondWidth` also writes a plus, before a number that is longer than `minWidth`. */
  readonly sign: "never" | "negative" | "beyondWidth";
  /** Two digits that stand for a year from 2000 to 2099. */
  readonly isShortYear?: boolean;
}

export interface OffsetPart {
  readonly kind: "offset";
  /** From 1 to 5, for `+01`, `+0130`, `+01:30`, `+013015` and `+01:30:15`. */
  readonly style: number;
  readonly zeroText: string;
}

export type PatternPart =
  | NumberPart
  | OffsetPart
  | { readonly kind: "literal"; readonly text: string }
  /** `names[0]` stands for the value `first`. */
  | {
      readonly kind: "name";
      readonly field: PatternField;
      readonly names: readonly string[];
      readonly first: number;
    }
  | { readonly kind: "fraction"; readonly width: number }
  | { readonly kind: "gmtOffset"; readonly isFull: boolean }
  | { readonly kind: "zoneId" }
  | { readonly kind: "zoneName"; readonly isFull: boolean; readonly isGeneric: boolean }
  | { readonly kind: "optional"; readonly parts: readonly PatternPart[] };

export type PatternUse = "format" | "parse";

const TOKEN = /'((?:[^']|'')*)'|([A-Za-z])\2*|./gs;
const QUOTED = /'[^']*'/g;

/** Throws the error that Spark gives for a pattern that it refuses. */
export function readPattern(pattern: string, use: PatternUse): readonly PatternPart[] {
  const letters = pattern.replace(QUOTED, " ");
  checkLetters(pattern, letters, use);
  const year = letters.includes("G") ? "yearOfEra" : "year";
  const sections: PatternPart[][] = [[]];
  for (const [token, quoted, letter] of pattern.matchAll(TOKEN)) {
    const parts = sections.at(-1)!;
    if (quoted !== undefined) {
      parts.push({ kind: "literal", text: quoted.replaceAll("''", "'") || "'" });
    } else if (letter) {
      const part = partOf(letter, token.length, year);
      if (!part) throw refusal(pattern, "INVALID_DATETIME_PATTERN.WITH_SUGGESTION", `'${token}' is no field`);
      parts.push(part);
    } else if (token === "[") {
      sections.push([]);
      parts.push({ kind: "optional", parts: sections.at(-1)! });
    } else if (token === "]" && sections.length > 1) {
      sections.pop();
    } else if ("]{}#'".includes(token)) {
      throw refusal(pattern, "INVALID_DATETIME_PATTERN.WITH_SUGGESTION", `its ${token} is out of place`);
    } else {
      parts.push({ kind: "literal", text: token });
    }
  }
  return sections[0]!;
}

function checkLetters(pattern: string, letters: string, use: PatternUse): void {
  const weekBased = /[YWwuec]/.exec(letters);
  if (weekBased) {
    const reason = `'${weekBased[0]}' is week-based. Write 'y' for the year, or use extract or weekofyear`;
    throw refusal(pattern, "INCONSISTENT_BEHAVIOR_CROSS_VERSION.DATETIME_WEEK_BASED_PATTERN", reason);
  }
  const illegal = (use === "parse" ? /[ABnNpEFqQ]/ : /[ABnNp]/).exec(letters);
  if (illegal) {
    const reason = `'${illegal[0]}' cannot be used to ${use}`;
    throw refusal(pattern, "INVALID_DATETIME_PATTERN.ILLEGAL_CHARACTER", reason);
  }
  const tooLong = /([GMLEQq])\1{4}|y{7}/.exec(letters);
  if (tooLong) throw refusal(pattern, "INVALID_DATETIME_PATTERN.LENGTH", `'${tooLong[0]}' is too long`);
}

/** Spark has a class of its own for a bad pattern that Spark 2 would have taken. */
function refusal(pattern: string, errorClass: string, reason: string): KindlingError {
  const wasValid = !/[^GyMdkHmsSEDFwWahKzZYuXL\W\d_]|'|XXXX/.test(pattern.replace(QUOTED, " "));
  return new KindlingError(
    wasValid ? "INCONSISTENT_BEHAVIOR_CROSS_VERSION.DATETIME_PATTERN_RECOGNITION" : errorClass,
    `'${pattern}' is not a valid datetime pattern: ${reason}. Letters that stand for themselves go in single quotes.`,
  );
}

const TWO_DIGIT_FIELDS: Readonly<Record<string, PatternField>> = {
  d: "day",
  H: "hour",
  k: "clockHour",
  K: "hourOfHalf",
  h: "clockHourOfHalf",
  m: "minute",
  s: "second",
};

const MAX_DIGITS = 19;

function partOf(letter: string, count: number, year: PatternField): PatternPart | undefined {
  switch (letter) {
    case "G":
      return name("era", count < 4 ? ["BC", "AD"] : ["Before Christ", "Anno Domini"], 0);
    case "y":
      if (count === 2) return { ...smallNumber(year, 2), isShortYear: true };
      return number(year, count, MAX_DIGITS, count < 4 ? "negative" : "beyondWidth");
    case "M":
    case "L":
      return count < 3 ? smallNumber("month", count) : name("month", shortened(MONTH_NAMES, count));
    case "Q":
    case "q":
      if (count < 3) return smallNumber("quarter", count);
      return name("quarter", count === 3 ? ["Q1", "Q2", "Q3", "Q4"] : QUARTER_NAMES);
    case "E":
      return name("weekday", shortened(DAY_NAMES, count), 0);
    case "F":
      return count === 1 ? smallNumber("alignedWeekday", 1) : undefined;
    case "D":
      if (count === 1) return smallNumber("dayOfYear", 1);
      return count <= 3 ? number("dayOfYear", count, 3, "never") : undefined;
    case "g":
      return count <= MAX_DIGITS ? number("modifiedJulianDay", count, MAX_DIGITS, "negative") : undefined;
    case "a":
      return count === 1 ? name("halfOfDay", ["AM", "PM"], 0) : undefined;
    case "S":
      return count <= 9 ? { kind: "fraction", width: count } : undefined;
    default: {
      const field = TWO_DIGIT_FIELDS[letter];
      if (!field) return zonePartOf(letter, count);
      return count <= 2 ? smallNumber(field, count) : undefined;
    }
  }
}

function zonePartOf(letter: string, count: number): PatternPart | undefined {
  const isFull = count === 4;
  switch (letter) {
    case "V":
      return count === 2 ? { kind: "zoneId" } : undefined;
    case "z":
      return count <= 4 ? { kind: "zoneName", isFull, isGeneric: false } : undefined;
    case "v":
      return count === 1 || isFull ? { kind: "zoneName", isFull, isGeneric: true } : undefined;
    case "O":
      return count === 1 || isFull ? { kind: "gmtOffset", isFull } : undefined;
    case "X":
      return count <= 5 ? { kind: "offset", style: count, zeroText: "Z" } : undefined;
    case "x": {
      const zeroText = ["+00", "+0000", "+00:00", "+0000", "+00:00"][count - 1];
      return zeroText ? { kind: "offset", style: count, zeroText } : undefined;
    }
    case "Z":
      if (count < 4) return { kind: "offset", style: 2, zeroText: "+0000" };
      return isFull ? { kind: "gmtOffset", isFull } : zonePartOf("X", count);
    default:
      return undefined;
  }
}

const QUARTER_NAMES = ["1st quarter", "2nd quarter", "3rd quarter", "4th quarter"];

function number(
  field: PatternField,
  minWidth: number,
  maxWidth: number,
  sign: NumberPart["sign"],
): NumberPart {
  return { kind: "number", field, minWidth, maxWidth, sign };
}

function smallNumber(field: PatternField, count: number): NumberPart {
  return count === 1 ? number(field, 1, MAX_DIGITS, "negative") : number(field, 2, 2, "never");
}

function name(field: PatternField, names: readonly string[], first = 1): PatternPart {
  return { kind: "name", field, names, first };
}

function shortened(names: readonly string[], count: number): readonly string[] {
  return count < 4 ? names.map((full) => full.slice(0, 3)) : names;
}
