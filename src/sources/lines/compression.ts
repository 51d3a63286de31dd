import { extname } from "node:path";
import type { Transform } from "node:stream";
import type { Zlib } from "node:zlib";
import zlib from "node:zlib";
import type * as Fzstd from "fzstd";
import { notImplemented } from "../../plan/errors.ts";
import { DamagedData } from "../../values/damaged-data.ts";
import { loadPackage } from "../../values/lazy-import.ts";
import { chooseCodec } from "../files/codecs.ts";
import { readAt } from "../files/file-bytes.ts";

type Chunks = Iterable<Buffer>;

const OUTPUT_BYTES = 64 * 1024;
const GZIP_FLAGS_AT = 3;
const RARE_GZIP_FLAGS = 0b10011;
const MISSING_EXTENSIONS = [".bz2", ".lz4", ".snappy"];

const DECOMPRESSORS: Readonly<Record<string, (chunks: Chunks) => Chunks>> = {
  ".gz": (chunks) => throughZlib(zlib.createGunzip(), chunks),
  ".gzip": (chunks) => throughZlib(zlib.createGunzip(), chunks),
  ".deflate": (chunks) => throughZlib(zlib.createInflate(), chunks),
  ".zst": throughZstd,
  ".zstd": throughZstd,
};

/** DuckDB reads all but the "other" ones. */
export type Packing = "none" | "gzip" | "other";

/** As in Spark, the name of a text file says how it is compressed. */
export function packingOf(path: string): Packing {
  const extension = extname(path).toLowerCase();
  if (MISSING_EXTENSIONS.includes(extension)) {
    throw notImplemented(`Reading ${extension} files such as ${path}`, "Unpack it, or use gzip.");
  }
  if (!(extension in DECOMPRESSORS)) return "none";
  return extension.startsWith(".gz") && hasUsualHeader(path) ? "gzip" : "other";
}

/** DuckDB refuses a gzip header with a comment, a checksum or the flag for text. */
function hasUsualHeader(path: string): boolean {
  return ((readAt(path, GZIP_FLAGS_AT, 1)[0] ?? 0) & RARE_GZIP_FLAGS) === 0;
}

export function decompressed(path: string, chunks: Chunks): Chunks {
  return packingOf(path) === "none" ? chunks : DECOMPRESSORS[extname(path).toLowerCase()]!(chunks);
}

export interface TextCodec {
  readonly name: "none" | "gzip" | "deflate";
  readonly extension: string;
  readonly compress: (chunks: Chunks) => Chunks;
}

const UNCOMPRESSED: TextCodec = { name: "none", extension: "", compress: (chunks) => chunks };
const TEXT_CODECS: Readonly<Record<string, TextCodec>> = {
  none: UNCOMPRESSED,
  uncompressed: UNCOMPRESSED,
  gzip: { name: "gzip", extension: ".gz", compress: (chunks) => throughZlib(zlib.createGzip(), chunks) },
  deflate: {
    name: "deflate",
    extension: ".deflate",
    compress: (chunks) => throughZlib(zlib.createDeflate(), chunks),
  },
};

/** Takes Hadoop's class names too. */
export function textCodec(name = "none"): TextCodec {
  const short = /^org\.apache\.hadoop\.io\.compress\.(\w+)Codec$/.exec(name)?.[1] ?? name;
  return chooseCodec(short, TEXT_CODECS, ["bzip2", "lz4", "snappy", "zstd"]);
}

/** Node's zlib streams are asynchronous, and its synchronous functions take a whole file. These lie under both. */
interface ZlibInternals {
  readonly _handle: {
    writeSync(
      flush: number,
      input: Buffer,
      from: number,
      length: number,
      output: Buffer,
      to: number,
      room: number,
    ): void;
  };
  readonly _writeState: readonly [roomLeft: number, inputLeft: number];
}

function* throughZlib(stream: Zlib & Transform, chunks: Chunks): Generator<Buffer> {
  const { _handle: handle, _writeState: state } = stream as unknown as ZlibInternals;
  stream.on("error", () => undefined);
  function* feed(input: Buffer, flush: number): Generator<Buffer> {
    let inputLeft = input.length;
    for (let roomLeft = 0; roomLeft === 0;) {
      const output = Buffer.allocUnsafe(OUTPUT_BYTES);
      handle.writeSync(flush, input, input.length - inputLeft, inputLeft, output, 0, OUTPUT_BYTES);
      if (stream.errored) throw damaged(stream.errored);
      [roomLeft, inputLeft] = state;
      if (roomLeft < OUTPUT_BYTES) yield output.subarray(0, OUTPUT_BYTES - roomLeft);
    }
    // At a zero after a member, zlib stops without an error, though the rest of the data may follow.
    if (inputLeft > 0) throw damaged();
  }
  try {
    for (const chunk of chunks) yield* feed(chunk, zlib.constants.Z_NO_FLUSH);
    yield* feed(Buffer.alloc(0), zlib.constants.Z_FINISH);
  } finally {
    stream.destroy();
  }
}

function* throughZstd(chunks: Chunks): Generator<Buffer> {
  const ready: Buffer[] = [];
  const stream = new (loadPackage("fzstd") as typeof Fzstd).Decompress((data) =>
    ready.push(Buffer.from(data)),
  );
  const feed = (chunk: Uint8Array, isLast: boolean): Buffer[] => {
    try {
      stream.push(chunk, isLast);
    } catch (error) {
      throw damaged(error);
    }
    return ready.splice(0);
  };
  for (const chunk of chunks) yield* feed(chunk, false);
  yield* feed(new Uint8Array(0), true);
}

function damaged(cause?: unknown): DamagedData {
  return new DamagedData("its compressed data is cut short or damaged", { cause });
}
