import type { DataType } from "../plan/data-type.ts";
import { KindlingError } from "../plan/errors.ts";
import { simpleString } from "../plan/type-text.ts";
import { fitDecimal, parseJavaDouble, parseJavaInt, parseJavaLong } from "./java-numbers.ts";
import { parseFloat32 } from "./number-text.ts";
import type { TextFormats, TextParser } from "./text-formats.ts";
import { decimalParser, temporalParser } from "./text-formats.ts";

/** Reads the types that CSV and XML spell alike. `format` names the one at hand, for the error. */
export function textParser(type: DataType, formats: TextFormats, format: string): TextParser {
  switch (type.kind) {
    case "null":
      return () => null;
    case "string":
      return (text) => text;
    case "byte":
    case "short":
    case "integer":
      return (text) => parseJavaInt(text, type.kind);
    case "long":
      return parseJavaLong;
    case "double":
      return parseJavaDouble;
    case "float":
      return (text) => (parseJavaDouble(text) === undefined ? undefined : parseFloat32(text));
    case "decimal": {
      const parse = decimalParser(formats.locale);
      return (text) => fitDecimal(parse(text), type);
    }
    default: {
      const parse = temporalParser(type, formats);
      if (parse) return parse;
      throw new KindlingError(
        "UNSUPPORTED_DATATYPE",
        `${format} cannot hold ${simpleString(type)}. Read it as a string.`,
      );
    }
  }
}
