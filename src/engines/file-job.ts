import type { Batch } from "../plan/vector.ts";
import type { Steps } from "./steps.ts";

/** How to spread a query's rows over files. Each of the query's partitions gets files of its own. */
export interface FileJob {
  /** The query's last columns are keys, as strings. They are not written, and rows that differ in them never share a file. */
  readonly keyCount: number;
  readonly maxRowsPerFile?: number;
  readonly encoding: FileEncoding;
  /** A path on the same disk, for a folder that the engine removes again. */
  readonly workFolder: string;
  /** Names a file, and sees to it that its folder exists. */
  pathOf(file: FileIdentity): string;
}

export interface FileIdentity {
  readonly partition: number;
  readonly keys: readonly (string | null)[];
  /** Counts the files of one partition and key, from 0. */
  readonly sequence: number;
}

export type FileEncoding = ParquetEncoding | LinesEncoding | BatchEncoding;

export interface ParquetEncoding {
  readonly kind: "parquet";
  readonly compression: "uncompressed" | "snappy" | "gzip" | "zstd" | "lz4_raw" | "brotli";
  readonly metadata: ReadonlyMap<string, string>;
}

/** The query's one column holds the lines, which are written as they are in UTF-8. */
export interface LinesEncoding {
  readonly kind: "lines";
  readonly header?: string;
  readonly compression: "none" | "gzip";
}

/** JavaScript writes the file. */
export interface BatchEncoding {
  readonly kind: "batches";
  write(path: string, batches: Iterable<Batch>): Steps<void>;
}
