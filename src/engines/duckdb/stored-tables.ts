import { alwaysAccumulating } from "../../closures/accumulator.ts";
import { engineType } from "../../functions/core/engine-types.ts";
import type { Sql } from "../../functions/core/sql.ts";
import { joined, keyword, render, sql } from "../../functions/core/sql.ts";
import { keyExpressions, nodesOf } from "../../plan/traversal.ts";
import type { ColumnId } from "../../plan/typed-expression.ts";
import type { Attribute, TypedLocal, TypedQuery, TypedRelation } from "../../plan/typed-relation.ts";
import { BATCH_ROWS } from "../../plan/vector.ts";
import { encodeRows } from "../../values/vectors/encoder.ts";
import type { Steps } from "../steps.ts";
import { runSteps } from "../steps.ts";
import type { Bridge } from "./bridge.ts";
import type { StoredTable } from "./lowering/context.ts";

const ROWS_PER_APPEND = 32 * BATCH_ROWS;

interface CacheEntry {
  /** The cached query, with the columns that its order and partitioning read added to its output. */
  readonly query: TypedQuery;
  readonly asked: readonly Attribute[];
  name?: Sql;
  isBeingFilled?: boolean;
}

/** The tables that the engine holds for local data and for `cache()`. DuckDB spills them when memory is short. */
export class StoredTables {
  readonly #bridge: Bridge;
  readonly #creatingAs: (name: Sql, query: TypedQuery) => Steps<unknown>;
  readonly #local = new WeakMap<TypedLocal["rows"], Sql>();
  readonly #dropWhenUnused = new FinalizationRegistry<Sql>((name) => this.#drop(name));
  readonly #cache = new Map<TypedRelation, CacheEntry[]>();
  #count = 0;

  constructor(bridge: Bridge, creatingAs: (name: Sql, query: TypedQuery) => Steps<unknown>) {
    this.#bridge = bridge;
    this.#creatingAs = creatingAs;
  }

  local({ columns, rows }: TypedLocal): StoredTable {
    let name = this.#local.get(rows);
    if (!name) {
      name = this.#newName();
      this.#dropWhenUnused.register(rows, name);
      const definitions = columns.map(({ type }, at) => sql`o${at} ${engineType(type)}`);
      this.#bridge.call({ kind: "query", sql: render(sql`CREATE TABLE ${name} (${joined(definitions)})`) });
      const columnTypes = columns.map((column) => column.type);
      for (let start = 0; start < rows.length; start += ROWS_PER_APPEND) {
        const batches = [...encodeRows(rows.slice(start, start + ROWS_PER_APPEND), columnTypes)];
        this.#bridge.call({ kind: "append", table: render(name), batches });
      }
      this.#local.set(rows, name);
    }
    return { name, ids: columns.map((column) => column.id) };
  }

  /** With `fills`, computes the cached rows if this is their first use. */
  cached(plan: TypedRelation, needed: ReadonlySet<ColumnId>, fills: boolean): StoredTable | undefined {
    const entry = this.#entryFor(plan, needed);
    if (entry && !entry.name && fills) alwaysAccumulating(() => runSteps(this.filling(plan, needed)));
    return entry?.name && { name: entry.name, ids: entry.query.output.map((column) => column.id) };
  }

  get hasUnfilled(): boolean {
    return [...this.#cache.values()].flat().some(({ name }) => !name);
  }

  /** Computes the cached rows, if there are any to compute. */
  *filling(plan: TypedRelation, needed: ReadonlySet<ColumnId>): Steps<void> {
    const entry = this.#entryFor(plan, needed);
    if (!entry || entry.name) return;
    const name = this.#newName();
    entry.isBeingFilled = true;
    try {
      yield* this.#creatingAs(name, entry.query);
    } finally {
      entry.isBeingFilled = false;
    }
    const isStillWanted = this.#cache.get(plan)?.includes(entry);
    if (isStillWanted) entry.name = name;
    else this.#drop(name);
  }

  cache(query: TypedQuery): void {
    if (this.isCached(query)) return;
    const entry: CacheEntry = { query: withKeyColumns(query), asked: query.output };
    this.#cache.set(query.plan, [...(this.#cache.get(query.plan) ?? []), entry]);
  }

  isCached(query: TypedQuery): boolean {
    return this.#entryOf(query) !== undefined;
  }

  uncache(query?: TypedQuery): void {
    const target = query && this.#entryOf(query);
    for (const [plan, entries] of this.#cache) {
      const kept = entries.filter((entry) => query && entry !== target);
      for (const entry of entries) {
        if (entry.name && !kept.includes(entry)) this.#drop(entry.name);
      }
      if (kept.length > 0) this.#cache.set(plan, kept);
      else this.#cache.delete(plan);
    }
  }

  /** An interrupt skips the `finally` in `filling`. */
  abandonFills(): void {
    for (const entry of [...this.#cache.values()].flat()) entry.isBeingFilled = false;
  }

  #entryOf({ plan, output }: TypedQuery): CacheEntry | undefined {
    return this.#cache
      .get(plan)
      ?.find(
        ({ asked }) => asked.length === output.length && asked.every(({ id }, at) => id === output[at]!.id),
      );
  }

  #entryFor(plan: TypedRelation, needed: ReadonlySet<ColumnId>): CacheEntry | undefined {
    return this.#cache.get(plan)?.find(({ query, isBeingFilled }) => {
      const held = new Set(query.output.map((column) => column.id));
      return !isBeingFilled && [...needed].every((id) => held.has(id));
    });
  }

  #newName(): Sql {
    return keyword(`stored_${++this.#count}`);
  }

  #drop(name: Sql): void {
    this.#bridge.send({ kind: "query", sql: render(sql`DROP TABLE IF EXISTS ${name}`) });
  }
}

function withKeyColumns(query: TypedQuery): TypedQuery {
  const columns = new Map(query.output.map((column) => [column.id, column]));
  const keys = [...keyExpressions(query.order), ...(query.partitioning ? [query.partitioning.index] : [])];
  for (const node of nodesOf(keys)) {
    if (node.kind === "column" && !columns.has(node.id)) columns.set(node.id, { ...node, name: "key" });
  }
  return { ...query, output: [...columns.values()] };
}
