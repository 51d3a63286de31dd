import { csvOptions } from "../../values/csv/options.ts";
import { decodeText, encodingOption, UTF8 } from "../lines/encodings.ts";
import type { FormatContext } from "../files/file-format.ts";
import { FileMemo } from "../files/file-memo.ts";
import type { Findings } from "../lines/findings.ts";
import type { DataFile } from "../files/listing.ts";
import { ANY_LINE_END, headOf, linesOf } from "../lines/text-files.ts";
import { DELIMITER_NAMES, likeliestTable, tableOf } from "./layout-detection.ts";
import type { CsvRecord, Dialect } from "./records.ts";
import { EndlessRecord, isEmptyRow, parseRecords, recordsOf } from "./records.ts";

const SAMPLE_LINES = 200;

/** The dialect of each file of one read. It is found from the file's start, and amended if later lines call for it. */
export class Dialects {
  /** What the options alone say. */
  readonly given: Dialect;
  readonly #context: FormatContext;
  readonly #findings: Findings;
  readonly #known = new FileMemo<Dialect>();
  readonly #checkedForQuoting = new FileMemo<true>();
  readonly #width: number | undefined;

  /** `width` is the number of columns in the user's schema, if there is one. */
  constructor(context: FormatContext, findings: Findings, width: number | undefined) {
    const { options, settings } = context;
    this.#context = context;
    this.#findings = findings;
    this.#width = width;
    this.given = {
      ...csvOptions(options, settings, "read"),
      encoding: encodingOption(options) ?? UTF8,
      skipRows: options.integer("skipRows", 0),
      skipEmptyRows: options.flag("skipEmptyRows"),
      lineEnd: "\n",
    };
  }

  of(file: DataFile): Dialect {
    return this.#known.get(file, () => this.#detect(file));
  }

  mayAmend(file: DataFile): boolean {
    return this.#findings.appliesTo(file);
  }

  /** For lines that are not UTF-8. Tells whether the dialect has changed. */
  amendEncoding(file: DataFile, lines: Buffer): boolean {
    if (this.#isSet("encoding", "charset") || !this.mayAmend(file)) return false;
    const encoding = this.#findings.encodingOf(file, lines);
    return encoding !== UTF8 && this.#amend(file, { encoding });
  }

  /** For a record that may be one of a spreadsheet's. Tells whether the dialect has changed. */
  amendFor(file: DataFile, record: CsvRecord): boolean {
    if (isEmptyRow(record)) return this.mayAmend(file) && this.#amend(file, this.#emptyRows(file));
    if (!record.isMisquoted || this.#checkedForQuoting.has(file) || !this.mayAmend(file)) return false;
    this.#checkedForQuoting.set(file, true);
    return this.#amend(
      file,
      this.#quoting(file, this.of(file), (trial) => recordsOf(file, trial)),
    );
  }

  #amend(file: DataFile, changes: Partial<Dialect> | undefined): boolean {
    if (changes) this.#known.set(file, { ...this.of(file), ...changes });
    return changes !== undefined;
  }

