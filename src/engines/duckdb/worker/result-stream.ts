import duckdb from "@duckdb/node-bindings";
import type { Batch } from "../../../plan/vector.ts";
import { bytesOf } from "../../../plan/vector.ts";
import { STREAM_BROKE } from "../messages.ts";
import { readChunk } from "./vector-reader.ts";

/** Pages start small, for a reader that stops early, and double up to the limits. */
const FIRST_PAGE_BATCHES = 2;
const MAX_PAGE_BATCHES = 32;
const MAX_PAGE_BYTES = 4 << 20;

export interface StreamedPage {
  readonly batches: readonly Batch[];
  readonly isLast: boolean;
}

/** A result that DuckDB computes as it is read. It stays one page ahead of its reader. */
export class ResultStream {
  readonly #result: duckdb.Result;
  #pageBatches = FIRST_PAGE_BATCHES;
  #ahead: Promise<StreamedPage> | undefined;

  static async open(connection: duckdb.Connection, sql: string): Promise<ResultStream> {
    // Only a prepared statement can stream, and one that reads files is planned again when it runs. As a parameter,
    // the query is planned just once.
    const statement = await duckdb.prepare(connection, "FROM query($1)");
    try {
      duckdb.bind_varchar(statement, 1, sql);
      return new ResultStream(await duckdb.execute_prepared_streaming(statement));
    } finally {
      duckdb.destroy_prepare_sync(statement);
    }
  }

  private constructor(result: duckdb.Result) {
    this.#result = result;
  }

  async next(): Promise<StreamedPage> {
    const page = await (this.#ahead ?? this.#read());
    this.#ahead = page.isLast ? undefined : this.#read();
    // A failure is reported when its page is asked for.
    this.#ahead?.catch(() => undefined);
    return page;
  }

  /** Waits until nothing is being read. */
  async settled(): Promise<void> {
    await Promise.allSettled([this.#ahead]);
  }

  async #read(): Promise<StreamedPage> {
    const batches: Batch[] = [];
    let bytes = 0;
    while (batches.length < this.#pageBatches && bytes < MAX_PAGE_BYTES) {
      const chunk = await duckdb.fetch_chunk(this.#result);
      if (!chunk || duckdb.data_chunk_get_size(chunk) === 0) {
        // A stream that fails just ends. Only the result's kind tells it from one that is whole.
        const isWhole = duckdb.result_return_type(this.#result) !== duckdb.ResultType.INVALID;
        if (isWhole) return { batches, isLast: true };
        throw new Error(STREAM_BROKE);
      }
      const batch = readChunk(chunk);
      // The chunk itself is freed only by the garbage collector, but this frees its strings and lists.
      duckdb.data_chunk_reset(chunk);
      batches.push(batch);
      bytes += bytesOf(batch.columns);
    }
    this.#pageBatches = Math.min(this.#pageBatches * 2, MAX_PAGE_BATCHES);
    return { batches, isLast: false };
  }
}
