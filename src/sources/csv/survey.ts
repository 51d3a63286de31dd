import { isDeepStrictEqual } from "node:util";
import type { DataType, Field } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import type { CsvLayout } from "../../plan/scan.ts";
import { csvTypeWidener } from "../../values/csv/inference.ts";
import { cellText } from "../../values/csv/reader.ts";
import type { Cell } from "../../values/csv/tokenizer.ts";
import { packingOf } from "../lines/compression.ts";
import { UTF8 } from "../lines/encodings.ts";
import { FileMemo } from "../files/file-memo.ts";
import { runPattern, skipMatching } from "../lines/line-blocks.ts";
import type { DataFile } from "../files/listing.ts";
import type { Surveyor } from "../lines/survey.ts";
import { surveyLines } from "../lines/survey.ts";
import { ANY_LINE_END } from "../lines/text-files.ts";
import type { Dialects } from "./dialects.ts";
import type { PlainForm } from "./plain-cells.ts";
import { hasPlainLines, linePattern, plainForms } from "./plain-cells.ts";
import type { CsvRecord, Dialect } from "./records.ts";
import { parseRecords, recordsOf } from "./records.ts";

interface Column {
  readonly name: string;
  type: DataType;
  /** The form of its first value. */
  form?: PlainForm;
  /** Set once a value has had another form, so that DuckDB must not convert it. */
  isIrregular?: boolean;
}

interface Inference {
  readonly widen: ReturnType<typeof csvTypeWidener>;
  readonly header?: readonly Cell[];
}

/** How a pass over a file ended. After "amended" the file has a new dialect, and is passed over again. */
type Verdict = "plain" | "irregular" | "amended";

/** Goes through whole files, to infer the columns' types and to learn which of them DuckDB can read. */
export class CsvSurvey {
  readonly #dialects: Dialects;
  readonly #columns: Column[];
  readonly #isPlain = new FileMemo<boolean>();
  /** Set while types are being inferred. */
  #inference: Inference | undefined;
  #hasChanged = false;

  constructor(dialects: Dialects, fields: readonly Field[]) {
    this.#dialects = dialects;
    this.#columns = fields.map(({ name, type }) => ({ name, type }));
  }

  /** Widens the columns, which start as `types.null`, over a file. A record equal to `header` is no data. */
  infer(file: DataFile, header: readonly Cell[] | undefined): void {
    this.#inference = { widen: csvTypeWidener(this.#dialects.given), header };
    this.#isPlain.set(file, this.#survey(file));
    this.#inference = undefined;
  }

