import type { MessagePort } from "node:worker_threads";
import type { Overlap } from "../../plan/typed-expression.ts";
import type { Batch, Vector } from "../../plan/vector.ts";
import { WakeSignal } from "../wake-signals.ts";

/** The words of shared memory by which the caller's thread and the engine's wake each other. */
export const Signal = {
  ...WakeSignal,
  /** Counts the answers of closures. */
  toEngine: 2,
  /** Requests up to this id are abandoned. */
  cancelledUpTo: 3,
  /** The running query's progress in thousandths, or -1. */
  progress: 4,
  /** Set once DuckDB is open, or has failed to open. */
  hasStarted: 5,
} as const;

export interface WorkerSetup {
  readonly signals: Int32Array;
  readonly port: MessagePort;
  /** Read by the engine while it blocks inside a closure. */
  readonly answerPort: MessagePort;
  /** The memory of the mailboxes for closures' calls and for their answers. */
  readonly callMemory: SharedArrayBuffer;
  readonly answerMemory: SharedArrayBuffer;
  readonly spillFolder: string;
}

/** An SQL function that hands its arguments to the caller. Its first argument is the closure's slot. */
export interface ClosureFunction {
  readonly name: string;
  readonly returnType: string;
  readonly isVolatile: boolean;
  /** An `echo` calls no closure, and gives its argument back. */
  readonly role: "call" | Overlap | "echo";
}

export interface Page {
  readonly batches: readonly Batch[];
  /** Set where more pages wait. */
  readonly cursor?: number;
}

export interface QueryRequest {
  readonly kind: "query";
  readonly sql: string;
  readonly functions?: readonly ClosureFunction[];
  readonly overlappedSlots?: readonly number[];
  /** From the slot of each `batch_scan` in the query to the type of its rows. */
  readonly rowTypes?: ReadonlyMap<number, string>;
  /** How many running values a group has, summed over the query's groupings. */
  readonly groupStates?: number;
  readonly reportsProgress?: boolean;
  /** Computes the result as its pages are fetched, and not before the first. */
  readonly streams?: boolean;
}

export type Request =
  | QueryRequest
  | { readonly kind: "fetch"; readonly cursor: number }
  | { readonly kind: "release"; readonly cursor: number }
  | { readonly kind: "append"; readonly table: string; readonly batches: readonly Batch[] }
  /** Stops one query, where `cancel` stops all. */
  | { readonly kind: "interrupt"; readonly query: number }
  | { readonly kind: "cancel" }
  | { readonly kind: "close" };

export interface Envelope {
  readonly id: number;
  readonly request: Request;
}

export type Reply =
  | { readonly kind: "done"; readonly id: number; readonly page: Page }
  | { readonly kind: "failed"; readonly id: number; readonly message: string }
  | { readonly kind: "closureCall"; readonly call: number; readonly slot: number; readonly batch: Batch }
  | { readonly kind: "died"; readonly message: string };

/** Without a vector, the closure threw; the caller keeps the error. */
export interface ClosureAnswer {
  readonly call: number;
  readonly vector?: Vector;
}

/** The engine's error for a streamed query that failed after it began to give rows. DuckDB does not say why. */
export const STREAM_BROKE = "the stream broke";

/** Starts the engine's error for a closure that threw. The number of the call follows. */
export const CLOSURE_FAILED = "closure failed in call ";
