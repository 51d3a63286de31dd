import { availableParallelism } from "node:os";
import type { Sql } from "../../../functions/core/sql.ts";
import { joined, sql } from "../../../functions/core/sql.ts";
import type { Attribute, TypedLocal, TypedRange, TypedValues } from "../../../plan/typed-relation.ts";
import type { Value } from "../../../plan/value.ts";
import { lowerConstant } from "./constants.ts";
import type { LoweringContext } from "./context.ts";
import { standsAlone } from "./context.ts";
import { lowerExpression } from "./expressions.ts";
import type { Select } from "./select.ts";
import { selectByPosition } from "./select.ts";

/** Above this many cells, loading a table is quicker than having DuckDB parse the values. */
const MAX_INLINE_CELLS = 200;
const MAX_INLINE_BYTES = 1000;

/** Fewer rows than this take less time than planning another slice. */
const MIN_SLICE_ROWS = 250_000n;

/** DuckDB counts out a range on one thread. So where order is free, a long one becomes a union, which it spreads. */
export function lowerRange({ id, start, end, step }: TypedRange, context: LoweringContext): Select {
  const steps = (end - start) / step;
  const count = Math.min(Number(steps / MIN_SLICE_ROWS), availableParallelism());
  if (count < 2 || !context.demand.isUnordered || !standsAlone(context))
    return selectByPosition(sql`range(${start}, ${end}, ${step})`, [id], context);
  const edge = (at: number): bigint =>
    at === count ? end : start + ((steps * BigInt(at)) / BigInt(count)) * step;
  const slices = Array.from(
    { length: count },
    (_, at) => sql`FROM range(${edge(at)}, ${edge(at + 1)}, ${step})`,
  );
  return selectByPosition(sql`(${joined(slices, sql` UNION ALL `)})`, [id], context);
}

export function lowerValues({ columns, rows }: TypedValues, context: LoweringContext): Select {
  const lowered = rows.map((row) => row.map((cell) => lowerExpression(cell, new Map(), context)));
  return inlineRows(columns, lowered, context);
}

export function lowerLocal(relation: TypedLocal, context: LoweringContext): Select {
  const { columns, rows } = relation;
  const isLarge = (value: Value): boolean => value instanceof Uint8Array && value.length > MAX_INLINE_BYTES;
  if (rows.length * columns.length > MAX_INLINE_CELLS || rows.some((row) => row.some(isLarge))) {
    const table = context.resources.localTable(relation);
    return selectByPosition(table.name, table.ids, context);
  }
  const lowered = rows.map((row) => columns.map(({ type }, at) => lowerConstant(row[at] ?? null, type)));
  return inlineRows(columns, lowered, context);
}

function inlineRows(
  columns: readonly Attribute[],
  rows: readonly (readonly Sql[])[],
  context: LoweringContext,
): Select {
  const ids = columns.map((column) => column.id);
  if (ids.length === 0) return selectByPosition(sql`range(${rows.length})`, [], context);
  if (rows.length === 0) {
    const nulls = columns.map(({ type }) => lowerConstant(null, type));
    return selectByPosition(sql`(SELECT ${joined(nulls)} WHERE false)`, ids, context);
  }
  return selectByPosition(sql`(VALUES ${joined(rows.map((row) => sql`(${joined(row)})`))})`, ids, context);
}
