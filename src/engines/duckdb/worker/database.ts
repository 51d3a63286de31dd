import duckdb from "@duckdb/node-bindings";
import type { Batch } from "../../../plan/vector.ts";
import type { EngineOptions } from "../../engine.ts";
import { threadCount } from "../../engine.ts";
import type { Page, QueryRequest, Request } from "../messages.ts";
import { BatchScans } from "./batch-scans.ts";
import type { Caller } from "./caller.ts";
import { ClosureFunctions } from "./closure-functions.ts";
import { FIRST_SETTINGS, QuerySettings } from "./connection-settings.ts";
import { databaseConfig } from "./database-settings.ts";
import { Overlaps } from "./overlaps.ts";
import { ResultStream } from "./result-stream.ts";
import { readChunk } from "./vector-reader.ts";
import { writeVector } from "./vector-writer.ts";

const BATCHES_PER_PAGE = 32;
const POLL_MS = 50;
const NOTHING: Page = { batches: [] };

type Work = (connection: duckdb.Connection) => Page | Promise<Page>;

interface Cursor {
  readonly result: duckdb.Result;
  nextChunk: number;
}

/** A stream keeps its connection to itself, since another query there would end it. */
interface OpenStream {
  readonly stream: ResultStream;
  readonly connection: duckdb.Connection;
}

/** DuckDB behind an asynchronous interface. Requests run side by side, each on a connection of its own. */
export class Database {
  readonly #database: duckdb.Database;
  readonly #caller: Caller;
  readonly #overlaps: Overlaps;
  readonly #closures: ClosureFunctions;
  readonly #scans: BatchScans;
  readonly #settings: QuerySettings;
  readonly #idle: duckdb.Connection[] = [];
  readonly #running = new Map<duckdb.Connection, { id: number; finished: Promise<unknown> }>();
  /** The requests that found no idle connection. */
  readonly #connecting = new Set<Promise<Page>>();
  readonly #cursors = new Map<number, Cursor>();
  readonly #interrupted = new Set<number>();
  readonly #streams = new Map<number, OpenStream>();

  static async open(options: EngineOptions, spillFolder: string, caller: Caller): Promise<Database> {
    const database = await duckdb.open(":memory:", databaseConfig(options, spillFolder));
    return new Database(database, caller, threadCount(options));
  }

  private constructor(database: duckdb.Database, caller: Caller, threads: number) {
    this.#database = database;
    this.#caller = caller;
    this.#overlaps = new Overlaps(caller);
    this.#closures = new ClosureFunctions(caller, this.#overlaps);
    this.#scans = new BatchScans(caller);
    this.#settings = new QuerySettings(threads);
  }

  async handle(id: number, request: Request): Promise<Page> {
    switch (request.kind) {
      case "query":
        return this.#withConnection(id, (connection) =>
          this.#overlaps.during(request.overlappedSlots ?? [], id, () =>
            this.#query(id, connection, request),
          ),
        );
      case "append":
        return this.#withConnection(id, (connection) => append(connection, request.table, request.batches));
      case "fetch":
        return this.#cursors.has(request.cursor)
          ? this.#nextPage(request.cursor)
          : this.#nextStreamedPage(request.cursor);
      case "release":
        this.#cursors.delete(request.cursor);
        return this.#abandonStream(request.cursor);
      case "interrupt":
        this.#interrupted.add(request.query);
        this.#cursors.delete(request.query);
        return this.#abandonStream(request.query);
      case "cancel":
        this.#poll();
        await Promise.all([...this.#streams.keys()].map((cursor) => this.#abandonStream(cursor)));
        return NOTHING;
      case "close":
        await this.close();
        return NOTHING;
    }
  }

