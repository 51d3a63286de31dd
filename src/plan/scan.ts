/** Data that lies outside the plan, in a form that the engine can read. */
export type ScanSource = ParquetFiles;

export interface ParquetFiles {
  readonly format: "parquet";
  readonly files: readonly string[];
}
