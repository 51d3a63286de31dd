import { jsonOptions } from "../../values/json/options.ts";
import { jsonWriter } from "../../values/json/writer.ts";
import { textCodec } from "../files/compression.ts";
import { encodingOption, UTF8 } from "../files/encodings.ts";
import type { FileFormat } from "../files/file-format.ts";
import { lineEncoding } from "../files/text-files.ts";
import { JsonReader } from "./reader.ts";

export const jsonFormat: FileFormat = {
  name: "json",
  aliases: ["org.apache.spark.sql.json"],

  supports: ({ kind }) => kind !== "variant" && kind !== "calendarInterval",

  reader: (files, schema, context) => new JsonReader(files, schema, context),

  writer(schema, { options, settings }) {
    const json = jsonOptions(options, settings);
    const codec = textCodec(options.get("compression"));
    const encoding = lineEncoding(
      schema.fields.map(({ type }) => type),
      {
        line: jsonWriter(schema, json),
        lineEnd: json.lineSep ?? "\n",
        encoding: encodingOption(options) ?? UTF8,
        codec,
      },
    );
    return { extension: `.json${codec.extension}`, encoding };
  },
};
