import type { Settings } from "../../plan/settings.ts";
import type { FormatOptions } from "../format-options.ts";
import type { TextFormats } from "../text-formats.ts";
import { textFormats } from "../text-formats.ts";
import type { JsonSyntax } from "./syntax.ts";

export interface JsonOptions extends JsonSyntax, TextFormats {
  readonly multiLine: boolean;
  readonly lineSep?: string;
  /** Whether a value that is read as a string keeps its own spacing and digits. It does in files only. */
  readonly keepsSourceText: boolean;
  readonly primitivesAsString: boolean;
  readonly prefersDecimal: boolean;
  readonly inferTimestamp: boolean;
  readonly dropFieldIfAllNull: boolean;
  readonly ignoreNullFields: boolean;
  readonly pretty: boolean;
  readonly sortKeys: boolean;
  readonly escapesNonAscii: boolean;
}

export function jsonOptions(options: FormatOptions, settings: Settings): JsonOptions {
  options.refuse("explodeEmbeddedArray");
  return {
    ...textFormats(options, settings),
    allowComments: options.flag("allowComments"),
    allowUnquotedFieldNames: options.flag("allowUnquotedFieldNames"),
    allowSingleQuotes: options.flag("allowSingleQuotes", true),
    allowNumericLeadingZeros: options.flag("allowNumericLeadingZeros"),
    allowNonNumericNumbers: options.flag("allowNonNumericNumbers", true),
    allowBackslashEscapingAnyCharacter: options.flag("allowBackslashEscapingAnyCharacter"),
    allowUnquotedControlChars: options.flag("allowUnquotedControlChars"),
    multiLine: options.flag("multiLine"),
    lineSep: options.separator("lineSep"),
    keepsSourceText: false,
    primitivesAsString: options.flag("primitivesAsString"),
    prefersDecimal: options.flag("prefersDecimal"),
    inferTimestamp: options.flag("inferTimestamp"),
    dropFieldIfAllNull: options.flag("dropFieldIfAllNull"),
    ignoreNullFields: options.flag(
      "ignoreNullFields",
      settings.get("spark.sql.jsonGenerator.ignoreNullFields") !== "false",
    ),
    pretty: options.flag("pretty"),
    sortKeys: options.flag("sortKeys"),
    escapesNonAscii: options.flag("writeNonAsciiCharacterAsCodePoint"),
  };
}
