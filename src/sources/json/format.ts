import { textCodec } from "../lines/compression.ts";
import { encodingOption } from "../lines/encodings.ts";
import type { FileFormat } from "../files/file-format.ts";
import { formattedBy, lineWriter } from "../lines/line-writers.ts";
import { JsonReader } from "./reader.ts";

export const jsonFormat: FileFormat = {
  name: "json",
  aliases: ["org.apache.spark.sql.json"],

  supports: ({ kind }) => kind !== "calendarInterval",

  reader: (files, schema, context) => new JsonReader(files, schema, context),

  writer: (_schema, { options }) =>
    lineWriter({
      suffix: "json",
      lineOf: formattedBy("to_json", options),
      lineEnd: options.separator("lineSep"),
      encoding: encodingOption(options),
      codec: textCodec(options.get("compression")),
    }),
};