  #isSet(...names: string[]): boolean {
    return this.#context.options.has(...names);
  }

  #detect(file: DataFile): Dialect {
    const { bytes, isWholeFile } = headOf(file);
    const detects = this.mayAmend(file);
    const encoding =
      detects && !this.#isSet("encoding", "charset")
        ? this.#findings.encodingOf(file, bytes)
        : this.given.encoding;
    const text = [...decodeText([bytes], encoding)].join("");
    let dialect: Dialect = { ...this.given, encoding, lineEnd: ANY_LINE_END.exec(text)?.[0] ?? "\n" };
    if (!detects || dialect.unescapedQuotes === "RAISE_ERROR") return dialect;

    const allLines = [...linesOf([text], dialect.lineSep)];
    const lines = allLines.slice(0, SAMPLE_LINES);
    dialect = this.#layout(file, dialect, lines);
    if (!this.#isSet("ignoreLeadingWhiteSpace") && isSpacedOut(lines.slice(dialect.skipRows), dialect)) {
      this.#findings.add(file, "a space after each delimiter (ignoreLeadingWhiteSpace=true)");
      dialect = { ...dialect, trimsStart: true };
    }
    const isCut = !isWholeFile || lines.length < allLines.length;
    // The cut may fall inside the last record, which then says nothing against records of several lines.
    const sample = (trial: Dialect): CsvRecord[] => {
      const records = [...parseRecords(lines, trial)];
      const whole = records.slice(0, -1);
      return isCut && whole.some(({ text }) => text.includes("\n")) ? whole : records;
    };
    if (sample(dialect).some(({ isMisquoted }) => isMisquoted)) {
      dialect = { ...dialect, ...this.#quoting(file, dialect, sample) };
    }
    return sample(dialect).some(isEmptyRow) ? { ...dialect, ...this.#emptyRows(file) } : dialect;
  }

  #layout(file: DataFile, given: Dialect, lines: readonly string[]): Dialect {
    let dialect = given;
    const declared = this.#isSet("skipRows") ? undefined : /^"?sep=(.)"?\s*$/i.exec(lines[0] ?? "")?.[1];
    const isDelimiterSet = this.#isSet("sep", "delimiter");
    if (declared) {
      dialect = { ...dialect, skipRows: 1, delimiter: isDelimiterSet ? dialect.delimiter : declared };
      this.#findings.add(
        file,
        `a first line that names the delimiter (sep=${JSON.stringify(dialect.delimiter)}, skipRows=1)`,
      );
    }
    const table = declared || isDelimiterSet ? tableOf(lines, dialect) : likeliestTable(lines, dialect);
    // A schema of one column asks for whole lines.
    if (this.#width === 1) return dialect;
    const { delimiter, records, titleRows } = table;
    if (delimiter !== dialect.delimiter) {
      dialect = { ...dialect, delimiter };
      this.#findings.add(
        file,
        `${DELIMITER_NAMES[delimiter]} between the values (sep=${JSON.stringify(delimiter)})`,
      );
    }
    if (titleRows === 0 || this.#isSet("skipRows")) return dialect;
    const skipRows = records[titleRows]!.line - 1;
    this.#findings.add(file, `a title above the table (skipRows=${skipRows})`);
    return { ...dialect, skipRows };
  }

  /** The first way of quoting under which no record is misquoted, and those of several lines have the usual width. */
  #quoting(
    file: DataFile,
    dialect: Dialect,
    read: (trial: Dialect) => Iterable<CsvRecord>,
  ): Partial<Dialect> | undefined {
    const doubled = this.#isSet("escape", "unescapedQuoteHandling")
      ? undefined
      : { escape: dialect.quote, escapeEscape: "" };
    const spanning = this.#isSet("multiLine") ? undefined : { multiLine: true, mixesLineEnds: true };
    const trials: (Partial<Dialect> | undefined)[] = [
      doubled,
      doubled && spanning && { ...doubled, ...spanning },
      spanning,
    ];
    const fitting = trials.find((trial) => trial && isSound(read({ ...dialect, ...trial })));
    if (fitting?.escape)
      this.#findings.add(file, `quoting as spreadsheets write it (escape='${fitting.escape}')`);
    if (fitting?.multiLine) this.#findings.add(file, "line breaks inside quotes (multiLine=true)");
    return fitting;
  }

  #emptyRows(file: DataFile): Partial<Dialect> | undefined {
    if (this.#isSet("skipEmptyRows")) return undefined;
    this.#findings.add(file, "empty rows, which are left out (skipEmptyRows=true)");
    return { skipEmptyRows: true };
  }
}

/** Whether every cell after the first starts with a space, as when a table is typed by hand. */
function isSpacedOut(lines: readonly string[], dialect: Dialect): boolean {
  const [first, ...others] = parseRecords(lines, { ...dialect, skipRows: 0 });
  const isSpaced = ({ cells, text }: CsvRecord): boolean =>
    cells
      .slice(1)
      .every((cell) => cell === null || cell.startsWith(" ") || text.includes(dialect.quote + cell));
  return (
    Boolean(first?.cells[1]?.startsWith(" ")) && others.length > 0 && [first!, ...others].every(isSpaced)
  );
}

function isSound(records: Iterable<CsvRecord>): boolean {
  let width: number | undefined;
  try {
    for (const { cells, text, isMisquoted } of records) {
      width ??= cells.length;
      if (isMisquoted || (cells.length !== width && text.includes("\n"))) return false;
    }
  } catch (error) {
    if (error instanceof EndlessRecord) return false;
    throw error;
  }
  return width !== undefined;
}
