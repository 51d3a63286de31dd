import { isDeepStrictEqual } from "node:util";
import type { DataType, Field, StructType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import type { FileLayout } from "../../plan/scan.ts";
import type { Value } from "../../plan/value.ts";
import { csvColumnNames } from "../../values/csv/inference.ts";
import type { CsvColumn } from "../../values/csv/reader.ts";
import { csvRowReader } from "../../values/csv/reader.ts";
import type { Cell } from "../../values/csv/tokenizer.ts";
import { isEnabled } from "../source.ts";
import { cannotRead } from "../files/file-errors.ts";
import type { FileBatches, FileReader, FormatContext } from "../files/file-format.ts";
import { FileMemo } from "../files/file-memo.ts";
import { failOrSkip, tryFile } from "../files/file-tolerance.ts";
import { Findings } from "../lines/findings.ts";
import type { DataFile } from "../files/listing.ts";
import { checkCorruptColumn, recordJudge, refuseCorruptColumnAlone } from "../lines/malformed-records.ts";
import { batchesOf, FEW_ROWS } from "../row-batches.ts";
import { Dialects } from "./dialects.ts";
import type { CsvRecord } from "./records.ts";
import { dataRecordsOf, recordsOf } from "./records.ts";
import type { SpeltColumn } from "./spelling-detection.ts";
import { detectSpellings } from "./spelling-detection.ts";
import { CsvSurvey } from "./survey.ts";

const UNLIKE_HEADER =
  "a header that differs from the schema, though columns go by position (enforceSchema=false refuses this)";

export class CsvReader implements FileReader {
  readonly schema: StructType;
  readonly surveys = true;
  readonly #context: FormatContext;
  readonly #findings: Findings;
  readonly #dialects: Dialects;
  readonly #survey: CsvSurvey;
  readonly #headers = new FileMemo<string[] | undefined>();
  /** The columns that stand for cells: all but the corrupt record's. */
  readonly #cells: readonly CsvColumn[];
  readonly #cellsByName: ReadonlyMap<string, CsvColumn>;

  constructor(files: readonly DataFile[], schema: StructType | undefined, context: FormatContext) {
    this.#context = context;
    this.#findings = new Findings(context);
    this.#dialects = new Dialects(context, this.#findings, schema?.fields.length);
    const { given } = this.#dialects;
    if (schema) checkCorruptColumn(schema, given);

    const first = schema ? [] : this.#firstCells(files);
    const infers = !schema && context.options.flag("inferSchema");
    const declared =
      schema?.fields ??
      csvColumnNames(first, given).map((name) => field(name, infers ? types.null : types.string));
    const isCell = ({ name }: Field): boolean => name !== given.corruptColumn;
    this.#survey = new CsvSurvey(this.#dialects, declared.filter(isCell));
    for (const file of infers ? files : []) {
      tryFile(file, context, () => this.#infer(file, first));
    }
    const fields = infers ? this.#survey.settle() : declared.filter(isCell);
    const spelt = schema || infers ? this.#spellings(files, fields, infers) : new Map<string, SpeltColumn>();
    this.#cells = fields.map((column, position) => ({ ...column, position, ...spelt.get(column.name) }));
    this.#cellsByName = new Map(this.#cells.map((column) => [column.name, column]));
    const typeOf = (name: string): DataType => this.#cellsByName.get(name)?.type ?? types.string;
    this.schema = schema ?? types.struct(declared.map(({ name }) => field(name, typeOf(name))));
    // A bad pattern is reported now, and not by the first query.
    csvRowReader(this.#cells, undefined, given);
    this.#findings.tell();
  }

  open(file: DataFile, columns: readonly Field[], limit: number | undefined): FileLayout | FileBatches {
    refuseCorruptColumnAlone(columns, this.#dialects.given);
    const cells = columns.flatMap(({ name }) => this.#cellsByName.get(name) ?? []);
    if (!this.#context.options.flag("enforceSchema", true)) this.#checkHeader(file, cells);
    const needsFew = limit !== undefined && limit <= FEW_ROWS;
    const positions = cells.map(({ position }) => position);
    const layout = needsFew ? undefined : this.#survey.layoutOf(file, positions);
    if (layout) this.#noteHeaderOrder(file);
    this.#findings.tell();
    const areCellsAsStored = cells.length === columns.length && !cells.some(({ respell }) => respell);
    if (layout && areCellsAsStored && this.#prunes()) return layout;
    return () => batchesOf(this.#rows(file, columns, cells), columns, limit);
  }

  #infer(file: DataFile, header: readonly Cell[]): void {
    const { given } = this.#dialects;
    this.#survey.infer(file, given.header ? header : undefined);
    const [own] = given.header ? this.#firstRecord(file) : [];
    if (!own || isDeepStrictEqual(own.cells, header)) return;
    // Spark's inference knows a header only by its text, so another one counts as data.
    if (!given.multiLine) this.#survey.widenFor(own.cells);
    if (this.#findings.appliesTo(file)) this.#findings.add(file, UNLIKE_HEADER);
  }

  #prunes(): boolean {
    const { options, settings } = this.#context;
    const byDefault =
      !this.#dialects.given.multiLine &&
      isEnabled(settings, "spark.sql.csv.parser.columnPruning.enabled", true);
    return this.#dialects.given.mode === "PERMISSIVE" || options.flag("columnPruning", byDefault);
  }

  /** As in Spark, a record is judged only by the cells that the query reads. */
  *#rows(file: DataFile, columns: readonly Field[], cells: readonly CsvColumn[]): Generator<Value[]> {
    const dialect = this.#dialects.of(file);
    this.#noteHeaderOrder(file);
    this.#findings.tell();
    const checksWidth = cells.length === this.#cells.length || !this.#prunes();
    const read = csvRowReader(cells, checksWidth ? this.#cells.length : undefined, dialect);
    const onMalformed = this.#findings.onMalformed(file, this.schema, dialect.corruptColumn);
    const judge = recordJudge(file.path, columns, dialect, onMalformed);
    for (const record of dataRecordsOf(file, dialect)) {
      const { values, problem } = read(record.cells);
      const row = judge(values, problem, record);
      if (row) yield row;
    }
  }

  /** Spark starts with the largest file, except in `multiLine`. */
  #firstCells(files: readonly DataFile[]): readonly Cell[] {
    const { multiLine } = this.#dialects.given;
    for (const file of multiLine ? files : files.toSorted((left, right) => right.size - left.size)) {
      const [first] = tryFile(file, this.#context, () => this.#firstRecord(file)) ?? [];
      if (first) return first.cells;
    }
    return [];
  }

  #firstRecord(file: DataFile): CsvRecord[] {
    const [first] = recordsOf(file, this.#dialects.of(file));
    return first ? [first] : [];
  }

  #headerOf(file: DataFile): string[] | undefined {
    const [header] = this.#dialects.given.header ? this.#firstRecord(file) : [];
    return header?.cells.map((cell) => cell ?? "");
  }

  /** Other names are the user's choice, but a column's own name at another place is most likely a mistake. */
  #noteHeaderOrder(file: DataFile): void {
    if (this.#context.options.has("enforceSchema") || !this.#findings.appliesTo(file)) return;
    const names =
      this.#headers.get(file, () => this.#headerOf(file))?.map((name) => name.toLowerCase()) ?? [];
    const isMoved = ({ name, position }: CsvColumn): boolean =>
      names[position] !== name.toLowerCase() && names.includes(name.toLowerCase());
    if (this.#cells.some(isMoved)) this.#findings.add(file, UNLIKE_HEADER);
  }

  /** Like a record, the header is judged only by the cells that the query reads. */
  #checkHeader(file: DataFile, cells: readonly CsvColumn[]): void {
    const names = this.#headerOf(file);
    if (!names) return;
    const isNamedAlike = ({ name, position }: CsvColumn): boolean => sameName(name, names[position] ?? "");
    const checksWidth = cells.length === this.#cells.length;
    if (cells.every(isNamedAlike) && (!checksWidth || names.length === cells.length)) return;
    const [found, expected] = [names, this.#cells.map(({ name }) => name)].map((list) =>
      list.map(quoteName).join(", "),
    );
    throw cannotRead(
      file.path,
      `its header is ${found}, but the schema is ${expected}. Correct one, or set enforceSchema.`,
    );
  }

  #spellings(
    files: readonly DataFile[],
    fields: readonly Field[],
    isInferred: boolean,
  ): Map<string, SpeltColumn> {
    const context = this.#context;
    const dialects = this.#dialects;
    const detects = files.length > 0 && files.every((file) => this.#findings.appliesTo(file));
    if (!detects && !context.options.has("decimalSeparator")) return new Map();
    function* records(): Generator<CsvRecord> {
      for (const file of files) {
        try {
          yield* dataRecordsOf(file, dialects.of(file));
        } catch (error) {
          failOrSkip(file, error, context);
        }
      }
    }
    const report = (finding: string): void => this.#findings.add(files[0]!, finding);
    return detectSpellings({
      fields,
      isInferred,
      detects,
      records,
      options: context.options,
      csv: dialects.given,
      report,
    });
  }
}
