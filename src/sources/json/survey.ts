import type { StructType } from "../../plan/data-type.ts";
import { packingOf } from "../lines/compression.ts";
import { UTF8 } from "../lines/encodings.ts";
import type { DataFile } from "../files/listing.ts";
import type { Surveyor } from "../lines/survey.ts";
import { MAX_PATTERN_LENGTH, surveyLines } from "../lines/survey.ts";
import { ANY_LINE_END, headOf } from "../lines/text-files.ts";
import type { JsonDialect, JsonRecord } from "./records.ts";
import { parseLine, recordsOf } from "./records.ts";
import type { Changes } from "./shapes.ts";
import { Shape } from "./shapes.ts";

/** Records that use their keys as data keep changing shape, and past these limits they are left to JavaScript. */
const MAX_CHANGES = 3000;
const MAX_PATTERNS = 50;

/** Gives the file's new dialect, if lines that are not UTF-8 call for one. */
type AmendEncoding = (file: DataFile, lines: Buffer) => JsonDialect | undefined;

/** Goes through whole files, to find the records that matter for inference and to learn what DuckDB can read. */
export class JsonSurvey {
  readonly #amendEncoding: AmendEncoding;
  readonly #shape = new Shape();
  readonly #changes: Changes = { count: 0, isUnreadable: false };
  #pattern = "(?!)";
  #patternCount = 0;
  #changesInPattern = 0;

  constructor(amendEncoding: AmendEncoding) {
    this.#amendEncoding = amendEncoding;
  }

  /** Whether DuckDB can parse the file. `observe` gets at least every record that could widen the schema. */
  survey(file: DataFile, dialect: JsonDialect, observe?: (record: JsonRecord) => void): boolean {
    const { multiLine, lineSep, encoding, inferTimestamp, prefersDecimal } = dialect;
    const typesDependOnText = observe && (inferTimestamp || prefersDecimal);
    if (multiLine || lineSep || encoding !== UTF8 || typesDependOnText) {
      for (const record of observe ? recordsOf(file, dialect) : []) observe!(record);
      return false;
    }
    let isPlain =
      packingOf(file.path) !== "other" && !headOf(file).bytes.toString("utf8", 0, 3).startsWith("\uFEFF");
    let amended: JsonDialect | undefined;
    const surveyor: Surveyor = {
      pattern: this.#pattern,
      inspect: (line) => {
        const pieces = line.replace(/\r?\n$/, "").split(ANY_LINE_END);
        for (const text of pieces) {
          const record = parseLine(text, 0, dialect);
          if (record) observe?.(record);
          const isBlank = /^[ \t]*$/.test(text);
          if (pieces.length > 1 || !(isBlank || (record && this.#learn(record)))) isPlain = false;
        }
        surveyor.pattern = this.#pattern;
        return isPlain || observe !== undefined;
      },
      unreadable: (lines) => {
        isPlain = false;
        amended = this.#amendEncoding(file, lines);
        return !amended && observe !== undefined;
      },
    };
    surveyLines(file, 0, surveyor);
    return amended ? this.survey(file, amended, observe) : isPlain;
  }

  isReadableAs(columns: StructType): boolean {
    return columns.fields.length === 0 || this.#shape.isReadableAs(columns);
  }

  /** Adds the record to the shape, and tells whether DuckDB can parse it. */
  #learn({ node, text }: JsonRecord): boolean {
    const changes = this.#changes;
    const before = changes.count;
    if (typeof node !== "object" || node?.kind !== "object" || before > MAX_CHANGES || !isStandardJson(text))
      return false;
    changes.isUnreadable = false;
    this.#shape.add(node, changes);
    // Compiling is costly, so it waits for a record that the shape already covers.
    const isStale = changes.count === before && this.#changesInPattern < before;
    if (isStale && ++this.#patternCount <= MAX_PATTERNS) {
      const pattern = `${this.#shape.pattern()}\\r?\\n`;
      if (pattern.length <= MAX_PATTERN_LENGTH) this.#pattern = pattern;
      this.#changesInPattern = before;
    }
    return !changes.isUnreadable;
  }
}

function isStandardJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
