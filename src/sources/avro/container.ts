// Avro's object container file: a header with the schema, then compressed blocks of rows.
import { randomBytes } from "node:crypto";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import type * as Fzstd from "fzstd";
import { notImplemented } from "../../plan/errors.ts";
import { crc32 } from "../../values/crc32.ts";
import { DamagedData } from "../../values/damaged-data.ts";
import { readAt } from "../files/file-bytes.ts";
import type { DataFile } from "../files/listing.ts";
import { loadPackage } from "../../values/lazy-import.ts";
import { AvroInput, AvroOutput, damaged } from "../../values/avro/binary.ts";

export interface Header {
  readonly metadata: ReadonlyMap<string, string>;
  readonly sync: Buffer;
  readonly length: number;
}

export interface Block {
  readonly rowCount: number;
  readonly bytes: Buffer;
}

export type WrittenCodec = "null" | "deflate" | "snappy";

interface Snappy {
  compress(data: Buffer): Buffer;
  uncompress(data: Buffer): Buffer;
}

const MAGIC = Buffer.from("Obj\x01", "latin1");
const SYNC_BYTES = 16;
const CHECKSUM_BYTES = 4;
/** Room for a block's count and size. */
const PREFIX_BYTES = 20;

let snappy: Snappy | undefined;
const loadSnappy = (): Snappy => (snappy ??= loadPackage("snappyjs") as Snappy);

const DECOMPRESS: Readonly<Record<string, (data: Buffer) => Buffer>> = {
  null: (data) => data,
  deflate: (data) => inflateRawSync(data),
  zstandard: (data) => Buffer.from((loadPackage("fzstd") as typeof Fzstd).decompress(data)),
  snappy(data) {
    const bytes = loadSnappy().uncompress(data.subarray(0, -CHECKSUM_BYTES));
    if (!checksum(bytes).equals(data.subarray(-CHECKSUM_BYTES))) throw damaged();
    return bytes;
  },
};

const COMPRESS: Readonly<Record<WrittenCodec, (data: Buffer) => Buffer>> = {
  null: (data) => data,
  deflate: (data) => deflateRawSync(data),
  snappy: (data) => Buffer.concat([loadSnappy().compress(data), checksum(data)]),
};

function checksum(data: Buffer): Buffer {
  const bytes = Buffer.alloc(CHECKSUM_BYTES);
  bytes.writeUInt32BE(crc32(data));
  return bytes;
}

export function readHeader({ path, size }: DataFile): Header {
  for (let length = 16 * 1024; ; length *= 8) {
    const input = new AvroInput(readAt(path, 0, Math.min(length, size)));
    if (!input.bytes.subarray(0, MAGIC.length).equals(MAGIC)) throw new DamagedData("it is not an Avro file");
    try {
      input.skip(MAGIC.length);
      const metadata = new Map<string, string>();
      input.eachItem(() => metadata.set(input.string(), input.string()));
      return { metadata, sync: input.slice(SYNC_BYTES), length: input.offset };
    } catch (error) {
      if (length >= size) throw error;
    }
  }
}

export function* readBlocks({ path, size }: DataFile, { metadata, sync, length }: Header): Generator<Block> {
  const codec = metadata.get("avro.codec") ?? "null";
  const decompress = DECOMPRESS[codec];
  if (!decompress)
    throw notImplemented(
      `The Avro compression ${codec}, as in ${path},`,
      "Use snappy, deflate or zstandard.",
    );
  let prefix = new AvroInput(readAt(path, length, PREFIX_BYTES));
  for (let position = length; position < size;) {
    const [rowCount, blockSize] = [prefix.number(), prefix.number()];
    const start = position + prefix.offset;
    position = start + blockSize + SYNC_BYTES;
    if (rowCount < 0 || blockSize < 0 || position > size) throw damaged();
    const input = new AvroInput(readAt(path, start, blockSize + SYNC_BYTES + PREFIX_BYTES));
    const data = input.slice(blockSize);
    if (!input.slice(SYNC_BYTES).equals(sync)) throw damaged();
    prefix = new AvroInput(input.bytes.subarray(input.offset));
    let bytes: Buffer;
    try {
      bytes = decompress(data);
    } catch {
      throw damaged();
    }
    yield { rowCount, bytes };
  }
}

export function* containerChunks(
  schema: string,
  codec: WrittenCodec,
  blocks: Iterable<Block>,
): Generator<Buffer> {
  const sync = randomBytes(SYNC_BYTES);
  const output = new AvroOutput();
  const metadata = ["avro.schema", schema, "avro.codec", codec];
  output.fixed(MAGIC);
  output.number(metadata.length / 2);
  for (const text of metadata) output.string(text);
  output.number(0);
  output.fixed(sync);
  yield output.take();
  for (const { rowCount, bytes } of blocks) {
    output.number(rowCount);
    output.bytes(COMPRESS[codec](bytes));
    output.fixed(sync);
    yield output.take();
  }
}
