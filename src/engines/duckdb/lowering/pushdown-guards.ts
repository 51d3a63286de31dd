import type { Sql } from "../../../functions/core/sql.ts";
import { joined, sql } from "../../../functions/core/sql.ts";
import type { ColumnId, TypedExpression } from "../../../plan/typed-expression.ts";
import type { Computed } from "../../../plan/typed-relation.ts";
import { usesOf } from "./sharing.ts";

const MAX_INLINED_NODES = 256;
const MAX_DOUBLINGS = 8;

/** Keeps one statement clear of the two ways in which DuckDB's filter pushdown takes exponential time. */
export class PushdownGuards {
  /** For each computed column, the size of its expression with those of the columns that it reads written out. */
  readonly #inlinedSizes = new Map<ColumnId, number>();
  readonly #stages: Sql[] = [];
  /** How many operators that are visited twice are nested in what has been lowered of the current relation. */
  #doublings = 0;

  /**
   * A filter is pushed through a SELECT by writing out the columns that it reads, so it doubles at each one that
   * mentions the last twice. It stops at a volatile column, and this makes one, with the same values.
   */
  guardColumn({ id, expression }: Computed, value: Sql): Sql {
    const sizes = new Map<TypedExpression, number>();
    let readsComputed = false;
    const sizeOf = (node: TypedExpression): number => {
      const inlined = node.kind === "column" ? this.#inlinedSizes.get(node.id) : undefined;
      readsComputed ||= inlined !== undefined;
      const size = inlined ?? sizes.get(node) ?? usesOf(node).reduce((total, use) => total + sizeOf(use), 1);
      sizes.set(node, size);
      return size;
    };
    const size = sizeOf(expression);
    if (size > MAX_INLINED_NODES && readsComputed)
      return sql`coalesce(${value}, CASE WHEN random() > 1 THEN NULL END)`;
    if (size > 1) this.#inlinedSizes.set(id, size);
    return value;
  }

  /** Call it before lowering a relation, and give what it returns to `leave` after. */
  enter(): number {
    const besideIt = this.#doublings;
    this.#doublings = 0;
    return besideIt;
  }

  leave(besideIt: number): void {
    this.#doublings = Math.max(this.#doublings, besideIt);
  }

  /**
   * The input of an aggregate or a partitioned window is visited twice. So where many are nested, the query is moved
   * to the top of the statement, as a stage that is computed first. Only one that stands alone can be moved.
   */
  guardTwiceVisited(query: Sql, standsAlone: boolean): Sql {
    if (++this.#doublings <= MAX_DOUBLINGS || !standsAlone) return query;
    this.#doublings = 0;
    const name = sql`stage${this.#stages.length}`;
    this.#stages.push(sql`${name} AS MATERIALIZED (${query})`);
    return sql`SELECT * FROM ${name}`;
  }

  withStages(statement: Sql): Sql {
    return this.#stages.length === 0 ? statement : sql`WITH ${joined(this.#stages, sql`,\n`)}\n${statement}`;
  }
}
