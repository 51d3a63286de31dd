import type { Field } from "./data-type.ts";
import { field, types } from "./data-type.ts";
import type { Value } from "./value.ts";
import type { Batch } from "./vector.ts";

/** Data that lies outside the plan. It is opened anew for each query, and told what that query needs. */
export interface ScanSource {
  /** What `explain()` calls it. */
  readonly description: string;
  /** The files behind it, if it has any. */
  readonly files?: readonly string[];
  /** Set where it has several. A query may then ask for a column after all others: each row's partition, an int. */
  readonly partitions?: number;
  /** How many rows it is sure to have, where it can tell without reading them. A derived one is told its query's. */
  leastRows?(inputRows?: number): number;
  /** The rows are those of the parts, one after another. `explain()` calls this too, but takes no batch. */
  open(request: ScanRequest): readonly ScanPart[];
}

export interface ScanRequest {
  /** Empty where the rows are only counted. */
  readonly columns: readonly ScanColumn[];
  /** A source may leave out the rows that fail one of these. The engine tests them again. */
  readonly filters: readonly SourceFilter[];
  /** Set where the query takes no more than this many rows. */
  readonly limit?: number;
  /** For rows that hold only the columns at `indexes`: false where the query's conditions already rule one out. */
  readonly admits: (indexes: readonly number[], rows: readonly (readonly Value[])[]) => boolean[];
  /** Set where the query stops after some rows that pass its conditions: whether these rows of `columns` have enough. */
  readonly isMetBy?: (rows: readonly (readonly Value[])[]) => boolean;
}

export interface ScanColumn extends Field {
  /** Its position in the source's schema. */
  readonly index: number;
}

export type Comparison = "=" | "<=>" | "<" | "<=" | ">" | ">=";
export type TextMatch = "startsWith" | "endsWith" | "contains";

/** A condition on columns and constants, with SQL's meaning. Each value has the type of its column. */
export type SourceFilter =
  | { readonly kind: Comparison; readonly column: ScanColumn; readonly value: Value }
  | { readonly kind: TextMatch; readonly column: ScanColumn; readonly value: string }
  | { readonly kind: "in"; readonly column: ScanColumn; readonly values: readonly Value[] }
  | { readonly kind: "isNull" | "isNotNull"; readonly column: ScanColumn }
  | { readonly kind: "and" | "or"; readonly left: SourceFilter; readonly right: SourceFilter }
  | { readonly kind: "not"; readonly filter: SourceFilter };

export type ScanPart = BatchPart | FilePart;

/** Rows that JavaScript makes. The engine pulls a batch at a time, and ends the iterator even after an interrupt. */
export interface BatchPart {
  readonly kind: "batches";
  /** The requested columns in their order, in batches of at most `BATCH_ROWS`. It may be called more than once. */
  batches(): Iterable<Batch>;
  /** Set if making the batches uses the engine. They are then all stored, on disk if need be, before the query starts. */
  readonly runsQueries?: boolean;
  /** The files behind the batches, for `explain()`. */
  readonly paths?: readonly string[];
  /** For `explain()`: the filters that it follows, where that is not all of them, and what it asks a database. */
  readonly pushedFilters?: readonly SourceFilter[];
  readonly queries?: readonly string[];
}

/** Files of one layout, which the engine reads itself. */
export interface FilePart {
  readonly kind: "files";
  readonly paths: readonly string[];
  readonly layout: FileLayout;
  /** The requested columns that are not in the files, by index, with a value for each path. */
  readonly constants: ReadonlyMap<number, readonly Value[]>;
}

export type FileLayout = ParquetLayout | CsvLayout | JsonLayout | LinesLayout;

/** Marks, in its metadata, the only field of a repeated group. DuckDB gives such a field without the struct around it. */
export const UNWRAPPED = "unwrapped";

export interface ParquetLayout {
  readonly format: "parquet";
  /** What the files hold. A column or field is found by its name in any case, and is null where they lack it. */
  readonly fields: readonly Field[];
  /** Set for files whose early dates are in the Julian calendar. */
  readonly hasLegacyDates: boolean;
}

/** UTF-8 in which every record has all its cells, and every cell is in its type's plainest form. */
export interface CsvLayout {
  readonly format: "csv";
  readonly isGzip: boolean;
  readonly delimiter: string;
  readonly quote: string;
  readonly escape: string;
  readonly lineEnd: "\n" | "\r\n";
  readonly hasHeader: boolean;
  readonly nullTexts: readonly string[];
  /** The zone of timestamps that name none. In `fields` they are timestamp_ntz. */
  readonly timeZone: string;
  readonly fields: readonly Field[];
}

/** UTF-8 with an object on each line, in which every value is in its type's plainest form. */
export interface JsonLayout {
  readonly format: "json";
  readonly isGzip: boolean;
}

/** UTF-8 without the characters U+0000 and U+0001, read a line to a row. */
export interface LinesLayout {
  readonly format: "lines";
  readonly isGzip: boolean;
  readonly lineEnd: "\n" | "\r\n";
}

/** The hidden column of a file scan, which describes each row's file. */
export const METADATA_COLUMN = "_metadata";

export const METADATA_TYPE = types.struct([
  field("file_path", types.string, false),
  field("file_name", types.string, false),
  field("file_size", types.long, false),
  field("file_block_start", types.long, false),
  field("file_block_length", types.long, false),
  field("file_modification_time", types.timestamp, false),
]);
