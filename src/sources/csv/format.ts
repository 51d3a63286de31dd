import { isNested, types } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import { csvOptions } from "../../values/csv/options.ts";
import { csvRowWriter } from "../../values/csv/writer.ts";
import { textCodec } from "../lines/compression.ts";
import { encodingOption } from "../lines/encodings.ts";
import type { FileFormat } from "../files/file-format.ts";
import { formattedBy, lineWriter } from "../lines/line-writers.ts";
import { CsvReader } from "./reader.ts";

export const csvFormat: FileFormat = {
  name: "csv",
  aliases: ["com.databricks.spark.csv"],

  writesRepeatedNames: true,

  supports: (type) => !isNested(type) && !["variant", "null", "calendarInterval"].includes(type.kind),

  reader: (files, schema, context) => new CsvReader(files, schema, context),

  writer(schema, { options, settings }) {
    const csv = csvOptions(options, settings, "write");
    const codec = textCodec(options.get("compression", "codec"));
    const suffix = options.get("extension") ?? "csv";
    if (!/^[a-z]+$/i.test(suffix))
      throw illegalArgument(`The option extension takes letters only, not ${JSON.stringify(suffix)}.`);
    const names = schema.fields.map(({ name }) => name);
    const writeNames = csvRowWriter(
      names.map(() => types.string),
      csv,
    );
    return lineWriter({
      suffix,
      lineOf: formattedBy("to_csv", options),
      // Spark writes no line for a row that is a single null.
      mayBeNull: names.length === 1,
      header: csv.header ? writeNames(names) : undefined,
      lineEnd: csv.lineSep,
      encoding: encodingOption(options),
      codec,
    });
  },
};
