import type { Settings } from "../../plan/settings.ts";
import type { FormatOptions } from "../format-options.ts";
import type { TextFormats } from "../text-formats.ts";
import { textFormats } from "../text-formats.ts";

export interface XmlOptions extends TextFormats {
  readonly rowTag: string;
  /** What starts the name of a field that is an attribute. */
  readonly attributePrefix: string;
  /** The name of the field for an element's own text. */
  readonly valueTag: string;
  readonly arrayElementName: string;
  readonly wildcardColumn: string;
  readonly nullValue?: string;
  readonly indent: string;
  readonly excludeAttribute: boolean;
  readonly ignoreNamespace: boolean;
  readonly ignoreSurroundingSpaces: boolean;
  readonly inferSchema: boolean;
  readonly prefersDecimal: boolean;
  readonly validateName: boolean;
}

export function xmlOptions(options: FormatOptions, settings: Settings): XmlOptions {
  options.refuse("rowValidationXSDPath");
  options.refuse("preferDate", "true");
  return {
    ...textFormats(options, settings),
    rowTag: options.get("rowTag") ?? "ROW",
    attributePrefix: options.get("attributePrefix") ?? "_",
    valueTag: options.get("valueTag") ?? "_VALUE",
    arrayElementName: options.get("arrayElementName") ?? "item",
    wildcardColumn: options.get("wildcardColName") ?? "xs_any",
    nullValue: options.get("nullValue"),
    indent: options.get("indent") ?? "    ",
    excludeAttribute: options.flag("excludeAttribute"),
    ignoreNamespace: options.flag("ignoreNamespace"),
    ignoreSurroundingSpaces: options.flag("ignoreSurroundingSpaces", true),
    inferSchema: options.flag("inferSchema", true),
    prefersDecimal: options.flag("prefersDecimal"),
    validateName: options.flag("validateName", true),
  };
}
