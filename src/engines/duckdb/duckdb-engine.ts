import { resumeAccumulating } from "../../closures/accumulator.ts";
import type { Sql } from "../../functions/core/sql.ts";
import { render, sql } from "../../functions/core/sql.ts";
import { types } from "../../plan/data-type.ts";
import { internalError, isStackOverflow, KindlingError, tooComplex } from "../../plan/errors.ts";
import type { Closure, ColumnId } from "../../plan/typed-expression.ts";
import type { TypedQuery, TypedRelation } from "../../plan/typed-relation.ts";
import type { Batch } from "../../plan/vector.ts";
import { decodeVector } from "../../values/vectors/decoder.ts";
import type { Engine, EngineOptions, EnginePlan, Progress, StreamOptions } from "../engine.ts";
import type { FileJob } from "../file-job.ts";
import type { Steps } from "../steps.ts";
import { isAside, runSteps, waitFor } from "../steps.ts";
import { Bridge, BrokenStream } from "./bridge.ts";
import { Cleanups } from "./cleanups.ts";
import { writingFiles } from "./files/file-writer.ts";
import { ScratchTables } from "./files/scratch-tables.ts";
import { StatementScans } from "./files/statement-scans.ts";
import type { Resources } from "./lowering/context.ts";
import { lowerStatement } from "./lowering/relations.ts";
import type { Page, QueryRequest } from "./messages.ts";
import { ClosureNames, StatementClosures } from "./statement-closures.ts";
import { StoredTables } from "./stored-tables.ts";

/** A lowered query, with the closures that it calls. */
interface Statement {
  readonly select: Sql;
  readonly closures: StatementClosures;
  readonly scans: StatementScans;
  /** It computes decimals in 64 bits, and fails if one needs more. */
  readonly isNarrow: boolean;
  readonly groupStates: number;
}

interface LoweringOptions {
  readonly readsData?: boolean;
  readonly allowsNarrow?: boolean;
  readonly runsAside?: boolean;
  /** Told of each place where a cache could serve, from the top of the plan. */
  readonly onCache?: (plan: TypedRelation, needed: ReadonlySet<ColumnId>) => void;
}

/** The embedded engine. Its thread starts with it, and loads DuckDB while the caller goes on. */
export class DuckDbEngine implements Engine {
  readonly #bridge: Bridge;
  readonly #tables: StoredTables;
  readonly #cleanups = new Cleanups();
  readonly #scratch: ScratchTables;
  readonly #closureNames = new ClosureNames();

