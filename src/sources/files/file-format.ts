import type { FileEncoding } from "../../engines/file-job.ts";
import type { DataType, Field, StructType } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import type { FileLayout } from "../../plan/scan.ts";
import type { Batch } from "../../plan/vector.ts";
import type { FormatOptions } from "../../values/format-options.ts";
import type { SourceContext } from "../source.ts";
import type { DataFile } from "./listing.ts";

/** What is particular to one kind of file. Listing, partitions, save modes and staging are the same for all. */
export interface FileFormat {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Set where the schema does not depend on the files. */
  readonly hasFixedSchema?: boolean;
  /** Set where columns go by position, so that two may be written under one name. */
  readonly writesRepeatedNames?: boolean;
  /** Whether its files can hold the type. It is asked about nested types too. */
  supports(type: DataType): boolean;
  /** Without a schema, it infers one from the files. */
  reader(files: readonly DataFile[], schema: StructType | undefined, context: FormatContext): FileReader;
  writer?(schema: StructType, context: FormatContext): FileWriter;
}

export interface FormatContext extends SourceContext {
  readonly options: FormatOptions;
}

export interface FileReader {
  readonly schema: StructType;
  /** Set where `open` goes through the whole file, unless the limit is small. */
  readonly surveys?: boolean;
  /** How one query reads these columns of one file. With a `limit`, it needs only the first rows. */
  open(file: DataFile, columns: readonly Field[], limit: number | undefined): FileLayout | FileBatches;
  /** For a format that stores it. */
  rowCountOf?(file: DataFile): number;
}

/** Reads a file in JavaScript, where the engine's own reader would not give Spark's result. */
export type FileBatches = () => Iterable<Batch>;

export interface FileWriter {
  /** Such as `.snappy.parquet`. */
  readonly extension: string;
  readonly encoding: FileEncoding;
  /** Set where the encoding takes a line of text in place of the columns. `row` is a struct of them. */
  readonly lineOf?: (row: Expression) => Expression;
}
