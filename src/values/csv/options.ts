import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import type { Settings } from "../../plan/settings.ts";
import type { FormatOptions } from "../format-options.ts";
import type { TextFormats } from "../text-formats.ts";
import { textFormats } from "../text-formats.ts";

const UNESCAPED_QUOTE_HANDLINGS = [
  "STOP_AT_DELIMITER",
  "STOP_AT_CLOSING_QUOTE",
  "BACK_TO_DELIMITER",
  "SKIP_VALUE",
  "RAISE_ERROR",
] as const;

/** How a record is split into cells, or joined from them. A character that is switched off is the empty string. */
export interface CsvSyntax {
  readonly delimiter: string;
  readonly quote: string;
  readonly escape: string;
  /** What stands before an escape character that is meant as itself. */
  readonly escapeEscape: string;
  readonly comment: string;
  readonly trimsStart: boolean;
  readonly trimsEnd: boolean;
  readonly unescapedQuotes: (typeof UNESCAPED_QUOTE_HANDLINGS)[number];
}

export interface CsvOptions extends CsvSyntax, TextFormats {
  readonly header: boolean;
  readonly multiLine: boolean;
  readonly lineSep?: string;
  /** A record past one of these two is an error in every mode. */
  readonly maxCellLength: number;
  readonly maxCells: number;
  readonly nullValue: string;
  /** What an empty string is read or written as. */
  readonly emptyValue: string;
  readonly nanValue: string;
  readonly positiveInf: string;
  readonly negativeInf: string;
  readonly preferDate: boolean;
  readonly quoteAll: boolean;
  readonly escapeQuotes: boolean;
  readonly escapeFormulas: boolean;
}

export function csvOptions(
  options: FormatOptions,
  settings: Settings,
  purpose: "read" | "write",
): CsvOptions {
  const isWriting = purpose === "write";
  const quote = options.character("quote", '"');
  const escape = options.character("escape", "\\");
  const maxCellLength = options.integer("maxCharsPerColumn", -1);
  options.refuse(
    "unescapedQuoteHandling",
    ...UNESCAPED_QUOTE_HANDLINGS.filter((each) => each !== "BACK_TO_DELIMITER"),
  );
  return {
    ...textFormats(options, settings),
    delimiter: delimiterOf(options.get("sep", "delimiter") ?? ","),
    quote,
    escape,
    escapeEscape: options.character("charToEscapeQuoteEscaping", escape === quote ? "" : escape),
    comment: options.character("comment", ""),
    trimsStart: options.flag("ignoreLeadingWhiteSpace", isWriting),
    trimsEnd: options.flag("ignoreTrailingWhiteSpace", isWriting),
    unescapedQuotes: options.choice("unescapedQuoteHandling", UNESCAPED_QUOTE_HANDLINGS, "STOP_AT_DELIMITER"),
    header: options.flag("header"),
    multiLine: options.flag("multiLine"),
    lineSep: options.separator("lineSep"),
    maxCellLength: maxCellLength < 0 ? Infinity : maxCellLength,
    maxCells: options.has("maxColumns") ? options.integer("maxColumns", 0) : Infinity,
    nullValue: options.get("nullValue") ?? "",
    emptyValue: options.get("emptyValue") ?? (isWriting ? '""' : ""),
    nanValue: options.get("nanValue") ?? "NaN",
    positiveInf: options.get("positiveInf") ?? "Inf",
    negativeInf: options.get("negativeInf") ?? "-Inf",
    preferDate: options.flag("preferDate", true),
    quoteAll: options.flag("quoteAll"),
    escapeQuotes: options.flag("escapeQuotes", true),
    escapeFormulas: options.flag("escapeFormulas"),
  };
}

const ESCAPES: Readonly<Record<string, string>> = {
  t: "\t",
  r: "\r",
  b: "\b",
  f: "\f",
  '"': '"',
  "'": "'",
  "\\": "\\",
};

/** A delimiter may be spelt with backslashes, so that `\t` works from SQL and from a shell. */
function delimiterOf(text: string): string {
  if (text === "")
    throw new KindlingError("INVALID_DELIMITER_VALUE.EMPTY_STRING", "The option sep cannot be empty.");
  return text.replace(/\\(u0000|.?)/gs, (_, code: string) => {
    const character = code === "u0000" ? "\0" : ESCAPES[code];
    if (character !== undefined) return character;
    throw illegalArgument(
      `The option sep holds \\${code}, which stands for no character. Double a backslash.`,
    );
  });
}
