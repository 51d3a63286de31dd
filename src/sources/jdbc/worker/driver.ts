import type { Field } from "../../../plan/data-type.ts";
import type { Value } from "../../../plan/value.ts";
import type { RemoteColumn, Row } from "../messages.ts";

/** A value as the database sends it. */
export type Cell = string | Buffer | null;

/** One connection, through a database's client library. */
export interface Driver {
  connect(usesTls: boolean): Promise<void>;
  /** Whether a failure to connect leaves hope for the other choice of TLS. */
  objectsToTlsChoice(error: unknown): boolean;
  /** Sets up the session that Kindling needs, around the user's own statement. */
  prepare(initStatement: string | undefined): Promise<void>;
  /** Runs one statement. */
  run(sql: string): Promise<Row[]>;
  describe(sql: string): Promise<RemoteColumn[]>;
  /** The rows in groups. The database is held back while nobody reads. */
  select(sql: string): AsyncIterable<readonly (readonly Cell[])[]>;
  startLoad(table: string, columns: readonly Field[], statementRows: number): Loader;
  /** A server does not notice a closed socket while it computes, so this tells it through another. */
  stopWork(connectAgain: () => Promise<Driver>): Promise<void>;
  end(): Promise<void>;
  /** Drops the socket at once. */
  destroy(): void;
}

export interface Loader {
  /** Takes a list of values for each column. */
  write(columns: readonly (readonly Value[])[], length: number): Promise<void>;
  finish(): Promise<void>;
}
