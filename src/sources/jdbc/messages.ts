// What the caller's thread and the drivers' thread say to each other.
import type { MessagePort } from "node:worker_threads";
import type { Field } from "../../plan/data-type.ts";
import type { Batch } from "../../plan/vector.ts";
import type { Endpoint } from "./endpoint.ts";

/** How a database spells a column's values, where the Spark type does not tell. */
export type Spelling = "plain" | "zoned" | "clock" | "year";

/** A column of a table or query, under the type that Spark gives it. */
export interface RemoteColumn extends Field {
  readonly spelling: Spelling;
  /** The SQL that selects it. */
  readonly selected: string;
  /** SQL whose values compare exactly as Spark's do, if there is any. */
  readonly compared?: string;
  /** For strings: the literals that `compared` can be given. Without it, any. */
  readonly comparedTexts?: RegExp;
  /** For strings: the literals that the bare column can be searched for, which may find too many but can use an index. */
  readonly indexedTexts?: RegExp;
  /** Set where IS NULL would disagree with what is read. */
  readonly nullTest?: string;
}

/** Either end of the line between the threads. */
export interface Line {
  readonly port: MessagePort;
  readonly signals: Int32Array;
}

export type Row = readonly (string | null)[];

/** Each request, with its answer. */
export interface Operations {
  open(endpoint: Endpoint): void;
  run(sql: string): Row[];
  describe(sql: string): RemoteColumn[];
  /** Starts a query, and does not wait for it. */
  select(sql: string, columns: readonly RemoteColumn[], batchRows: number): void;
  /** The query's next batch, and none at its end. */
  fetch(): Batch | undefined;
  startLoad(table: string, columns: readonly Field[], statementRows: number): void;
  /** Answers once the batch before this one is sent, so that both threads stay busy. */
  load(batch: Batch): void;
  finishLoad(): void;
  /** Ends what the connection is doing and rolls it back. Then runs `undo`, on another connection. */
  close(undo: readonly string[]): void;
}

export interface Request {
  readonly id: number;
  readonly connection: number;
  readonly operation: keyof Operations;
  readonly args: readonly unknown[];
}

export interface Failure {
  readonly message: string;
  /** Set where the error is Kindling's, and not the database's. */
  readonly errorClass?: string;
  readonly sqlState?: string;
}

/** A reply without an id says that the thread has died. */
export interface Reply {
  readonly id?: number;
  readonly result?: unknown;
  readonly failure?: Failure;
}
