import { isNested, types } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import { csvOptions } from "../../values/csv/options.ts";
import { csvRowWriter } from "../../values/csv/writer.ts";
import { textCodec } from "../files/compression.ts";
import { encodingOption, UTF8 } from "../files/encodings.ts";
import type { FileFormat } from "../files/file-format.ts";
import { lineEncoding } from "../files/text-files.ts";
import { CsvReader } from "./reader.ts";

export const csvFormat: FileFormat = {
  name: "csv",
  aliases: ["com.databricks.spark.csv"],

  writesRepeatedNames: true,

  supports: (type) => !isNested(type) && !["variant", "null", "calendarInterval"].includes(type.kind),

  reader: (files, schema, context) => new CsvReader(files, schema, context),

  writer({ fields }, { options, settings }) {
    const csv = csvOptions(options, settings, "write");
    const codec = textCodec(options.get("compression", "codec"));
    const suffix = options.get("extension") ?? "csv";
    if (!/^[a-z]+$/i.test(suffix))
      throw illegalArgument(`The option extension takes letters only, not ${JSON.stringify(suffix)}.`);
    const columnTypes = fields.map(({ type }) => type);
    const writeNames = csvRowWriter(
      fields.map(() => types.string),
      csv,
    );
    const writeRow = csvRowWriter(columnTypes, csv);
    const encoding = lineEncoding(columnTypes, {
      header: csv.header ? writeNames(fields.map(({ name }) => name)) : undefined,
      // Spark writes no line for a row that is a single null.
      line: (row) => writeRow(row) || undefined,
      lineEnd: csv.lineSep ?? "\n",
      encoding: encodingOption(options) ?? UTF8,
      codec,
    });
    return { extension: `.${suffix}${codec.extension}`, encoding };
  },
};
