// Arrow's files, read and written a batch at a time.
import { readFileSync } from "node:fs";
import type * as Arrow from "apache-arrow";
import type * as Fzstd from "fzstd";
import type { Batch } from "../../plan/vector.ts";
import { arrow } from "../../values/arrow/library.ts";
import { DamagedData } from "../../values/damaged-data.ts";
import { loadPackage } from "../../values/lazy-import.ts";
import { rawChunks, readAt } from "../files/file-bytes.ts";
import { systemCode } from "../files/file-errors.ts";
import type { DataFile } from "../files/listing.ts";

const FILE_MAGIC = "ARROW1";
/** The magic is padded to this length, and a stream follows it. */
const FILE_PREFIX_BYTES = 8;
const FOOTER_LENGTH_BYTES = 4;
const END_OF_STREAM = Buffer.from("ffffffff00000000", "hex");

type Reader = Arrow.RecordBatchStreamReader | Arrow.RecordBatchFileReader;

interface Lz4 {
  decompress(data: Uint8Array): Uint8Array;
}

export interface IpcContent {
  readonly fields: readonly Arrow.Field[];
  readonly batches: Iterable<Arrow.RecordBatch>;
}

export function openIpc(file: DataFile): IpcContent {
  const reader = openReader(file);
  function* batches(): Generator<Arrow.RecordBatch> {
    for (;;) {
      const next = namingDamage(() => reader.next());
      if (next.done) return;
      yield next.value;
    }
  }
  return { fields: reader.schema.fields, batches: batches() };
}

/** Both forms have a mark at their end. Without it, a file that was cut between two batches would look whole. */
function openReader({ path, size }: DataFile): Reader {
  const isFileForm = readAt(path, 0, FILE_MAGIC.length).toString("latin1") === FILE_MAGIC;
  if (!hasBefore(path, size, isFileForm ? Buffer.from(FILE_MAGIC) : END_OF_STREAM))
    throw new DamagedData("it is cut short, or is not Arrow");
  registerCodecs();
  const { RecordBatchReader } = arrow();
  if (!isFileForm) return namingDamage(() => RecordBatchReader.from(rawChunks(path)).open());
  try {
    if (hasBefore(path, footerPosition(path, size), END_OF_STREAM))
      return RecordBatchReader.from(rawChunks(path, FILE_PREFIX_BYTES)).open();
  } catch {
    // Some writers leave the schema out of the stream. Then only the footer, and so the whole file, will do.
  }
  return namingDamage(() => RecordBatchReader.from(readFileSync(path)).open());
}

function hasBefore(path: string, position: number, mark: Buffer): boolean {
  return position >= mark.length && readAt(path, position - mark.length, mark.length).equals(mark);
}

function footerPosition(path: string, size: number): number {
  const lengthAt = size - FILE_MAGIC.length - FOOTER_LENGTH_BYTES;
  return lengthAt - readAt(path, Math.max(lengthAt, 0), FOOTER_LENGTH_BYTES).readUInt32LE();
}

function registerCodecs(): void {
  const { compressionRegistry: registry, CompressionType } = arrow();
  const decoders = new Map<Arrow.CompressionType, (data: Uint8Array) => Uint8Array>([
    [CompressionType.LZ4_FRAME, (data) => (loadPackage("lz4js") as Lz4).decompress(data)],
    [CompressionType.ZSTD, (data) => (loadPackage("fzstd") as typeof Fzstd).decompress(data).slice()],
  ]);
  for (const [type, decode] of decoders) if (!registry.get(type)) registry.set(type, { decode });
}

function namingDamage<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (cause) {
    throw systemCode(cause)
      ? cause
      : new DamagedData("its Arrow data is damaged, or has run-end encoding or list views", { cause });
  }
}

/** The bytes of a file in the file form. */
export function* ipcChunks(
  schema: Arrow.Schema,
  batches: Iterable<Batch>,
  toArrow: (batch: Batch) => Arrow.RecordBatch,
): Generator<Buffer> {
  const pending: Uint8Array[] = [];
  const sink = Object.assign(new (arrow().AsyncByteQueue)(), {
    write: (bytes: Uint8Array) => void pending.push(bytes),
  });
  const writer = fileWriter().reset(sink, schema);
  for (const batch of batches) {
    writer.write(toArrow(batch));
    yield Buffer.concat(pending.splice(0));
  }
  writer.close();
  yield Buffer.concat(pending);
}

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
