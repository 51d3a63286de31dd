import type { BatchEncoding } from "../../engines/file-job.ts";
import type { StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { call, literalOf } from "../../plan/expression.ts";
import type { Batch } from "../../plan/vector.ts";
import type { FormatOptions } from "../../values/format-options.ts";
import { decodeVector } from "../../values/vector-decoder.ts";
import type { TextCodec } from "./compression.ts";
import { encodeText, UTF8 } from "./encodings.ts";
import { writeChunks } from "../files/file-bytes.ts";
import type { FileWriter } from "../files/file-format.ts";

export interface LineFormat {
  readonly suffix: string;
  /** The text of a row. Where it is null, which `mayBeNull` must allow, the row is left out. */
  readonly line: Expression;
  readonly mayBeNull?: boolean;
  readonly header?: string;
  readonly lineEnd?: string;
  readonly encoding?: string;
  readonly codec: TextCodec;
}

/** Writes each row as a line. The engine writes the usual kind of file itself. */
export function lineWriter(format: LineFormat): FileWriter {
  const { suffix, line, mayBeNull, header, lineEnd = "\n", encoding = UTF8, codec } = format;
  const isUsual = lineEnd === "\n" && encoding === UTF8 && !mayBeNull;
  return {
    extension: `.${suffix}${codec.extension}`,
    expressions: [line],
    encoding:
      isUsual && codec.name !== "deflate"
        ? { kind: "lines", header, compression: codec.name }
        : inJavaScript(format),
  };
}

function inJavaScript({ header, lineEnd = "\n", encoding = UTF8, codec }: LineFormat): BatchEncoding {
  function* texts(batches: Iterable<Batch>): Generator<string> {
    if (header !== undefined) yield header + lineEnd;
    for (const { columns } of batches) {
      const lines = (decodeVector(columns[0]!, types.string) as (string | null)[]).filter(
        (line) => line !== null,
      );
      if (lines.length > 0) yield lines.join(lineEnd) + lineEnd;
    }
  }
  return {
    kind: "batches",
    write: (path, batches) => writeChunks(path, codec.compress(encodeText(texts(batches), encoding))),
  };
}

/** `to_csv` or `to_json` of the columns, which takes the writer's options. */
export function rowText(
  name: string,
  { fields }: StructType,
  columns: readonly Expression[],
  options: FormatOptions,
): Expression {
  const text = (value: string): Expression => literalOf(types.string, value);
  const row = call("named_struct", ...fields.flatMap((column, at) => [text(column.name), columns[at]!]));
  const settings = options.entries().flat().map(text);
  return settings.length === 0 ? call(name, row) : call(name, row, call("map", ...settings));
}
