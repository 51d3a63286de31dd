import type { DataType } from "../../plan/data-type.ts";
import { isNumeric, MAX_PRECISION, types } from "../../plan/data-type.ts";
import { parseDate } from "../datetime/parsing.ts";
import { decimalParser, DEFAULT_PATTERNS } from "../text-formats.ts";
import type { CsvOptions } from "./options.ts";
import { cellParser, cellText } from "./reader.ts";
import type { Cell } from "./tokenizer.ts";

type Attempt = readonly [kind: DataType["kind"], typeOf: (text: string) => DataType | undefined];

const WHOLE_DIGITS: Partial<Record<DataType["kind"], number>> = { integer: 10, long: 20 };

/** Widens a column's type to hold one more cell. A column starts as `types.null`, and is a string if it stays so. */
export function csvTypeWidener(options: CsvOptions): (soFar: DataType, cell: Cell) => DataType {
  const attempts = attemptsFor(options);
  const datesAreTimestamps =
    (options.timestampFormat ?? DEFAULT_PATTERNS.date) === (options.dateFormat ?? DEFAULT_PATTERNS.date);
  return (soFar, cell) => {
    const text = cellText(cell, options);
    if (!text || soFar.kind === "string") return soFar;
    // As in Spark, a cell is not tried as the types that the column has already left behind.
    const first = Math.max(
      attempts.findIndex(([kind]) => kind === soFar.kind),
      0,
    );
    for (let at = first; at < attempts.length; at++) {
      const found = attempts[at]![1](text);
      if (found) return wider(soFar, found, datesAreTimestamps);
    }
    return types.string;
  };
}

function attemptsFor(options: CsvOptions): Attempt[] {
  const parsed = (type: DataType): Attempt => {
    const parse = cellParser(type, { ...options, fallsBack: false });
    return [type.kind, (text) => (parse(text) === undefined ? undefined : type)];
  };
  const parseDecimal = decimalParser(options.locale);
  const wholeDecimal = (text: string): DataType | undefined => {
    const number = options.locale === "en-US" && text.includes(",") ? undefined : parseDecimal(text);
    return number?.scale === 0 && number.precision <= MAX_PRECISION
      ? types.decimal(number.precision, 0)
      : undefined;
  };
  const isoDate = (text: string): DataType | undefined =>
    /^\d{4}-\d\d-\d\d$/.test(text) && parseDate(text) !== undefined ? types.date : undefined;
  const date: Attempt = options.dateFormat ? parsed(types.date) : ["date", isoDate];
  return [
    parsed(types.int),
    parsed(types.long),
    ["decimal", wholeDecimal],
    parsed(types.double),
    ...(options.preferDate ? [date] : []),
    parsed(types.timestamp),
    parsed(types.boolean),
  ];
}

function wider(soFar: DataType, found: DataType, datesAreTimestamps: boolean): DataType {
  if (soFar.kind === "null") return found;
  if (found.kind === "decimal") {
    const digits = soFar.kind === "decimal" ? soFar.precision : (WHOLE_DIGITS[soFar.kind] ?? 0);
    if (digits < found.precision) return found;
    return soFar.kind === "decimal" ? soFar : types.decimal(digits, 0);
  }
  if (soFar.kind === found.kind) return soFar;
  if (isNumeric(soFar) && isNumeric(found)) return found;
  return soFar.kind === "date" && found.kind === "timestamp" && datesAreTimestamps ? found : types.string;
}

/** The columns' names: the header's cells made distinct, or `_c0`, `_c1` and so on. */
export function csvColumnNames(first: readonly Cell[], options: CsvOptions): string[] {
  const names = first.map((cell) => (options.header && cellText(cell, options)) || undefined);
  const counts = new Map<string | undefined, number>();
  for (const name of names) counts.set(name?.toLowerCase(), (counts.get(name?.toLowerCase()) ?? 0) + 1);
  return names.map((name, at) => {
    if (name === undefined) return `_c${at}`;
    return counts.get(name.toLowerCase()) === 1 ? name : `${name}${at}`;
  });
}
