import { readFileSync } from "node:fs";
import type { StructType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { call, literalOf } from "../../plan/expression.ts";
import type { Value } from "../../plan/value.ts";
import { textCodec } from "../files/compression.ts";
import { encodingOption, UTF8 } from "../files/encodings.ts";
import type { FileFormat } from "../files/file-format.ts";
import { Findings } from "../files/findings.ts";
import type { DataFile } from "../files/listing.ts";
import { uriPath } from "../files/paths.ts";
import { batchesOf } from "../files/row-batches.ts";
import { headOf, lineEncoding, linesOf, textOf } from "../files/text-files.ts";

export const textFormat: FileFormat = {
  name: "text",
  hasFixedSchema: true,

  supports: (type) => type.kind === "string",

  reader(_files, schema = types.struct([field("value", types.string)]), context) {
    checkOneColumn(schema);
    const { options } = context;
    const [isWhole, lineSep] = [options.flag("wholetext"), options.separator("lineSep")];
    const findings = new Findings(context);
    const encodingOf = (file: DataFile): string =>
      encodingOption(options) ??
      (findings.appliesTo(file) ? findings.encodingOf(file, headOf(file).bytes) : UTF8);
    return {
      schema,
      open(file, columns, limit) {
        const encoding = encodingOf(file);
        findings.tell();
        function* rows(): Generator<Value[]> {
          const texts = textOf(file, encoding);
          if (file.size === 0) return;
          for (const value of isWhole ? [[...texts].join("")] : linesOf(texts, lineSep)) yield [value];
        }
        return () => batchesOf(rows(), columns, limit);
      },
    };
  },

  writer(schema, { options }, [column]) {
    checkOneColumn(schema);
    const codec = textCodec(options.get("compression"));
    const lineEnd = options.separator("lineSep") ?? "\n";
    const extension = `.txt${codec.extension}`;
    const expressions = [call("coalesce", column!, literalOf(types.string, ""))];
    if (lineEnd === "\n" && codec.name !== "deflate") {
      return { extension, expressions, encoding: { kind: "lines", compression: codec.name } };
    }
    const line = ([value]: readonly Value[]): string => value as string;
    return {
      extension,
      expressions,
      encoding: lineEncoding([types.string], { line, lineEnd, encoding: UTF8, codec }),
    };
  },
};

function checkOneColumn({ fields }: StructType): void {
  if (fields.length <= 1) return;
  throw new KindlingError(
    "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE",
    `A text file has one string column, not ${fields.length}. Join them with concat_ws, or use csv.`,
  );
}

const BINARY_FILE_SCHEMA = types.struct([
  field("path", types.string),
  field("modificationTime", types.timestamp),
  field("length", types.long),
  field("content", types.binary),
]);

/** A row for each file. */
export const binaryFileFormat: FileFormat = {
  name: "binaryFile",
  hasFixedSchema: true,
  supports: () => true,
  reader: () => ({
    schema: BINARY_FILE_SCHEMA,
    open({ path, size, modifiedMs }, columns) {
      const values: Readonly<Record<string, () => Value>> = {
        path: () => `file:${uriPath(path)}`,
        modificationTime: () => BigInt(Math.floor(modifiedMs)) * 1000n,
        length: () => BigInt(size),
        content: () => readFileSync(path),
      };
      return () => batchesOf(size === 0 ? [] : [columns.map(({ name }) => values[name]!())], columns);
    },
  }),
};
