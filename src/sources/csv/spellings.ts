// The ways in which people and spreadsheets spell numbers and dates, other than Spark's.
import { isValidDate, MONTH_NAMES } from "../../values/datetime/calendar.ts";

export type SpellingName = "decimalComma" | "decimalPoint" | "dayFirst" | "monthFirst" | "unmistakable";

/** Gives Spark's spelling of the text, or nothing if the text is not spelt this way. */
export type Respell = (text: string) => string | undefined;

const SPACE_OR_TICK = " \u00a0\u202f'’";
const TIME = /(?:,? +|T)(\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)? ?([ap]m)?$/i;
const YEAR_LAST = /^(\d\d?)([./-])(\d\d?)\2(\d{4})$/;
const YEAR_FIRST = /^(\d{4})([./])(\d\d?)\2(\d\d?)$/;
const DAY_THEN_NAME = /^(\d\d?)\.?[ /-]([a-z]{3,9})\.?,?[ /-](\d{4})$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.? (\d\d?),? (\d{4})$/i;

/** A date whose year has two digits, which leave its century and often its order open. */
export const SHORT_YEAR =
  /^(?:\d\d?\/\d\d?\/|\d\d[.-]\d\d[.-]|\d\d?[ -][a-z]{3}[ -])\d\d(?: \d\d?:\d\d.*)?$/i;

type DateParts = readonly [year: string, month: string | number, day: string] | undefined;

export const SPELLINGS: Readonly<Record<SpellingName, Respell>> = {
  decimalComma: numberSpelling(",", "."),
  decimalPoint: numberSpelling(".", ","),
  dayFirst: dateSpelling((text) => {
    const [, day, , month, year] = YEAR_LAST.exec(text) ?? [];
    return year ? [year, month!, day!] : undefined;
  }),
  monthFirst: dateSpelling((text) => {
    const [, month, mark, day, year] = YEAR_LAST.exec(text) ?? [];
    // Nobody who writes dates with dots puts the month first.
    return year && mark !== "." ? [year, month!, day!] : undefined;
  }),
  unmistakable: dateSpelling((text) => {
    const numeric = YEAR_FIRST.exec(text);
    if (numeric) return [numeric[1]!, numeric[3]!, numeric[4]!];
    const dayFirst = DAY_THEN_NAME.exec(text);
    if (dayFirst) return [dayFirst[3]!, monthNamed(dayFirst[2]!), dayFirst[1]!];
    const [, name, day, year] = NAME_THEN_DAY.exec(text) ?? [];
    return year ? [year, monthNamed(name!), day!] : undefined;
  }),
};

function numberSpelling(point: string, group: string): Respell {
  const grouped = `[1-9]\\d{0,2}(?:[${group}${SPACE_OR_TICK}]\\d{3})+`;
  const pattern = new RegExp(`^ *([+-]?)(\\d+|${grouped})(?:[${point}](\\d+))?([eE][+-]?\\d+)? *$`);
  return (text) => {
    const [, sign, whole, fraction, exponent = ""] = pattern.exec(text) ?? [];
    return whole && `${sign}${whole.replace(/\D/g, "")}${fraction ? `.${fraction}` : ""}${exponent}`;
  };
}

function dateSpelling(partsOf: (text: string) => DateParts): Respell {
  const padded = (value: string | number): string => String(value).padStart(2, "0");
  return (given) => {
    const text = given.trim();
    const time = TIME.exec(text);
    const parts = partsOf(text.slice(0, time?.index));
    if (!parts || !isValidDate(Number(parts[0]), Number(parts[1]), Number(parts[2]))) return undefined;
    const date = parts.map(padded).join("-");
    if (!time) return date;
    const [, clockHour, minute, second = "00", fraction = "", half] = time;
    const hour = half ? (Number(clockHour) % 12) + (half.toLowerCase() === "pm" ? 12 : 0) : Number(clockHour);
    return `${date} ${padded(hour)}:${minute}:${second}${fraction}`;
  };
}

/** From 1, or 0 for a word that names no month. */
function monthNamed(word: string): number {
  return MONTH_NAMES.findIndex((name) => name.toLowerCase().startsWith(word.toLowerCase())) + 1;
}

/** The pattern of Spark's that reads a date spelt like the example. */
export function datePattern(example: string, spelling: SpellingName): string {
  const time = TIME.exec(example);
  const fields =
    spelling === "monthFirst" || YEAR_FIRST.test(example.slice(0, time?.index)) ? ["M", "d"] : ["d", "M"];
  const date = example.slice(0, time?.index).replace(/\d+|[a-z]+/gi, (token) => {
    if (/\D/.test(token)) return token.length > 3 ? "MMMM" : "MMM";
    return token.length === 4 ? "yyyy" : fields.shift()!;
  });
  if (!time) return date;
  return `${date} ${time[5] ? "h" : "H"}:mm${time[3] ? ":ss" : ""}${time[5] ? " a" : ""}`;
}