  constructor(options: EngineOptions = {}) {
    this.#bridge = new Bridge(options);
    this.#tables = new StoredTables(this.#bridge, (name, query) =>
      this.#runningNarrowFirst(query, (select) => sql`CREATE TABLE ${name} AS ${select}`),
    );
    this.#scratch = new ScratchTables(this.#bridge, this.#cleanups, (statement) =>
      this.#batchesFrom(this.#bridge.call({ kind: "query", sql: render(statement) })),
    );
  }

  execute(query: TypedQuery): Iterable<Batch> {
    return runSteps(this.executing(query));
  }

  *executing(query: TypedQuery): Steps<Iterable<Batch>> {
    yield* this.#fillingCaches(query);
    return this.#batchesFrom(yield* this.#runningNarrowFirst(query));
  }

  *stream(query: TypedQuery, { isReadWhole = false }: StreamOptions = {}): Generator<Batch> {
    const statement = this.#lower(query, { allowsNarrow: isReadWhole });
    if (statement.isNarrow) {
      yield* this.#batchesFrom(runSteps(this.#runningNarrowFirst(query, undefined, statement)));
      return;
    }
    try {
      yield* this.#batchesFrom(this.#run(statement, undefined, { streams: true }));
    } catch (error) {
      if (!(error instanceof BrokenStream)) throw error;
      // Computing every value again, and keeping none, raises the error that the stream hid.
      this.#run(this.#lower(query), (select) => sql`SELECT max(hash(COLUMNS(*))) FROM (${select})`);
      throw internalError("A query failed part of the way through, but not when it was run again.");
    } finally {
      statement.scans.release();
    }
  }

  explain(query: TypedQuery): EnginePlan {
    const statement = this.#lower(query, { readsData: false, allowsNarrow: true });
    const { batches } = this.#run(statement, (select) => sql`EXPLAIN ${select}`);
    const plans = batches.flatMap((batch) => decodeVector(batch.columns[1]!, types.string));
    return {
      scans: statement.scans.descriptions,
      statement: render(statement.select),
      physicalPlan: plans.join("\n"),
    };
  }

  *writingFiles(query: TypedQuery, job: FileJob): Steps<void> {
    yield* this.#fillingCaches(query);
    const runsAside = yield* isAside();
    yield* writingFiles(query, job, {
      scratch: this.#scratch,
      running: (statement) => this.#calling({ kind: "query", sql: render(statement) }),
      runningAround: (rows, wrap) => this.#running(this.#lower(rows, { runsAside }), wrap),
      stream: (rows) => this.stream(rows),
    });
  }

  cache(query: TypedQuery): void {
    this.#tables.cache(query);
  }

  isCached(query: TypedQuery): boolean {
    return this.#tables.isCached(query);
  }

  uncache(query?: TypedQuery): void {
    this.#tables.uncache(query);
  }

  onProgress(listener: ((progress: Progress) => void) | undefined): void {
    this.#bridge.onProgress = listener;
  }

  guard(cleanup: () => void): () => void {
    return this.#cleanups.add(cleanup);
  }

  cancel(): void {
    this.#bridge.cancel();
    this.#tables.abandonFills();
    resumeAccumulating();
    this.#cleanups.runAll();
  }

  close(): void {
    this.#bridge.close();
    this.#cleanups.runAll();
  }

  /** Lowering fills a cache when it meets one, which blocks. So work that runs aside fills them beforehand. */
  *#fillingCaches(query: TypedQuery): Steps<void> {
    if (!this.#tables.hasUnfilled || !(yield* isAside())) return;
    const met: [TypedRelation, ReadonlySet<ColumnId>][] = [];
    const onCache = (...use: (typeof met)[number]): void => void met.unshift(use);
    this.#lower(query, { readsData: false, onCache }).scans.release();
    for (const [plan, needed] of met) yield* this.#tables.filling(plan, needed);
  }

  /** A statement can be run twice only if it has delivered nothing and called none of the user's code. */
  *#runningNarrowFirst(query: TypedQuery, wrap?: (select: Sql) => Sql, lowered?: Statement): Steps<Page> {
    const runsAside = yield* isAside();
    const statement = lowered ?? this.#lower(query, { allowsNarrow: true, runsAside });
    if (!statement.isNarrow) return yield* this.#running(statement, wrap);
    try {
      if (!statement.closures.callsUserCode) return yield* this.#running(statement, wrap);
      statement.scans.release();
    } catch (error) {
      if (!isDecimalOverflow(error)) throw error;
    }
    return yield* this.#running(this.#lower(query, { runsAside }), wrap);
  }

  #lower(
    query: TypedQuery,
    { readsData = true, allowsNarrow = false, runsAside = false, onCache }: LoweringOptions = {},
  ): Statement {
    let isNarrow = false;
    let groupStates = 0;
    const closures = new StatementClosures(this.#closureNames, runsAside);
    const scans = new StatementScans({
      scratch: this.#scratch,
      cleanups: this.#cleanups,
      readsData,
      addClosure: (closure) => closures.add(closure),
      execute: (inner) => this.execute(inner),
    });
    const resources: Resources = {
      closureCall: (closure, args) => closures.call(closure, args),
      localTable: (relation) => this.#tables.local(relation),
      cachedTable: (plan, needed) => {
        onCache?.(plan, needed);
        return this.#tables.cached(plan, needed, readsData);
      },
      triesNarrowDecimal: () => (isNarrow = allowsNarrow),
      noteGrouping: (states) => void (groupStates += states),
      scans,
    };
    try {
      const select = lowerStatement(query, resources);
      return { select, closures, scans, isNarrow, groupStates };
    } catch (error) {
      scans.release();
      throw isStackOverflow(error) ? tooComplex() : error;
    }
  }

  #run(statement: Statement, wrap?: (select: Sql) => Sql, options?: { streams: boolean }): Page {
    return runSteps(this.#running(statement, wrap, options));
  }

  *#running(
    { select, closures, scans, groupStates }: Statement,
    wrap = (query: Sql): Sql => query,
    { streams = false } = {},
  ): Steps<Page> {
    const { rowTypes } = scans;
    const functions = [...closures.functions];
    const overlappedSlots = [...closures.overlappedSlots.values()];
    try {
      yield* scans.loadingParts();
      const query = { kind: "query", sql: render(wrap(select)), streams, groupStates } as const;
      return yield* this.#calling({ ...query, functions, overlappedSlots, rowTypes }, closures.bySlot);
    } catch (error) {
      throw scans.blame(error);
    } finally {
      if (!streams) scans.release();
    }
  }

  #calling(request: QueryRequest, closures: ReadonlyMap<number, Closure> = new Map()): Steps<Page> {
    const reportsProgress = this.#bridge.onProgress !== undefined;
    return waitFor({
      block: () => this.#bridge.call({ ...request, reportsProgress }, closures),
      aside: (signal) => this.#bridge.callAside(request, closures, signal),
    });
  }

  *#batchesFrom(first: Page): Iterable<Batch> {
    let page = first;
    try {
      yield* page.batches;
      while (page.cursor !== undefined) {
        page = this.#bridge.call({ kind: "fetch", cursor: page.cursor });
        yield* page.batches;
      }
    } finally {
      if (page.cursor !== undefined) this.#bridge.release(page.cursor);
    }
  }
}

/** DuckDB's own overflow. The ones that Kindling raises have a subclass. */
function isDecimalOverflow(error: unknown): boolean {
  return error instanceof KindlingError && error.errorClass === "NUMERIC_VALUE_OUT_OF_RANGE";
}
