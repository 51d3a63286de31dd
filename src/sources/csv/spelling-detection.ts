import type { DataType, Field } from "../../plan/data-type.ts";
import { isNumeric, types } from "../../plan/data-type.ts";
import { quoteName } from "../../plan/names.ts";
import { csvTypeWidener } from "../../values/csv/inference.ts";
import type { CsvOptions } from "../../values/csv/options.ts";
import { cellText } from "../../values/csv/reader.ts";
import type { FormatOptions } from "../../values/format-options.ts";
import type { CsvRecord } from "./records.ts";
import type { SpellingName } from "./spellings.ts";
import { datePattern, SHORT_YEAR, SPELLINGS } from "./spellings.ts";

const SAMPLE_RECORDS = 1000;
const NUMBERS: readonly SpellingName[] = ["decimalComma", "decimalPoint"];
const DATES: readonly SpellingName[] = ["dayFirst", "monthFirst", "unmistakable"];

export interface SpellingRequest {
  readonly fields: readonly Field[];
  /** Whether the types were inferred, and so may change. */
  readonly isInferred: boolean;
  /** False leaves only the option `decimalSeparator` to be followed. */
  readonly detects: boolean;
  readonly records: () => Iterable<CsvRecord>;
  readonly options: FormatOptions;
  readonly csv: CsvOptions;
  readonly report: (finding: string) => void;
}

export interface SpeltColumn {
  readonly type: DataType;
  readonly respell: (text: string) => string;
}

/** What a column's values have in common so far. */
interface Evidence {
  readonly field: Field;
  readonly position: number;
  /** The spellings that fit every value, each with the type that it gives. */
  readonly fitting: Map<SpellingName, DataType>;
  /** A value that is more than digits, preferably one with a comma. */
  example?: string;
  hasShortYears: boolean;
}

/** The columns, by name, whose numbers or dates are all spelt in one way that is not Spark's. */
export function detectSpellings(request: SpellingRequest): Map<string, SpeltColumn> {
  const sample = gather(request, SAMPLE_RECORDS);
  const isSet = request.options.has("decimalSeparator");
  // A sample of plain numbers says nothing about a column that Spark could not read as numbers.
  const mayBeSpelt = (column: Evidence): boolean =>
    isRemarkable(column) ||
    (column.fitting.size > 0 && column.field.type.kind === "string" && column.example !== undefined);
  if (!isSet && !sample.some(mayBeSpelt)) return new Map();

  const columns = gather(request, Infinity);
  const proven = new Set(columns.flatMap((column) => provenSpelling(column) ?? []));
  const spelt = new Map<string, SpeltColumn>();
  for (const column of columns) {
    const spelling = provenSpelling(column) ?? borrowedSpelling(column, proven);
    if (!spelling) {
      if (isRemarkable(column)) request.report(ambiguity(column, request.isInferred));
      continue;
    }
    const type = column.fitting.get(spelling)!;
    const isSparksOwn = spelling === "decimalPoint" && !isRemarkable(column);
    if (isSparksOwn || type.kind === "string") continue;
    const respell = (text: string): string => SPELLINGS[spelling](text) ?? text;
    spelt.set(column.field.name, { type: request.isInferred ? type : column.field.type, respell });
    if (!isSet || DATES.includes(spelling)) request.report(describe(column.example!, spelling, type));
  }
  return spelt;
}

function gather({ fields, records, csv, ...request }: SpellingRequest, count: number): Evidence[] {
  const widen = csvTypeWidener({
    ...csv,
    dateFormat: undefined,
    timestampFormat: undefined,
    locale: "en-US",
  });
  const all = fields.map((field, position): Evidence => {
    const spellings = candidates(field.type, request);
    const fitting = new Map(spellings.map((name) => [name, types.null]));
    return { field, position, fitting, hasShortYears: spellings.includes("dayFirst") };
  });
  let open = all;
  let seen = 0;
  for (const { cells } of records()) {
    open = open.filter(({ fitting, hasShortYears }) => fitting.size > 0 || hasShortYears);
    if (open.length === 0 || ++seen > count) break;
    for (const column of open) {
      const text = cellText(cells[column.position] ?? null, csv);
      if (!text) continue;
      column.hasShortYears &&= SHORT_YEAR.test(text);
      if (!column.example?.includes(",") && !/^\s*[+-]?\d+\s*$/.test(text)) column.example = text;
      for (const [name, type] of column.fitting) {
        const respelt = SPELLINGS[name](text);
        if (respelt === undefined) column.fitting.delete(name);
        else column.fitting.set(name, widen(type, respelt));
      }
    }
  }
  return all.filter(({ example }) => example !== undefined);
}

function candidates(
  type: DataType,
  { isInferred, detects, options }: Pick<SpellingRequest, "isInferred" | "detects" | "options">,
): SpellingName[] {
  const separator = options.has("decimalSeparator")
    ? options.choice("decimalSeparator", [",", "."], ".")
    : undefined;
  let numbers = detects && !options.has("locale") ? NUMBERS : [];
  if (separator) numbers = [separator === "," ? "decimalComma" : "decimalPoint"];
  const findsDates = detects && !options.has("dateFormat", "timestampFormat", "timestampNTZFormat");
  const dates = findsDates ? DATES : [];
  if (type.kind === "string") return isInferred ? [...numbers, ...dates] : [];
  if (isNumeric(type)) return [...numbers];
  return !isInferred && /^date|^timestamp/.test(type.kind) ? [...dates] : [];
}

/** Whether Spark would misread the values, or leave them as text. */
function isRemarkable({ fitting, example = "", hasShortYears }: Evidence): boolean {
  if (hasShortYears || DATES.some((name) => fitting.has(name))) return true;
  return (
    fitting.size > 0 &&
    (example.includes(",") || (/\d\D\d{3}\.\d+\s*$/.test(example) && fitting.has("decimalPoint")))
  );
}

/** The one spelling that fits. Dots alone prove no decimal comma, as they may be those of an address or a version. */
function provenSpelling({ fitting, example = "" }: Evidence): SpellingName | undefined {
  const [only, other] = fitting.keys();
  const isUnproven = only === "decimalComma" && !example.includes(",") && example.split(".").length > 2;
  return other || isUnproven ? undefined : only;
}

/** Where two spellings fit, the one that other columns prove. */
function borrowedSpelling(
  { fitting }: Evidence,
  proven: ReadonlySet<SpellingName>,
): SpellingName | undefined {
  const [only, other] = [...fitting.keys()].filter((name) => proven.has(name));
  return other || fitting.size < 2 ? undefined : only;
}

function describe(example: string, spelling: SpellingName, type: DataType): string {
  if (spelling === "decimalComma")
    return 'decimal commas (decimalSeparator=",", or locale for a decimal column)';
  if (spelling === "decimalPoint") return 'separators between thousands (decimalSeparator=".")';
  const option = type.kind === "date" ? "dateFormat" : "timestampFormat";
  return `${type.kind}s spelt another way (${option}="${datePattern(example, spelling)}")`;
}

function ambiguity({ field, example, fitting, hasShortYears }: Evidence, isInferred: boolean): string {
  const subject = `values such as ${example} in ${quoteName(field.name)}, which ${isInferred ? "stay text" : "are read as Spark reads them"}`;
  if (hasShortYears) return `${subject} because a year of two digits is ambiguous (set dateFormat)`;
  if (fitting.has("dayFirst"))
    return `${subject} because day and month are ambiguous (set dateFormat to d/M/yyyy or M/d/yyyy)`;
  return `${subject} because the comma is ambiguous (set decimalSeparator to "," or ".")`;
}
