import type { Steps } from "../../engines/steps.ts";
import type { Field, StructType } from "../../plan/data-type.ts";
import { sameName } from "../../plan/names.ts";
import { sameType } from "../../plan/type-text.ts";
import type { Value } from "../../plan/value.ts";
import type { Batch } from "../../plan/vector.ts";
import { rowsFromArrow, schemaFromArrow } from "../../values/arrow/from-arrow.ts";
import { arrowBatch, arrowSchema } from "../../values/arrow/to-arrow.ts";
import { chooseCodec } from "../files/codecs.ts";
import { writingChunks } from "../files/file-bytes.ts";
import { unreadableAs } from "../files/file-errors.ts";
import type { FileFormat } from "../files/file-format.ts";
import { storedSchema } from "../files/file-tolerance.ts";
import type { DataFile } from "../files/listing.ts";
import { isPlaceholder } from "../files/listing.ts";
import { batchesOf } from "../row-batches.ts";
import { ipcChunks, openIpc } from "./ipc.ts";

/** Arrow IPC, in its file form (Feather) or as a stream. */
export const arrowFormat: FileFormat = {
  name: "arrow",
  aliases: ["feather"],

  supports: ({ kind }) => kind !== "variant" && kind !== "calendarInterval",

  reader: (files, schema, context) => ({
    schema: schema ?? storedSchema(files, context, schemaOf),
    open: (file, columns, limit) => () => batchesOf(rowsOf(file, columns), columns, limit),
  }),

  writer(schema, { options, settings }) {
    chooseCodec(options.get("compression") ?? "none", { none: true, uncompressed: true }, ["lz4", "zstd"]);
    const target = arrowSchema(schema, settings.timeZone);
    const write = (path: string, batches: Iterable<Batch>): Steps<void> => {
      const chunks = ipcChunks(target, batches, (batch) => arrowBatch(batch, schema, target));
      return writingChunks(path, chunks);
    };
    return { extension: ".arrow", encoding: { kind: "batches", write } };
  },
};

function schemaOf(file: DataFile): StructType {
  return schemaFromArrow(openIpc(file).fields);
}

function* rowsOf(file: DataFile, columns: readonly Field[]): Generator<Value[]> {
  if (isPlaceholder(file)) return;
  const { fields, batches } = openIpc(file);
  const positions = columns.map((column) => {
    const at = fields.findIndex(({ name }) => sameName(name, column.name));
    const stored = at < 0 ? column : schemaFromArrow([fields[at]!]).fields[0]!;
    if (!sameType(stored.type, column.type)) throw unreadableAs(file.path, stored, column.type);
    return at;
  });
  for (const batch of batches) yield* rowsFromArrow(batch, positions);
}
