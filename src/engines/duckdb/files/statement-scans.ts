import { engineType } from "../../../functions/core/engine-types.ts";
import type { Sql } from "../../../functions/core/sql.ts";
import { render, sql } from "../../../functions/core/sql.ts";
import type { DataType } from "../../../plan/data-type.ts";
import { field, types } from "../../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../../plan/errors.ts";
import type { BatchPart, FilePart, ScanPart, ScanRequest, ScanSource } from "../../../plan/scan.ts";
import type { Closure } from "../../../plan/typed-expression.ts";
import type { TypedQuery } from "../../../plan/typed-relation.ts";
import type { Batch, Vector } from "../../../plan/vector.ts";
import { filterText } from "../../../values/filter-text.ts";
import { decodeVector } from "../../../values/vectors/decoder.ts";
import type { Steps } from "../../steps.ts";
import { runSteps } from "../../steps.ts";
import type { Cleanups } from "../cleanups.ts";
import type { ScanResources } from "../lowering/context.ts";
import { fileReader } from "../lowering/file-readers.ts";
import type { ScratchTables } from "./scratch-tables.ts";

export interface ScanHost {
  readonly scratch: ScratchTables;
  readonly cleanups: Cleanups;
  /** False where the statement is only explained. */
  readonly readsData: boolean;
  /** Lets the statement call the closure, and gives its slot. */
  addClosure(closure: Closure): number;
  execute(query: TypedQuery): Iterable<Batch>;
}

/**
 * For each engine, the outermost statement that is storing a part. The statements under it leave their tables with it,
 * so a part is computed once however often it is read. Otherwise a loop that joins an RDD with itself would double its
 * work each time round.
 */
const loading = new WeakMap<ScratchTables, StatementScans>();

/** The sources that one statement reads, and what it holds open for them. */
export class StatementScans implements ScanResources {
  /** A line for each scan, for `explain()`. */
  readonly descriptions: string[] = [];
  /** From the slot of each pulled scan to the type of its rows. */
  readonly rowTypes = new Map<number, string>();

  readonly #host: ScanHost;
  readonly #files: FilePart[] = [];
  readonly #tables = new Map<BatchPart, Sql>();
  /** The tables that the statement names, and that are still to be filled. */
  readonly #unloaded = new Map<BatchPart, Steps<void>>();
  readonly #held: (() => void)[] = [];

  constructor(host: ScanHost) {
    this.#host = host;
  }

