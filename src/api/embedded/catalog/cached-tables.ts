import type { Analyzer } from "../../../analyzer/analyzer.ts";
import type { FoundTable } from "../../../analyzer/environment.ts";
import type { Engine } from "../../../engines/engine.ts";
import type { TypedQuery } from "../../../plan/typed-relation.ts";

/** The engine caches plans, and CACHE TABLE caches a name. This moves the cache along when the name's plan changes. */
export class CachedTables {
  readonly #plans = new Map<string, TypedQuery>();
  readonly #pins = new Map<string, Map<string, FoundTable>>();

  constructor(
    private readonly engine: Engine,
    private readonly analyzer: Analyzer,
  ) {}

  add(table: FoundTable): void {
    const query = this.analyzer.analyze(table.relation);
    const before = this.#plans.get(keyOf(table.qualifier));
    if (before && before !== query) this.engine.uncache(before);
    this.engine.cache(query);
    this.#plans.set(keyOf(table.qualifier), query);
  }

  has(qualifier: readonly string[]): boolean {
    return this.#plans.has(keyOf(qualifier));
  }

  /** The first table that was given under `key` since the view was cached. */
  pinned(view: readonly string[], key: string, table: FoundTable): FoundTable {
    const pins = this.#pins.get(keyOf(view)) ?? new Map<string, FoundTable>();
    this.#pins.set(keyOf(view), pins);
    if (!pins.has(key)) pins.set(key, table);
    return pins.get(key)!;
  }

  /** Called at each use of a table. */
  follow(table: FoundTable): void {
    const before = this.#plans.get(keyOf(table.qualifier));
    if (before && this.engine.isCached(before)) this.add(table);
  }

  /** What was cached stays so when a write gives it a new plan. Its rows are computed again at the next use. */
  move(before: TypedQuery, after: TypedQuery): void {
    if (!this.engine.isCached(before)) return;
    this.engine.uncache(before);
    this.engine.cache(after);
    for (const [key, query] of this.#plans) {
      if (query === before) this.#plans.set(key, after);
    }
  }

  /** Has a cached view list its files again. */
  unpin(view: readonly string[]): void {
    this.#pins.delete(keyOf(view));
  }

  remove(qualifier: readonly string[]): void {
    const query = this.#plans.get(keyOf(qualifier));
    if (query) this.engine.uncache(query);
    this.#plans.delete(keyOf(qualifier));
    this.unpin(qualifier);
  }

  clear(): void {
    this.#plans.clear();
    this.#pins.clear();
    this.engine.uncache();
  }
}

function keyOf(qualifier: readonly string[]): string {
  return JSON.stringify(qualifier);
}
