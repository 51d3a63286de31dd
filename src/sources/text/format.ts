import type { StructType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { call, literalOf } from "../../plan/expression.ts";
import type { LinesLayout } from "../../plan/scan.ts";
import type { Value } from "../../plan/value.ts";
import { packingOf, textCodec } from "../lines/compression.ts";
import { encodingOption, UTF8 } from "../lines/encodings.ts";
import type { FileFormat } from "../files/file-format.ts";
import { FileMemo } from "../files/file-memo.ts";
import { Findings } from "../lines/findings.ts";
import { lineWriter } from "../lines/line-writers.ts";
import type { DataFile } from "../files/listing.ts";
import { batchesOf, FEW_ROWS } from "../row-batches.ts";
import { bytePattern, surveyLines } from "../lines/survey.ts";
import { headOf, linesOf, textOf, wholeText } from "../lines/text-files.ts";

export const textFormat: FileFormat = {
  name: "text",
  hasFixedSchema: true,

  supports: (type) => type.kind === "string",

  reader(_files, schema = types.struct([field("value", types.string)]), context) {
    checkOneColumn(schema);
    const { options } = context;
    const [isWhole, lineSep] = [options.flag("wholetext"), options.separator("lineSep")];
    const findings = new Findings(context);
    const encodings = new FileMemo<string>();
    const layouts = new FileMemo<LinesLayout | undefined>();
    const encodingOf = (file: DataFile, lines: Buffer): string =>
      encodingOption(options) ?? (findings.appliesTo(file) ? findings.encodingOf(file, lines) : UTF8);
    return {
      schema,
      surveys: true,
      open(file, columns, limit = Infinity) {
        const current = (): string => encodings.get(file, () => encodingOf(file, headOf(file).bytes));
        const onInvalid = (lines: Buffer): void => encodings.set(file, encodingOf(file, lines));
        const mayBePlain = !isWhole && !lineSep && limit > FEW_ROWS && current() === UTF8;
        const layout = mayBePlain ? layouts.get(file, () => linesLayout(file, onInvalid)) : undefined;
        findings.tell();
        function* rows(): Generator<Value[]> {
          const encoding = current();
          findings.tell();
          if (file.size === 0) return;
          if (isWhole) yield [wholeText(file, encoding)];
          else for (const line of linesOf(textOf(file, encoding), lineSep)) yield [line];
        }
        return layout ?? (() => batchesOf(rows(), columns, limit));
      },
    };
  },

  writer(schema, { options }) {
    checkOneColumn(schema);
    const key = literalOf(types.string, schema.fields[0]!.name);
    return lineWriter({
      suffix: "txt",
      lineOf: (row) =>
        call("coalesce", { kind: "unresolvedExtractValue", base: row, key }, literalOf(types.string, "")),
      lineEnd: options.separator("lineSep"),
      codec: textCodec(options.get("compression")),
    });
  },
};

/** DuckDB reads lines as CSV of one column, given that they all end alike and lack its delimiter. */
function linesLayout(file: DataFile, onInvalid: (lines: Buffer) => void): LinesLayout | undefined {
  const packing = packingOf(file.path);
  const { bytes } = headOf(file);
  if (packing === "other" || !/^[^\r\n\uFEFF]/.test(bytes.toString("utf8", 0, 4))) return undefined;
  const lineEnd = bytes.includes("\r") ? "\r\n" : "\n";
  let isPlain = true;
  surveyLines(file, 0, {
    pattern: `[^\\0\\x01\\r\\n]*${bytePattern(lineEnd)}`,
    // The last line may lack its end.
    inspect: (line) => (isPlain = !["\0", "\x01", "\r", "\n"].some((mark) => line.includes(mark))),
    unreadable(lines) {
      onInvalid(lines);
      return (isPlain = false);
    },
  });
  return isPlain ? { format: "lines", isGzip: packing === "gzip", lineEnd } : undefined;
}

function checkOneColumn({ fields }: StructType): void {
  if (fields.length <= 1) return;
  throw new KindlingError(
    "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE",
    `A text file has one string column, not ${fields.length}. Join them with concat_ws, or use csv.`,
  );
}
