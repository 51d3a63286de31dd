import { KindlingError } from "../../plan/errors.ts";
import type { CsvOptions } from "../../values/csv/options.ts";
import type { Cell } from "../../values/csv/tokenizer.ts";
import { CsvTokenizer } from "../../values/csv/tokenizer.ts";
import { trimSpacesAtStart } from "../../values/plain-text.ts";
import { OverLimit } from "../files/file-errors.ts";
import type { DataFile } from "../files/listing.ts";
import type { RawRecord } from "../lines/malformed-records.ts";
import { ANY_LINE_END, linesOf, textOf } from "../lines/text-files.ts";

/** How one file is read: the user's options, and what was detected for those left unset. */
export interface Dialect extends CsvOptions {
  readonly encoding: string;
  /** The lines above the table. */
  readonly skipRows: number;
  /** Leaves out the rows that have only delimiters. */
  readonly skipEmptyRows: boolean;
  /** The file's first line end. */
  readonly lineEnd: string;
  /** Any line end counts, even with `multiLine`. */
  readonly mixesLineEnds?: boolean;
}

export interface CsvRecord extends RawRecord {
  readonly cells: Cell[];
  /** It has a stray quote, or one that is never closed. */
  readonly isMisquoted: boolean;
}

const MAX_RECORD_LENGTH = 2 ** 27;

export class EndlessRecord extends OverLimit {
  constructor(line: number) {
    super(
      `the record that starts on line ${line} is over the limit of 128 MB for one that spans lines`,
      "Look there for a quote that is never closed, or split the value.",
    );
  }
}

/** With `multiLine`, Spark goes by the first line end, and takes any other for a character of a value. */
function separatorOf({ lineSep, multiLine, lineEnd, mixesLineEnds }: Dialect): string | RegExp {
  return lineSep ?? (multiLine && !mixesLineEnds ? lineEnd : ANY_LINE_END);
}

/** The file's records, the header among them. */
export function recordsOf(file: DataFile, dialect: Dialect): Generator<CsvRecord, undefined> {
  return parseRecords(linesOf(textOf(file, dialect.encoding), separatorOf(dialect)), dialect);
}

export function* dataRecordsOf(file: DataFile, dialect: Dialect): Generator<CsvRecord> {
  const records = recordsOf(file, dialect);
  if (dialect.header) records.next();
  yield* records;
}

export function* parseRecords(lines: Iterable<string>, dialect: Dialect): Generator<CsvRecord, undefined> {
  const { comment, multiLine, quote, skipRows, skipEmptyRows } = dialect;
  const tokenizer = new CsvTokenizer(dialect);
  const recordAt = (line: number, text: string): CsvRecord => {
    const cells = tokenizer.record(text);
    if (tokenizer.hasStrayQuote && dialect.unescapedQuotes === "RAISE_ERROR") throw strayQuote(line);
    return { line, text, cells, isMisquoted: tokenizer.hasStrayQuote || tokenizer.isUnclosed };
  };
  let number = 0;
  let open: RawRecord | undefined;
  for (const line of lines) {
    if (++number <= skipRows) continue;
    if (open) {
      open = { line: open.line, text: open.text + (dialect.lineSep ?? "\n") + line };
      if (open.text.length > MAX_RECORD_LENGTH) throw new EndlessRecord(open.line);
      // The line alone shows whether the record ends in it, so a long record is split only once.
      tokenizer.record(`${quote} ${line}`);
      if (tokenizer.isUnclosed) continue;
    } else if ((multiLine ? line : trimSpacesAtStart(line)) === "" || (comment && line.startsWith(comment))) {
      continue;
    }
    const record = recordAt(open?.line ?? number, open?.text ?? line);
    open = multiLine && tokenizer.isUnclosed ? record : undefined;
    if (!open && !(skipEmptyRows && isEmptyRow(record))) yield record;
  }
  if (open) yield recordAt(open.line, `${open.text}\n`);
}

export function isEmptyRow({ cells }: CsvRecord): boolean {
  return cells.length > 1 && cells.every((cell) => !cell);
}

function strayQuote(line: number): KindlingError {
  const message = `Line ${line} has an unescaped quote. Correct it, or change the option escape or unescapedQuoteHandling.`;
  return new KindlingError("FAILED_READ_FILE.NO_HINT", message);
}
