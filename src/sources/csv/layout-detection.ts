// Finds the delimiter and the start of the table in the first lines of a file.
import type { Cell } from "../../values/csv/tokenizer.ts";
import type { CsvRecord, Dialect } from "./records.ts";
import { isEmptyRow, parseRecords } from "./records.ts";

export const DELIMITER_NAMES: Readonly<Record<string, string>> = {
  ",": "commas",
  ";": "semicolons",
  "\t": "tabs",
  "|": "bars",
};

const MAX_TITLE_ROWS = 10;
const NUMBER = /^\s*[+-]?[\d.,]*\d\s*$/;

/** The first lines as one delimiter splits them. */
export interface Table {
  readonly delimiter: string;
  readonly records: readonly CsvRecord[];
  /** The most usual number of cells. */
  readonly width: number;
  /** The share of the records under the title that have it. */
  readonly regularity: number;
  readonly titleRows: number;
}

export function tableOf(lines: readonly string[], dialect: Dialect): Table {
  // Read as spreadsheets write, so that quotes do not disturb the count.
  const lenient: Dialect = { ...dialect, multiLine: true, escape: dialect.quote, escapeEscape: "" };
  const records = [...parseRecords(lines, lenient)].filter(
    (record) => record.text.trim() !== "" && !isEmptyRow(record),
  );
  const counts = new Map<number, number>();
  for (const { cells } of records) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [width = 0] = [...counts].sort((left, right) => right[1] - left[1] || right[0] - left[0])[0] ?? [];
  const titleRows = countTitleRows(records, width, dialect.header);
  const body = records.slice(titleRows);
  const regularity = body.filter(({ cells }) => cells.length === width).length / body.length;
  return { delimiter: dialect.delimiter, records, width, regularity, titleRows };
}

/** The table that the best delimiter gives. Commas keep their place unless another is clearly better. */
export function likeliestTable(lines: readonly string[], dialect: Dialect): Table {
  const commas = tableOf(lines, dialect);
  const rivals = Object.keys(DELIMITER_NAMES)
    .filter((delimiter) => delimiter !== "," && lines.some((line) => line.includes(delimiter)))
    .map((delimiter) => tableOf(lines, { ...dialect, delimiter }))
    .filter((table) => isConvincing(table))
    .sort((left, right) => right.regularity - left.regularity || right.width - left.width);
  const [rival] = rivals;
  if (rival) return beatsCommas(rival, commas) ? rival : commas;
  return dialect.header && isOneDecimalColumn(commas)
    ? tableOf(lines, { ...dialect, delimiter: ";" })
    : commas;
}

function beatsCommas(rival: Table, commas: Table): boolean {
  const commaHeader = commas.records[commas.titleRows];
  if (commas.width < 2 || commaHeader?.cells.length === 1) return true;
  if (rival.regularity !== commas.regularity) return rival.regularity > commas.regularity;
  if (rival.titleRows !== commas.titleRows) return rival.titleRows < commas.titleRows;
  const hasOnlyDecimalCommas = !rival.records.some(({ text }) => /(?<!\d),|,(?!\d)/.test(text));
  return hasOnlyDecimalCommas || rival.width > commas.width;
}

/** One name above values such as 1,5. It comes from a locale whose delimiter is the semicolon. */
function isOneDecimalColumn({ records: [header, ...rows] }: Table): boolean {
  const areNumbers = rows.every(({ text }) => /^[+-]?[\d.]+(,\d+)?$/.test(text));
  return header?.cells.length === 1 && areNumbers && rows.some(({ cells }) => cells.length === 2);
}

function isConvincing({ records, width, regularity, titleRows }: Table): boolean {
  if (width < 2 || regularity < 0.6 || records[titleRows]?.cells.length === 1) return false;
  // Otherwise the title may be the header of a single column whose values hold the delimiter.
  return titleRows === 0 || records.slice(titleRows + 1).some(({ cells }) => cells.some(isNumber));
}

/** A title is a few sparse rows above a full one. */
function countTitleRows(records: readonly CsvRecord[], width: number, hasHeader: boolean): number {
  const filled = ({ cells }: CsvRecord): number => cells.filter(Boolean).length;
  const isSparse = (record: CsvRecord): boolean => {
    if (!hasHeader) return record.cells.length === 1 && !isNumber(record.cells[0]!);
    const isOneCell = filled(record) === 1 && Boolean(record.cells[0]);
    return (
      isOneCell || (filled(record) <= width / 2 && (record.cells.length < width || Boolean(record.cells[0])))
    );
  };
  const count = records.findIndex((record) => !isSparse(record));
  const first = records[count];
  if (width < 2 || count > MAX_TITLE_ROWS || first?.cells.length !== width) return 0;
  const looksLikeHeader =
    !first.cells.some(isNumber) && filled(first) >= width - 1 && count + 1 < records.length;
  const restIsRegular = records.slice(count).every(({ cells }) => cells.length === width);
  return (hasHeader ? looksLikeHeader : restIsRegular && records.length - count > 1) ? count : 0;
}

function isNumber(cell: Cell): boolean {
  return cell !== null && NUMBER.test(cell);
}