  open(source: ScanSource, request: ScanRequest): readonly ScanPart[] {
    const parts = source.open(request);
    this.#files.push(...parts.filter((part) => part.kind === "files"));
    if (!this.#host.readsData) this.descriptions.push(describe(source, request, parts));
    return parts;
  }

  evaluate(query: TypedQuery): Iterable<Batch> {
    return this.#host.execute(query);
  }

  batchTable(part: BatchPart, columnTypes: readonly DataType[]): Sql {
    // DuckDB has no rows without columns.
    const heldTypes = columnTypes.length > 0 ? columnTypes : [types.boolean];
    if (!part.runsQueries || !this.#host.readsData) return this.#pulled(part, heldTypes);
    const outermost = loading.get(this.#host.scratch);
    if (!outermost) return this.#tableFor(part, heldTypes);
    const name = outermost.#tableFor(part, heldTypes);
    runSteps(outermost.#loadingPart(part));
    return name;
  }

  /** Fills the tables that the statement reads. To be run before it. */
  *loadingParts(): Steps<void> {
    for (const part of this.#unloaded.keys()) yield* this.#loadingPart(part);
  }

  *#loadingPart(part: BatchPart): Steps<void> {
    const steps = this.#unloaded.get(part);
    this.#unloaded.delete(part);
    if (steps) yield* steps;
  }

  #tableFor(part: BatchPart, columnTypes: readonly DataType[]): Sql {
    let name = this.#tables.get(part);
    if (!name) {
      const table = this.#host.scratch.reserve();
      this.#held.push(table.drop);
      this.#unloaded.set(part, this.#host.scratch.loading(table, columnTypes, this.#asOutermost(part)));
      this.#tables.set(part, (name = table.name));
    }
    return name;
  }

  /** Other statements may run between two batches, and are not under this one. */
  *#asOutermost(part: BatchPart): Generator<Batch> {
    const { scratch, cleanups } = this.#host;
    const enter = (): (() => void) => {
      if (loading.has(scratch)) return () => undefined;
      loading.set(scratch, this);
      return cleanups.add(() => loading.delete(scratch));
    };
    let leave = enter();
    try {
      for (const batch of filledBatches(part)) {
        leave();
        yield batch;
        leave = enter();
      }
    } finally {
      leave();
    }
  }

  release(): void {
    for (const release of this.#held.splice(0)) release();
  }

  /** DuckDB's errors for damaged data seldom name the file, so after an unknown error each file is read alone. */
  blame(error: unknown): unknown {
    if (!(error instanceof KindlingError) || error.errorClass !== "INTERNAL_ERROR") return error;
    for (const { paths, layout } of this.#files) {
      for (const path of paths) {
        try {
          this.#host.scratch.run(
            sql`SELECT count(*) FROM ${fileReader([path], layout, [])} AS probed WHERE hash(probed) = 0`,
          );
        } catch (cause) {
          if (String((cause as Error).cause).includes("Unsupported compression codec")) {
            return notImplemented(
              `The compression of ${path} (LZO, or Hadoop's LZ4)`,
              "Rewrite it with snappy or zstd.",
            );
          }
          const message = `Cannot read ${path}: its data is damaged. Replace the file, or leave it out.`;
          return new KindlingError("FAILED_READ_FILE.NO_HINT", message, { cause });
        }
      }
    }
    return error;
  }

  /** DuckDB may run a scan several times, so it names the run with each call. An empty answer ends the run. */
  #pulled(part: BatchPart, columnTypes: readonly DataType[]): Sql {
    const runs = new Map<number, Iterator<Batch, void>>();
    const run = (call: Batch): Vector => {
      const id = decodeVector(call.columns[0]!, types.int)[0] as number;
      if (!runs.has(id)) {
        const started = filledBatches(part);
        runs.set(id, started);
        this.#held.push(this.#host.cleanups.add(() => started.return()));
      }
      const { length, columns } = runs.get(id)!.next().value ?? { length: 0, columns: [] };
      return { layout: "struct", length, validity: null, fields: columns };
    };
    const type = types.struct(columnTypes.map((each, at) => field(`o${at}`, each)));
    const slot = this.#host.addClosure({
      kind: "closure",
      description: "scan",
      args: [],
      type,
      nullable: false,
      run,
    });
    this.rowTypes.set(slot, render(engineType(type)));
    return sql`batch_scan(${slot})`;
  }
}

/** The part's batches that have rows, each with at least one column. */
function* filledBatches(part: BatchPart): Generator<Batch, void> {
  for (const batch of part.batches()) {
    const { length, columns } = batch;
    if (length === 0) continue;
    if (columns.length > 0) yield batch;
    else
      yield { length, columns: [{ layout: "fixed", length, validity: null, data: new Uint8Array(length) }] };
  }
}

function describe(source: ScanSource, { columns, filters }: ScanRequest, parts: readonly ScanPart[]): string {
  const pulled = parts.filter((part) => part.kind === "batches");
  const pushed = pulled[0]?.pushedFilters ?? filters;
  const lines = [
    `Scan ${source.description}`,
    `  Columns: [${columns.map(({ name }) => name).join(", ")}]`,
    `  PushedFilters: [${pushed.map(filterText).join(", ")}]`,
    ...pulled.flatMap(({ queries = [] }) => queries.map((query) => `  Query: ${query}`)),
  ];
  if (parts.every(({ paths }) => paths))
    lines.push(`  Files read: ${parts.flatMap(({ paths }) => paths).length}`);
  return lines.join("\n");
}
