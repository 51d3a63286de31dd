import { availableParallelism } from "node:os";
import type { TypedQuery } from "../plan/typed-relation.ts";
import type { Batch } from "../plan/vector.ts";
import type { FileJob } from "./file-job.ts";
import type { Steps } from "./steps.ts";

export interface EngineOptions {
  readonly threads?: number;
  readonly memoryBytes?: number;
}

export function threadCount({ threads }: EngineOptions): number {
  return threads ?? availableParallelism();
}

export interface Progress {
  readonly elapsedMs: number;
  /** From 0 to 1, where the engine can tell. */
  readonly fraction?: number;
  /** A cluster's stages and tasks. */
  readonly detail?: string;
}

export interface StreamOptions {
  /** The reader keeps every batch, so the engine may compute them all first where that is quicker. */
  readonly isReadWhole?: boolean;
}

export interface EnginePlan {
  /** What is read from each source. */
  readonly scans: readonly string[];
  /** What the engine is asked. */
  readonly statement: string;
  /** How it will answer. */
  readonly physicalPlan: string;
}

/** Runs typed plans. A call that gives no steps blocks until it is done, and serves the plan's closures meanwhile. */
export interface Engine {
  /** The query has finished, or failed, before the first batch is given. */
  execute(query: TypedQuery): Iterable<Batch>;
  /** `execute`, in steps. */
  executing(query: TypedQuery): Steps<Iterable<Batch>>;
  /**
   * Computes the batches as they are read, in bounded memory, so an error may come after some of them. The query
   * starts at the first read and stops when the reader does. Other queries may run between two reads.
   */
  stream(query: TypedQuery, options?: StreamOptions): Iterable<Batch>;
  explain(query: TypedQuery): EnginePlan;
  writingFiles(query: TypedQuery, job: FileJob): Steps<void>;

  /** From now on the query's rows are computed once, when first needed. */
  cache(query: TypedQuery): void;
  isCached(query: TypedQuery): boolean;
  /** Without a query, forgets them all. */
  uncache(query?: TypedQuery): void;

  /** Called about ten times a second while a query runs. */
  onProgress(listener: ((progress: Progress) => void) | undefined): void;
  /** Runs the cleanup at `cancel` or `close`, unless the function that this gives has run it before. */
  guard(cleanup: () => void): () => void;
  /** Stops what an interrupted caller left running. An interrupt skips `finally` blocks, so the engine cleans up. */
  cancel(): void;
  close(): void;
}