  /** For cells that count in inference, but are never read. */
  widenFor(cells: readonly Cell[]): void {
    const { given } = this.#dialects;
    const widen = csvTypeWidener(given);
    this.#columns.forEach((column, at) => {
      const type = widen(column.type, cells[at] ?? null);
      if (type !== column.type) this.#retype(column, type, given);
    });
  }

  /** Ends inference. */
  settle(): Field[] {
    for (const column of this.#columns) if (column.type.kind === "null") column.type = types.string;
    return this.#columns.map(({ name, type }) => field(name, type));
  }

  /** How DuckDB reads the columns at these positions, if it can. */
  layoutOf(file: DataFile, positions: readonly number[]): CsvLayout | undefined {
    const isPlain = this.#isPlain.get(file, () => this.#survey(file));
    if (!isPlain || positions.some((at) => this.#columns[at]!.isIrregular)) return undefined;
    const { delimiter, quote, escape, lineEnd, header, nullValue, timeZone } = this.#dialects.of(file);
    return {
      format: "csv",
      isGzip: packingOf(file.path) === "gzip",
      delimiter,
      quote,
      escape,
      lineEnd: lineEnd as CsvLayout["lineEnd"],
      hasHeader: header,
      nullTexts: [...new Set(["", nullValue])],
      timeZone,
      fields: this.#columns.map(({ name, type, form }, at) =>
        field(name, positions.includes(at) ? (form?.stored ?? type) : types.string),
      ),
    };
  }

  #survey(file: DataFile): boolean {
    const before = this.#columns.map((column) => ({ ...column }));
    for (;;) {
      const dialect = this.#dialects.of(file);
      const verdict =
        dialect.encoding === UTF8 && hasPlainLines(dialect) ? this.#byLines(file, dialect) : undefined;
      const final = verdict ?? this.#byRecords(file, dialect);
      if (final !== "amended") return final === "plain";
      before.forEach((column, at) => (this.#columns[at] = { ...column }));
    }
  }

  #needsEveryRecord(file: DataFile): boolean {
    return this.#inference !== undefined || this.#dialects.mayAmend(file);
  }

  #byRecords(file: DataFile, dialect: Dialect): Verdict {
    if (!this.#needsEveryRecord(file)) return "irregular";
    let isHeader = dialect.header;
    for (const record of recordsOf(file, dialect)) {
      if (this.#dialects.amendFor(file, record)) return "amended";
      if (!isHeader) this.#observe(record, dialect);
      isHeader = false;
    }
    return "irregular";
  }

  /** Gives nothing if a record turns out to span lines, or may have a quote that is an error. */
  #byLines(file: DataFile, dialect: Dialect): Verdict | undefined {
    const [first] = recordsOf(file, dialect);
    if (!first || first.text.includes("\n")) return undefined;
    const anyCells = this.#columns.map(() => undefined);
    const structure = runPattern(linePattern(anyCells, dialect));
    const isWellFormed = (line: string): boolean =>
      skipMatching(line.endsWith("\n") ? line : line + dialect.lineEnd, 0, structure) > 0;
    const isFirstPlain = first.line === 1 && isWellFormed(first.text) && packingOf(file.path) !== "other";
    let verdict: Verdict | undefined = isFirstPlain ? "plain" : "irregular";
    const goesOn = this.#needsEveryRecord(file);
    const lineDialect = { ...dialect, skipRows: 0, multiLine: false };
    // An error must name its line, which only a pass by records knows.
    const raises = dialect.unescapedQuotes === "RAISE_ERROR";

    const surveyor: Surveyor = {
      pattern: this.#pattern(dialect),
      inspect: (line) => {
        const isBlank = line === dialect.lineEnd && this.#columns.length > 1;
        if (!isBlank && !isWellFormed(line)) verdict = raises ? undefined : "irregular";
        if (!verdict) return false;
        for (const record of parseRecords(line.split(ANY_LINE_END), lineDialect)) {
          if (dialect.multiLine && record.isMisquoted) verdict = undefined;
          else if (this.#dialects.amendFor(file, record)) verdict = "amended";
          else this.#observe(record, dialect);
          if (!verdict || verdict === "amended") return false;
        }
        if (this.#hasChanged) surveyor.pattern = this.#pattern(dialect);
        return goesOn || verdict === "plain";
      },
      unreadable: (lines) => {
        verdict = this.#dialects.amendEncoding(file, lines) ? "amended" : "irregular";
        return goesOn && verdict !== "amended";
      },
    };
    if (goesOn || isFirstPlain) surveyLines(file, dialect.header ? first.line : first.line - 1, surveyor);
    return verdict;
  }

  #pattern(dialect: Dialect): string {
    this.#hasChanged = false;
    const cells = this.#columns.map(({ type, form, isIrregular }) => {
      const isSettled = type.kind === "string" || (isIrregular && !this.#inference);
      return isSettled ? undefined : (form?.pattern ?? "");
    });
    return linePattern(cells, dialect);
  }

  #observe({ cells }: CsvRecord, dialect: Dialect): void {
    const { widen, header } = this.#inference ?? {};
    if (cells[0] === header?.[0] && isDeepStrictEqual(cells, header)) {
      // It is still read as a row, which only Spark's own rules turn into nulls.
      for (const column of this.#columns) column.isIrregular = true;
      return;
    }
    this.#columns.forEach((column, at) => {
      const cell = cells[at] ?? null;
      const type = widen?.(column.type, cell) ?? column.type;
      if (type !== column.type) this.#retype(column, type, dialect);
      const text = cellText(cell, dialect);
      if (text === null || type.kind === "string" || column.form?.whole.test(text)) return;
      if (column.isIrregular && (column.form || !widen)) return;
      const form = column.form ? undefined : plainForms(type, dialect).find(({ whole }) => whole.test(text));
      this.#hasChanged ||= form !== undefined || !column.isIrregular;
      if (form) column.form = form;
      else column.isIrregular = true;
    });
  }

  /** The values seen so far are in the first plain form of every wider type. */
  #retype(column: Column, type: DataType, dialect: Dialect): void {
    const hadValues = column.type.kind !== "null";
    column.type = type;
    column.form = hadValues ? plainForms(type, dialect)[0] : undefined;
    if (type.kind === "string") column.isIrregular = false;
    this.#hasChanged = true;
  }
}
