import type { DataFrame } from "../dataset.ts";
import type { SparkSession } from "../session.ts";

export class DataFrameReader {
  /** @internal */
  constructor(private readonly session: SparkSession) {}

  table(name: string): DataFrame {
    return this.session.table(name);
  }
}