  /** Ending the thread with any call to DuckDB unfinished, even one that only connects, aborts the process. */
  async close(): Promise<void> {
    while (this.#running.size > 0 || this.#connecting.size > 0) {
      const running = [...this.#running.values()].map(({ finished }) => finished);
      await Promise.allSettled([...running, ...this.#connecting]);
    }
    for (const connection of this.#idle.splice(0)) duckdb.disconnect_sync(connection);
    this.#cursors.clear();
    duckdb.close_sync(this.#database);
  }

  async #query(id: number, connection: duckdb.Connection, request: QueryRequest): Promise<Page> {
    await this.#closures.prepare(connection, request.functions ?? [], id);
    await this.#scans.prepare(connection, request.rowTypes, id);
    await this.#settings.apply(connection, request);
    this.#caller.reportProgress(-1);
    if (request.streams) {
      return this.#readStream(id, { stream: await ResultStream.open(connection, request.sql), connection });
    }
    const result = await duckdb.query(connection, request.sql);
    if (this.#isCancelled(id)) return NOTHING;
    this.#cursors.set(id, { result, nextChunk: 0 });
    return this.#nextPage(id);
  }

  #nextPage(id: number): Page {
    const cursor = this.#cursors.get(id)!;
    const chunkCount = duckdb.result_chunk_count(cursor.result);
    const batches: Batch[] = [];
    while (cursor.nextChunk < chunkCount && batches.length < BATCHES_PER_PAGE) {
      batches.push(readChunk(duckdb.result_get_chunk(cursor.result, cursor.nextChunk++)));
    }
    if (cursor.nextChunk < chunkCount) return { batches, cursor: id };
    this.#cursors.delete(id);
    return { batches };
  }

  async #readStream(id: number, open: OpenStream): Promise<Page> {
    const { batches, isLast } = await open.stream.next();
    if (isLast) return { batches };
    if (this.#isCancelled(id)) return endStream(open);
    this.#streams.set(id, open);
    return { batches, cursor: id };
  }

  /** While it is read, the stream counts as a running query, and so is interrupted like one. */
  #nextStreamedPage(id: number): Promise<Page> {
    const open = this.#streams.get(id);
    if (!open) throw new Error("INTERRUPT Error: the result is no longer open.");
    this.#streams.delete(id);
    return this.#runOn(open.connection, id, () => this.#readStream(id, open));
  }

  async #abandonStream(id: number): Promise<Page> {
    const open = this.#streams.get(id);
    this.#streams.delete(id);
    return open ? this.#runOn(open.connection, id, () => endStream(open)) : NOTHING;
  }

  async #withConnection(id: number, work: Work): Promise<Page> {
    const idle = this.#idle.pop();
    if (idle) return this.#runOn(idle, id, work);
    const page = this.#connect().then((connection) => this.#runOn(connection, id, work));
    this.#connecting.add(page);
    return page.finally(() => this.#connecting.delete(page));
  }

  async #runOn(connection: duckdb.Connection, id: number, work: Work): Promise<Page> {
    const finished = Promise.resolve(connection).then(work);
    this.#running.set(connection, { id, finished });
    const timer = setInterval(() => this.#poll(), POLL_MS);
    try {
      return await finished;
    } finally {
      clearInterval(timer);
      this.#running.delete(connection);
      if (!this.#streams.has(id)) this.#idle.push(connection);
    }
  }

  async #connect(): Promise<duckdb.Connection> {
    const connection = await duckdb.connect(this.#database);
    await duckdb.query(connection, FIRST_SETTINGS);
    return connection;
  }

  #isCancelled(id: number): boolean {
    return this.#interrupted.has(id) || this.#caller.isCancelled(id);
  }

  /** DuckDB forgets an interrupt that comes before a query starts, so it is repeated until the query ends. */
  #poll(): void {
    for (const [connection, { id }] of this.#running) {
      if (this.#isCancelled(id)) duckdb.interrupt(connection);
      else this.#caller.reportProgress(duckdb.query_progress(connection).percentage);
    }
  }
}

/** DuckDB frees an unfinished query when the next one starts. */
async function endStream({ stream, connection }: OpenStream): Promise<Page> {
  duckdb.interrupt(connection);
  await stream.settled();
  await duckdb.query(connection, "SELECT 1");
  return NOTHING;
}

function append(connection: duckdb.Connection, table: string, batches: readonly Batch[]): Page {
  const appender = duckdb.appender_create(connection, null, table);
  const columnTypes = Array.from({ length: duckdb.appender_column_count(appender) }, (_, at) =>
    duckdb.appender_column_type(appender, at),
  );
  const chunk = duckdb.create_data_chunk(columnTypes);
  for (const batch of batches) {
    duckdb.data_chunk_reset(chunk);
    batch.columns.forEach((column, at) => writeVector(duckdb.data_chunk_get_vector(chunk, at), column));
    duckdb.data_chunk_set_size(chunk, batch.length);
    duckdb.append_data_chunk(appender, chunk);
  }
  duckdb.appender_close_sync(appender);
  return NOTHING;
}
