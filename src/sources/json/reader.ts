import type { Field, StructType } from "../../plan/data-type.ts";
import { containsType, types } from "../../plan/data-type.ts";
import type { FileLayout } from "../../plan/scan.ts";
import { jsonOptions } from "../../values/json/options.ts";
import { jsonConverter } from "../../values/json/reader.ts";
import { packingOf } from "../lines/compression.ts";
import { decodeText, encodingOption, unicodeEncoding, UTF8 } from "../lines/encodings.ts";
import type { FileBatches, FileReader, FormatContext } from "../files/file-format.ts";
import { FileMemo } from "../files/file-memo.ts";
import { tryFile } from "../files/file-tolerance.ts";
import { Findings } from "../lines/findings.ts";
import type { DataFile } from "../files/listing.ts";
import { checkCorruptColumn, refuseCorruptColumnAlone } from "../lines/malformed-records.ts";
import { batchesOf, FEW_ROWS } from "../row-batches.ts";
import { headOf } from "../lines/text-files.ts";
import type { JsonDialect, JsonRecord } from "./records.ts";
import { recordsOf, spansLines } from "./records.ts";
import { jsonRows, SchemaInference } from "./rows.ts";
import { JsonSurvey } from "./survey.ts";

export class JsonReader implements FileReader {
  readonly schema: StructType;
  readonly surveys = true;
  readonly #context: FormatContext;
  readonly #given: JsonDialect;
  readonly #findings: Findings;
  readonly #dialects = new FileMemo<JsonDialect>();
  readonly #survey = new JsonSurvey((file, lines) => this.#amendEncoding(file, lines));
  readonly #isPlain = new FileMemo<boolean>();

  constructor(files: readonly DataFile[], schema: StructType | undefined, context: FormatContext) {
    const { options, settings } = context;
    this.#context = context;
    this.#findings = new Findings(context);
    this.#given = { ...jsonOptions(options, settings), encoding: encodingOption(options) ?? UTF8 };
    this.schema = schema ?? this.#infer(files);
    checkCorruptColumn(this.schema, this.#given);
    // A bad pattern or type is reported now, and not by the first query.
    jsonConverter(this.schema, this.#given);
    this.#findings.tell();
  }

  open(file: DataFile, columns: readonly Field[], limit: number | undefined): FileLayout | FileBatches {
    const { corruptColumn, dateFormat, timestampFormat } = this.#given;
    refuseCorruptColumnAlone(columns, this.#given);
    const wanted = types.struct(columns);
    const hasPatterns =
      (dateFormat ?? timestampFormat) !== undefined &&
      containsType(wanted, ({ kind }) => /date|time/.test(kind));
    const needsFew = limit !== undefined && limit <= FEW_ROWS;
    const isPlain =
      !needsFew &&
      !hasPatterns &&
      !columns.some(({ name }) => name === corruptColumn) &&
      this.#isPlain.get(file, () => this.#survey.survey(file, this.#dialectOf(file))) &&
      this.#survey.isReadableAs(wanted);
    this.#findings.tell();
    if (isPlain) return { format: "json", isGzip: packingOf(file.path) === "gzip" };
    return () => {
      const dialect = this.#dialectOf(file);
      this.#findings.tell();
      const onMalformed = this.#findings.onMalformed(file, this.schema, corruptColumn);
      const rows = jsonRows(recordsOf(file, dialect), file.path, columns, dialect, onMalformed);
      return batchesOf(rows, columns, limit);
    };
  }

  #dialectOf(file: DataFile): JsonDialect {
    return this.#dialects.get(file, () => {
      const { options } = this.#context;
      const { bytes, isWholeFile } = headOf(file);
      const detects = this.#findings.appliesTo(file);
      // Spark itself tells the forms of Unicode apart in a document.
      const known = encodingOption(options) ?? (this.#given.multiLine ? unicodeEncoding(bytes) : undefined);
      const encoding = known ?? (detects ? this.#findings.encodingOf(file, bytes) : UTF8);
      const dialect = { ...this.#given, encoding, keepsSourceText: !options.has("encoding", "charset") };
      return detects
        ? this.#detected(file, dialect, [...decodeText([bytes], encoding)].join(""), !isWholeFile)
        : dialect;
    });
  }

  #detected(file: DataFile, given: JsonDialect, head: string, isCut: boolean): JsonDialect {
    const { options } = this.#context;
    let dialect = given;
    if (!options.has("allowComments") && /^\s*\/[/*]/m.test(head)) {
      this.#findings.add(file, "comments (allowComments=true)");
      dialect = { ...dialect, allowComments: true };
    }
    if (options.has("multiLine", "lineSep") || !spansLines(head, isCut, dialect)) return dialect;
    this.#findings.add(file, "JSON that spans lines (multiLine=true)");
    return { ...dialect, multiLine: true, readsEveryDocument: true };
  }

  #amendEncoding(file: DataFile, lines: Buffer): JsonDialect | undefined {
    if (this.#context.options.has("encoding", "charset") || !this.#findings.appliesTo(file)) return undefined;
    const encoding = this.#findings.encodingOf(file, lines);
    if (encoding === UTF8) return undefined;
    this.#dialects.set(file, { ...this.#dialectOf(file), encoding });
    return this.#dialectOf(file);
  }

  #infer(files: readonly DataFile[]): StructType {
    const inference = new SchemaInference(this.#given);
    let tellsOfMalformed = !this.#context.options.has("mode", "columnNameOfCorruptRecord");
    for (const file of files) {
      const observe = (record: JsonRecord): void => {
        inference.add(record, file.path, () => this.#lineOf(record, file));
        if (!record.problem || !tellsOfMalformed || !this.#findings.appliesTo(file)) return;
        tellsOfMalformed = false;
        const where = `line ${this.#lineOf(record, file)}, where ${record.problem}`;
        this.#findings.add(
          file,
          `malformed JSON, first on ${where}, which goes to ${this.#given.corruptColumn} (mode)`,
        );
      };
      tryFile(file, this.#context, () =>
        this.#isPlain.set(file, this.#survey.survey(file, this.#dialectOf(file), observe)),
      );
    }
    return inference.schema();
  }

  /** A survey does not count lines, so the record is looked for again. */
  #lineOf({ text }: JsonRecord, file: DataFile): number {
    for (const record of recordsOf(file, this.#dialectOf(file))) if (record.text === text) return record.line;
    return 1;
  }
}
