import type { Sql } from "../../../functions/core/sql.ts";
import type { DataType } from "../../../plan/data-type.ts";
import type { BatchPart, ScanPart, ScanRequest, ScanSource } from "../../../plan/scan.ts";
import type { Closure, ColumnId } from "../../../plan/typed-expression.ts";
import type { TypedLocal, TypedQuery, TypedRelation } from "../../../plan/typed-relation.ts";
import type { Batch } from "../../../plan/vector.ts";
import type { Demand } from "./demand.ts";
import type { PushdownGuards } from "./pushdown-guards.ts";

export type Columns = ReadonlyMap<ColumnId, Sql>;

/** A table inside the engine, whose columns are named by their positions. */
export interface StoredTable {
  readonly name: Sql;
  readonly ids: readonly ColumnId[];
}

/** What a statement refers to but does not contain. The engine provides it, so the lowering does no I/O. */
export interface Resources {
  /** A call of the closure on the arguments. */
  closureCall(closure: Closure, args: readonly Sql[]): Sql;
  localTable(relation: TypedLocal): StoredTable;
  /** The cached rows of a plan, if they hold the needed columns. */
  cachedTable(plan: TypedRelation, needed: ReadonlySet<ColumnId>): StoredTable | undefined;
  /** Whether to try a decimal operation in 64 bits. The engine notes that it was asked. */
  triesNarrowDecimal(): boolean;
  /** Tells of a GROUP BY that keeps this many running values for each group. */
  noteGrouping(states: number): void;
  readonly scans: ScanResources;
}

export interface ScanResources {
  open(source: ScanSource, request: ScanRequest): readonly ScanPart[];
  /** What stands in FROM for the part's batches. */
  batchTable(part: BatchPart, columnTypes: readonly DataType[]): Sql;
  /** Runs a small query at once, to decide what a scan reads. */
  evaluate(query: TypedQuery): Iterable<Batch>;
}

export interface LoweringContext {
  readonly resources: Resources;
  /** The values that enclosing queries give to this one. */
  readonly correlated: Columns;
  /** Set inside the step of a recursive query. */
  readonly isInRecursion?: boolean;
  readonly demand: Demand;
  readonly pushdown: PushdownGuards;
  /** A table alias that the statement has not used yet. */
  newAlias(): Sql;
  /** Passed in so that expressions need not import relations, which import them. */
  lowerQuery(query: TypedQuery, context: LoweringContext): Sql;
}

/** Whether a query here reads nothing of the queries around it. */
export function standsAlone({ correlated, isInRecursion }: LoweringContext): boolean {
  return correlated.size === 0 && !isInRecursion;
}
