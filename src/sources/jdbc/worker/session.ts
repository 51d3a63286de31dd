import { setTimeout as sleep } from "node:timers/promises";
import type { Field } from "../../../plan/data-type.ts";
import type { Batch } from "../../../plan/vector.ts";
import { decodeVector } from "../../../values/vectors/decoder.ts";
import type { Endpoint } from "../endpoint.ts";
import type { Operations, RemoteColumn, Row } from "../messages.ts";
import { attemptsOf } from "../tls.ts";
import { batchesOfCells } from "./batches.ts";
import type { Driver, Loader } from "./driver.ts";

type Handlers = {
  [Name in keyof Operations]: (
    ...args: Parameters<Operations[Name]>
  ) => ReturnType<Operations[Name]> | Promise<ReturnType<Operations[Name]>>;
};

/** Closing goes on after this long, but the caller no longer waits for it. */
const CLOSE_WAIT_MS = 5000;

/** The drivers' side of a `Connection`. */
export class Session implements Handlers {
  #endpoint!: Endpoint;
  #driver: Driver | undefined;
  /** Set while the database may be at work for this connection. */
  #isBusy = false;
  #isClosed = false;
  #batches!: AsyncIterator<Batch, void>;
  #nextBatch!: Promise<IteratorResult<Batch, void>>;
  #loader!: Loader;
  #loadedColumns: readonly Field[] = [];
  #lastWrite: Promise<void> = Promise.resolve();

  async open(endpoint: Endpoint): Promise<void> {
    this.#endpoint = endpoint;
    const driver = await connect(endpoint);
    if (this.#isClosed) return driver.destroy();
    this.#driver = driver;
    await this.#statement(driver.prepare(endpoint.options.get("sessioninitstatement")));
  }

  run(sql: string): Promise<Row[]> {
    return this.#statement(this.#driver!.run(sql));
  }

  describe(sql: string): Promise<RemoteColumn[]> {
    return this.#statement(this.#driver!.describe(sql));
  }

  select(sql: string, columns: readonly RemoteColumn[], batchRows: number): void {
    this.#isBusy = true;
    this.#batches = batchesOfCells(this.#driver!.select(sql), columns, batchRows, this.#endpoint);
    this.#nextBatch = awaitedLater(this.#batches.next());
  }

  async fetch(): Promise<Batch | undefined> {
    const next = await this.#inTime(this.#nextBatch);
    if (next.done) this.#isBusy = false;
    else this.#nextBatch = awaitedLater(afterReply().then(() => this.#batches.next()));
    return next.value ?? undefined;
  }

  startLoad(table: string, columns: readonly Field[], statementRows: number): void {
    this.#isBusy = true;
    this.#loadedColumns = columns;
    this.#loader = this.#driver!.startLoad(table, columns, statementRows);
  }

  async load({ columns, length }: Batch): Promise<void> {
    await this.#inTime(this.#lastWrite);
    const write = (): Promise<void> => {
      const values = this.#loadedColumns.map(({ type }, at) => decodeVector(columns[at]!, type));
      return this.#loader.write(values, length);
    };
    this.#lastWrite = awaitedLater(afterReply().then(write));
  }

  finishLoad(): Promise<void> {
    return this.#statement(this.#lastWrite.then(() => this.#loader.finish()));
  }

  async close(undo: readonly string[]): Promise<void> {
    this.#isClosed = true;
    // A database that cannot be reached rolls back by itself, so a failure here loses nothing.
    await Promise.race([this.#close(undo).catch(() => {}), sleep(CLOSE_WAIT_MS, undefined, { ref: false })]);
  }

  async #close(undo: readonly string[]): Promise<void> {
    const driver = this.#driver;
    if (!driver) return;
    if (this.#isBusy) {
      await driver.stopWork(() => connect(this.#endpoint)).catch(() => {});
      driver.destroy();
    } else {
      await driver.end();
    }
    if (undo.length === 0) return;
    const other = await connect(this.#endpoint);
    try {
      for (const statement of undo) await other.run(statement);
    } finally {
      await other.end();
    }
  }

  async #statement<Result>(work: Promise<Result>): Promise<Result> {
    this.#isBusy = true;
    const result = await this.#inTime(work);
    this.#isBusy = false;
    return result;
  }

  #inTime<Result>(work: Promise<Result>): Promise<Result> {
    const limit = this.#endpoint.queryTimeoutMs;
    if (limit === 0) return work;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => reject(new Error(`no answer came within the timeout of ${limit / 1000} s`)),
        limit,
      );
      void work.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }
}

/** Only the library of the database at hand is loaded. */
async function connect(endpoint: Endpoint): Promise<Driver> {
  const Driver =
    endpoint.vendor === "postgres"
      ? (await import("./postgres-driver.ts")).PostgresDriver
      : (await import("./mysql-driver.ts")).MysqlDriver;
  let firstFailure: unknown;
  for (const usesTls of attemptsOf(endpoint.tls)) {
    const driver = new Driver(endpoint);
    try {
      await driver.connect(usesTls);
      return driver;
    } catch (error) {
      driver.destroy();
      if (!driver.objectsToTlsChoice(error)) throw error;
      firstFailure ??= error;
    }
  }
  throw firstFailure;
}

/** Lets the caller have its reply before this thread starts on the next piece of work. */
function afterReply(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** For work whose failure is reported by a later request, or by none. */
function awaitedLater<Result>(work: Promise<Result>): Promise<Result> {
  work.catch(() => {});
  return work;
}
