// How each connection is set up, at first and for each query.
import duckdb from "@duckdb/node-bindings";
import type { QueryRequest } from "../messages.ts";

/** Setting the progress bar's time also turns it on, so it is silenced before and turned off after. */
export const FIRST_SETTINGS = `
  SET TimeZone = 'UTC';
  SET max_expression_depth = 100000;
  SET enable_progress_bar_print = false;
  SET progress_bar_time = 0;
  SET enable_progress_bar = false;`;

/** Gives connections the settings that a query needs, without a trip to DuckDB for those that they have. */
export class QuerySettings {
  readonly #threads: number;
  readonly #held = new WeakMap<duckdb.Connection, Map<string, number | boolean>>();

  constructor(threads: number) {
    this.#threads = threads;
  }

  async apply(connection: duckdb.Connection, { reportsProgress, groupStates }: QueryRequest): Promise<void> {
    if (reportsProgress) await this.#set(connection, "enable_progress_bar", true);
    if (groupStates)
      await this.#set(connection, "perfect_ht_threshold", slotBits(groupStates * this.#threads));
  }

  async #set(connection: duckdb.Connection, name: string, value: number | boolean): Promise<void> {
    const held = this.#held.get(connection) ?? new Map<string, number | boolean>();
    this.#held.set(connection, held);
    if (held.get(name) === value) return;
    await duckdb.query(connection, `SET ${name} = ${value}`);
    held.set(name, value);
  }
}

/** DuckDB's own choice. */
const LEAST_SLOT_BITS = 12;
/** Larger arrays lose as much where few of their slots are used as they gain elsewhere. */
const MOST_SLOT_BITS = 16;
/** Filling this many takes a few milliseconds, which even a query of ten rows pays. */
const MOST_STATES = 1 << 20;

/**
 * Where whole-number keys span few values, DuckDB keeps an array with a slot for each, which is up to four times as
 * fast as hashing. But every thread fills all the slots beforehand, outside the limit on memory.
 */
function slotBits(statesPerSlot: number): number {
  const affordable = Math.floor(Math.log2(MOST_STATES / statesPerSlot));
  return Math.min(Math.max(affordable, LEAST_SLOT_BITS), MOST_SLOT_BITS);
}
