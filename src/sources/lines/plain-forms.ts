// Patterns for the spellings that are certainly valid, and that DuckDB and Spark read alike.

const DAY = "(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)";
const LEAP_DAY = "(?:[1-9]\\d(?:0[48]|[2468][048]|[13579][26])|2000)-02-29";
const DATE = `(?:[1-9]\\d\\d\\d-${DAY}|${LEAP_DAY})`;
const TIME = "(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d";
const DATE_AND_TIME = `${DATE}[ T]${TIME}(?:\\.\\d{1,6})?`;

/** The same as `\d{1,most}`, which V8 matches more slowly because it counts. */
export function someDigits(most: number): string {
  return `\\d${"(?:\\d".repeat(most - 1)}${")?".repeat(most - 1)}`;
}

/** Digits that spell a number no greater than the limit. */
function digitsUpTo(limit: bigint): string {
  const digits = [...String(limit)];
  const sameLength = digits.flatMap((digit, at) => {
    const below = `${digits.slice(0, at).join("")}[0-${Number(digit) - 1}]\\d{${digits.length - at - 1}}`;
    return digit === "0" ? [] : [below];
  });
  return `(?:${someDigits(digits.length - 1)}|${sameLength.join("|")}|${limit})`;
}

const signed = (bits: bigint): string => `-?${digitsUpTo(2n ** (bits - 1n) - 1n)}`;

export const PLAIN = {
  byte: signed(8n),
  short: signed(16n),
  integer: signed(32n),
  long: signed(64n),
  date: DATE,
  localTimestamp: DATE_AND_TIME,
  wholeSeconds: `${DATE} ${TIME}`,
  zonedTimestamp: `${DATE_AND_TIME}(?:Z|[+-](?:0\\d|1[0-4]):[0-5]\\d)`,
};
