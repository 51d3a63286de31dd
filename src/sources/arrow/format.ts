import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import type * as Arrow from "apache-arrow";
import type * as Fzstd from "fzstd";
import type { Field, StructType } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type { Value } from "../../plan/value.ts";
import type { Batch } from "../../plan/vector.ts";
import { rowsFromArrow, schemaFromArrow } from "../../values/arrow/from-arrow.ts";
import { arrow } from "../../values/arrow/library.ts";
import { arrowBatch, arrowSchema } from "../../values/arrow/to-arrow.ts";
import { loadPackage } from "../../values/lazy-import.ts";
import { chooseCodec } from "../files/codecs.ts";
import { rawChunks, readAt } from "../files/file-bytes.ts";
import { cannotRead, DamagedData, systemCode } from "../files/file-errors.ts";
import type { FileFormat } from "../files/file-format.ts";
import { tryFile } from "../files/file-tolerance.ts";
import type { DataFile } from "../files/listing.ts";
import { batchesOf } from "../files/row-batches.ts";

const FILE_MAGIC = "ARROW1";
/** The magic is padded to this length, and a stream follows it. */
const FILE_PREFIX_BYTES = 8;
const END_OF_STREAM = "ffffffff00000000";

/** Arrow IPC, in its file form (Feather) or as a stream. */
export const arrowFormat: FileFormat = {
  name: "arrow",
  aliases: ["feather"],

  supports: ({ kind }) => kind !== "variant" && kind !== "calendarInterval",

  reader(files, schema, context) {
    const inferred = (): StructType => {
      for (const file of files) {
        const found = tryFile(file, context, () => schemaFromArrow(openReader(file).schema.fields));
        if (found) return found;
      }
      throw new KindlingError(
        "UNABLE_TO_INFER_SCHEMA",
        "No Arrow file could be read. Pass a schema with schema().",
      );
    };
    return {
      schema: schema ?? inferred(),
      open: (file, columns, limit) => () => batchesOf(rowsOf(file, columns), columns, limit),
    };
  },

  writer(schema, { options, settings }) {
    chooseCodec(options.get("compression") ?? "none", { none: true, uncompressed: true }, ["lz4", "zstd"]);
    const target = arrowSchema(schema, settings.timeZone);
    const write = (path: string, batches: Iterable<Batch>): void => {
      const { AsyncByteQueue } = arrow();
      const pending: Uint8Array[] = [];
      const sink = Object.assign(new AsyncByteQueue(), {
        write: (bytes: Uint8Array) => void pending.push(bytes),
      });
      const flush = (): void => appendFileSync(path, Buffer.concat(pending.splice(0)));
      writeFileSync(path, "");
      const writer = fileWriter().reset(sink, target);
      for (const batch of batches) {
        writer.write(arrowBatch(batch, schema, target));
        flush();
      }
      writer.close();
      flush();
    };
    return { extension: ".arrow", encoding: { kind: "batches", write } };
  },
};

/** The library's own writer puts the schema only in the footer, so that its files cannot be read from the start. */
function fileWriter(): Arrow.RecordBatchFileWriter {
  const { Message, RecordBatchFileWriter } = arrow();
  class CompleteWriter extends RecordBatchFileWriter {
    protected override _writeSchema(schema: Arrow.Schema): this {
      return super._writeSchema(schema)._writeMessage(Message.from(schema));
    }
  }
  return new CompleteWriter();
}

function* rowsOf(file: DataFile, columns: readonly Field[]): Generator<Value[]> {
  const reader = openReader(file);
  const positions = columns.map((column) => {
    const at = reader.schema.fields.findIndex(({ name }) => sameName(name, column.name));
    const stored = at < 0 ? column.type : schemaFromArrow([reader.schema.fields[at]!]).fields[0]!.type;
    if (sameType(stored, column.type)) return at;
    throw cannotRead(
      file.path,
      `${quoteName(column.name)} is ${simpleString(stored)} there, not ${simpleString(column.type)}. Read it with its own type, and cast it.`,
    );
  });
  for (let next; !(next = namingDamage(() => reader.next())).done;)
    yield* rowsFromArrow(next.value, positions);
}

/** Both forms have a mark at their end. Without it, a file that was cut between two batches would look whole. */
function openReader({ path, size }: DataFile): Arrow.RecordBatchStreamReader | Arrow.RecordBatchFileReader {
  const [start, end] = [readAt(path, 0, FILE_PREFIX_BYTES), readAt(path, Math.max(size - 8, 0), 8)];
  const isFileForm = start.toString("latin1").startsWith(FILE_MAGIC);
  const isWhole = isFileForm
    ? end.toString("latin1").endsWith(FILE_MAGIC)
    : end.toString("hex") === END_OF_STREAM;
  if (!isWhole) throw new DamagedData("it is cut short, or is not Arrow");
  const { RecordBatchReader, compressionRegistry, CompressionType } = arrow();
  const lz4 = (): { decompress(data: Uint8Array): Uint8Array } =>
    loadPackage("lz4js") as ReturnType<typeof lz4>;
  if (!compressionRegistry.get(CompressionType.LZ4_FRAME))
    compressionRegistry.set(CompressionType.LZ4_FRAME, { decode: (data) => lz4().decompress(data) });
  if (!compressionRegistry.get(CompressionType.ZSTD)) {
    compressionRegistry.set(CompressionType.ZSTD, {
      decode: (data) => (loadPackage("fzstd") as typeof Fzstd).decompress(data).slice(),
    });
  }
  if (!isFileForm) return namingDamage(() => RecordBatchReader.from(rawChunks(path)).open());
  try {
    if (endsStream(path, size)) return RecordBatchReader.from(rawChunks(path, FILE_PREFIX_BYTES)).open();
  } catch {
    // Some writers leave the schema out of the stream. Then only the footer, and so the whole file, will do.
  }
  return namingDamage(() => RecordBatchReader.from(readFileSync(path)).open());
}

function endsStream(path: string, size: number): boolean {
  const trailerAt = size - FILE_MAGIC.length - 4;
  const footerAt = trailerAt - readAt(path, Math.max(trailerAt, 0), 4).readUInt32LE();
  return footerAt >= 8 && readAt(path, footerAt - 8, 8).toString("hex") === END_OF_STREAM;
}

function namingDamage<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (cause) {
    throw systemCode(cause) ? cause : new DamagedData("its Arrow data is damaged", { cause });
  }
}
