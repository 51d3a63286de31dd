import { engineType } from "../../../functions/core/engine-types.ts";
import type { Sql } from "../../../functions/core/sql.ts";
import { joined, keyword, render, sql } from "../../../functions/core/sql.ts";
import type { DataType } from "../../../plan/data-type.ts";
import { types } from "../../../plan/data-type.ts";
import type { Value } from "../../../plan/value.ts";
import type { Batch } from "../../../plan/vector.ts";
import { BATCH_ROWS } from "../../../plan/vector.ts";
import { decodeRows } from "../../../values/vectors/decoder.ts";
import type { Steps } from "../../steps.ts";
import { pause } from "../../steps.ts";
import type { Bridge } from "../bridge.ts";
import type { Cleanups } from "../cleanups.ts";

const BATCHES_PER_APPEND = 16;
const ROWS_PER_FETCH = 30 * BATCH_ROWS;

export interface ScratchTable {
  readonly name: Sql;
  readonly drop: () => void;
}

/** Consecutive rows of a table, by their positions. */
export interface RowRange {
  readonly start: number;
  readonly end: number;
}

/** Tables that last for one action. DuckDB spills them, so rows pass through in bounded memory. */
export class ScratchTables {
  readonly #bridge: Bridge;
  readonly #cleanups: Cleanups;
  readonly #query: (statement: Sql) => Iterable<Batch>;
  #count = 0;

  constructor(bridge: Bridge, cleanups: Cleanups, query: (statement: Sql) => Iterable<Batch>) {
    this.#bridge = bridge;
    this.#cleanups = cleanups;
    this.#query = query;
  }

  /** A name for a table that the caller creates. */
  reserve(): ScratchTable {
    const name = keyword(`scratch_${++this.#count}`);
    const drop = this.#cleanups.add(() => {
      this.#bridge.send({ kind: "query", sql: render(sql`DROP TABLE IF EXISTS ${name}`) });
    });
    return { name, drop };
  }

  *loading({ name }: ScratchTable, columnTypes: readonly DataType[], batches: Iterable<Batch>): Steps<void> {
    const definitions = columnTypes.map((type, at) => sql`o${at} ${engineType(type)}`);
    this.run(sql`CREATE TABLE ${name} (${joined(definitions)})`);
    const pending: Batch[] = [];
    const flush = (): void => {
      this.#bridge.call({ kind: "append", table: render(name), batches: pending.splice(0) });
    };
    for (const batch of batches) {
      if (pending.push(batch) === BATCHES_PER_APPEND) flush();
      yield* pause();
    }
    flush();
  }

  run(statement: Sql, resultTypes: readonly DataType[] = []): Value[][] {
    return [...this.#query(statement)].flatMap((batch) => decodeRows(batch, resultTypes));
  }

  allRows({ name }: ScratchTable): RowRange {
    const [row] = this.run(sql`SELECT count(*) FROM ${name}`, [types.long]);
    return { start: 0, end: Number(row![0]) };
  }

  *batches(table: ScratchTable, list: Sql, { start, end }: RowRange): Generator<Batch> {
    for (let from = start; from < end; from += ROWS_PER_FETCH) {
      yield* this.#query(
        selectRange(table, list, { start: from, end: Math.min(end, from + ROWS_PER_FETCH) }),
      );
    }
  }
}

export function selectRange({ name }: ScratchTable, list: Sql, { start, end }: RowRange): Sql {
  return sql`SELECT ${list} FROM ${name} WHERE rowid >= ${start} AND rowid < ${end}`;
}
