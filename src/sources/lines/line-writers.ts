import type { BatchEncoding } from "../../engines/file-job.ts";
import { types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { call, literalOf } from "../../plan/expression.ts";
import type { Batch } from "../../plan/vector.ts";
import type { FormatOptions } from "../../values/format-options.ts";
import { decodeVector } from "../../values/vectors/decoder.ts";
import { writingChunks } from "../files/file-bytes.ts";
import type { FileWriter } from "../files/file-format.ts";
import type { TextCodec } from "./compression.ts";
import { encodeText, UTF8 } from "./encodings.ts";

export interface LineFormat {
  readonly suffix: string;
  /** The text of a row. Where it is null, which `mayBeNull` must allow, the row is left out. */
  readonly lineOf: (row: Expression) => Expression;
  readonly mayBeNull?: boolean;
  readonly header?: string;
  readonly lineEnd?: string;
  readonly encoding?: string;
  readonly codec: TextCodec;
}

/** Writes each row as a line. The engine writes the usual kind of file itself. */
export function lineWriter(format: LineFormat): FileWriter {
  const { suffix, lineOf, mayBeNull, header, lineEnd = "\n", encoding = UTF8, codec } = format;
  const isUsual = lineEnd === "\n" && encoding === UTF8 && !mayBeNull;
  return {
    extension: `.${suffix}${codec.extension}`,
    lineOf,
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
    write: (path, batches) => writingChunks(path, codec.compress(encodeText(texts(batches), encoding))),
  };
}

/** Calls `to_csv` or `to_json`, which take the writer's options. */
export function formattedBy(name: string, options: FormatOptions): LineFormat["lineOf"] {
  const texts = options.entries().flat();
  const settings = call("map", ...texts.map((text) => literalOf(types.string, text)));
  return (row) => (texts.length === 0 ? call(name, row) : call(name, row, settings));
}
