// A chain of `withColumn` calls as few, narrow selects. DuckDB's planning costs the columns of every select added up.
import { engineType } from "../../../functions/core/engine-types.ts";
import type { Sql } from "../../../functions/core/sql.ts";
import { joined, render, sql } from "../../../functions/core/sql.ts";
import type { DataType } from "../../../plan/data-type.ts";
import { isNested } from "../../../plan/data-type.ts";
import { columnsOf } from "../../../plan/traversal.ts";
import type { ColumnId } from "../../../plan/typed-expression.ts";
import { newColumnId } from "../../../plan/typed-expression.ts";
import type { Computed } from "../../../plan/typed-relation.ts";
import type { LoweringContext } from "./context.ts";
import { lowerExpression } from "./expressions.ts";
import type { Select } from "./select.ts";
import { nest, only } from "./select.ts";

/** A column that this many selects would only pass on travels in a list, with as many others of its type. */
const PACK_SIZE = 32;

/** Each column comes after those that it reads. Gives the needed ones, and computes each in the earliest select. */
export function addInLayers(
  input: Select,
  added: readonly Computed[],
  needed: ReadonlySet<ColumnId>,
  context: LoweringContext,
): Select {
  const { layers, lastReads } = schedule(added, input.computed, context);
  const packs = new Packs(added);
  let select = input;
  let columns = new Map(input.columns);
  layers.forEach((layer, at) => {
    if (at > 0) {
      const canPack = layers.length - at >= PACK_SIZE;
      const idle = [...columns.keys()].filter((id) => (lastReads.get(id) ?? -1) < at && !packs.isPack(id));
      for (const id of idle) {
        if (!needed.has(id)) columns.delete(id);
        else if (canPack) packs.add(id, columns);
      }
      select = nest(select, columns, context);
      columns = new Map(select.columns);
    }
    for (const { id, expression } of layer) columns.set(id, lowerExpression(expression, columns, context));
  });
  packs.unpack(columns);
  const computed = new Set(select.computed);
  for (const column of layers.at(-1)!) {
    if (!isRename(column, context)) computed.add(column.id);
  }
  return { ...select, columns: only(columns, needed), computed };
}

interface Schedule {
  /** The first is merged into the input's select. */
  readonly layers: readonly (readonly Computed[])[];
  readonly lastReads: ReadonlyMap<ColumnId, number>;
}

function schedule(
  added: readonly Computed[],
  computedByInput: ReadonlySet<ColumnId>,
  context: LoweringContext,
): Schedule {
  const layers: Computed[][] = [[]];
  const lastReads = new Map<ColumnId, number>();
  const readableFrom = new Map([...computedByInput].map((id) => [id, 1]));
  for (const column of added) {
    const reads = [...columnsOf([column.expression])];
    const at = reads.reduce((latest, id) => Math.max(latest, readableFrom.get(id) ?? 0), 0);
    for (const id of reads) lastReads.set(id, Math.max(lastReads.get(id) ?? 0, at));
    (layers[at] ??= []).push(column);
    readableFrom.set(column.id, isRename(column, context) ? at : at + 1);
  }
  return { layers, lastReads };
}

function isRename({ expression }: Computed, { correlated }: LoweringContext): boolean {
  return expression.kind === "column" && !correlated.has(expression.id);
}

/** Lists and not structs, because DuckDB allocates a vector for each member of a struct, in each select. */
class Packs {
  readonly #candidates: Map<ColumnId, DataType>;
  /** By engine type. */
  readonly #waiting = new Map<string, ColumnId[]>();
  readonly #members = new Map<ColumnId, readonly ColumnId[]>();

  constructor(added: readonly Computed[]) {
    this.#candidates = new Map(added.map(({ id, expression }) => [id, expression.type]));
  }

  isPack(id: ColumnId): boolean {
    return this.#members.has(id);
  }

  add(id: ColumnId, columns: Map<ColumnId, Sql>): void {
    const type = this.#candidates.get(id);
    if (!type || isNested(type)) return;
    this.#candidates.delete(id);
    const key = render(engineType(type));
    const waiting = this.#waiting.get(key) ?? [];
    this.#waiting.set(key, waiting);
    if (waiting.push(id) < PACK_SIZE) return;
    const [pack, members] = [newColumnId(), waiting.splice(0)];
    columns.set(pack, sql`[${joined(members.map((member) => columns.get(member)!))}]`);
    for (const member of members) columns.delete(member);
    this.#members.set(pack, members);
  }

  unpack(columns: Map<ColumnId, Sql>): void {
    for (const [pack, members] of this.#members) {
      members.forEach((id, at) => columns.set(id, sql`(${columns.get(pack)!}[${at + 1}])`));
    }
  }
}
