import { isUtf8 } from "node:buffer";
import type { StructType } from "../../plan/data-type.ts";
import { isEnabled } from "../source.ts";
import { legacyEncoding, unicodeEncoding, UTF8 } from "./encodings.ts";
import { cannotRead } from "../files/file-errors.ts";
import type { FormatContext } from "../files/file-format.ts";
import type { DataFile } from "../files/listing.ts";
import { isProgramOutput } from "../files/listing.ts";
import type { OnMalformed } from "./malformed-records.ts";

const DETECT = "kindling.files.detect";
const SHOWN_CHARACTERS = 200;

/** The first bytes of files that are often given a text file's name. */
const SIGNATURES = [
  ["504b0304", "a ZIP archive or an Excel workbook. Unpack it, or save the sheet as CSV"],
  ["d0cf11e0", "an Excel workbook. Save the sheet as CSV"],
  ["1f8b", "compressed with gzip. Give it a name that ends in .gz"],
  ["5041523115", "a Parquet file. Read it with read.parquet"],
  ["4f626a01", "an Avro file. Read it with read.avro"],
] as const;

/** What was detected about the files of one read, and has not been told yet. */
export class Findings {
  readonly #context: FormatContext;
  readonly #told = new Set<string>();
  #untold: string[] = [];
  #path = "";
  #hasToldOfNulls = false;

  constructor(context: FormatContext) {
    this.#context = context;
  }

  /** Whether the file's form may be detected. What a program wrote is taken as it is. */
  appliesTo(file: DataFile): boolean {
    return isEnabled(this.#context.settings, DETECT, true) && !isProgramOutput(file);
  }

  /** `finding` follows the word "found", and names the option that stands for it. */
  add({ path }: DataFile, finding: string): void {
    if (this.#told.has(finding)) return;
    this.#told.add(finding);
    if (this.#untold.push(finding) === 1) this.#path = path;
  }

  /** Prints one notice for everything new. */
  tell(): void {
    if (this.#untold.length === 0) return;
    const found = this.#untold.join("; ");
    this.#untold = [];
    this.#context.notice(
      `In ${this.#path}, found ${found}. Set an option to overrule this, or ${DETECT}=false for plain Spark.`,
    );
  }

  /** Tells of the first malformed record, unless the user has said what to do with them or has a column for them. */
  onMalformed(file: DataFile, { fields }: StructType, corruptColumn: string): OnMalformed | undefined {
    const isProvidedFor =
      this.#context.options.has("mode") || fields.some(({ name }) => name === corruptColumn);
    if (isProvidedFor || !this.appliesTo(file)) return undefined;
    return (line, problem) => {
      if (this.#hasToldOfNulls) return;
      this.#hasToldOfNulls = true;
      const shown = problem.slice(0, SHOWN_CHARACTERS);
      this.add(
        file,
        `a record that does not fit and is read with nulls, first on line ${line}, where ${shown} (mode)`,
      );
      this.tell();
    };
  }

  /** The encoding of a file whose first lines, or first lines that are not UTF-8, are these. */
  encodingOf(file: DataFile, lines: Buffer): string {
    const start = lines.toString("hex", 0, 8);
    const foreign = SIGNATURES.find(([signature]) => start.startsWith(signature));
    if (foreign) throw cannotRead(file.path, `it is ${foreign[1]}.`);
    const unicode = unicodeEncoding(lines);
    const encoding = unicode ?? legacyEncoding(lines) ?? UTF8;
    if (encoding !== UTF8) {
      this.add(
        file,
        `${unicode ? "" : "text that is not UTF-8, and is most likely "}${encoding} (encoding="${encoding}")`,
      );
    } else if (!isUtf8(lines)) {
      this.add(file, "bytes that are not UTF-8 among text that is, which are read as \uFFFD (encoding)");
    }
    return encoding;
  }
}
