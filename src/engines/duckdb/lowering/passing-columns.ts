import { engineType } from "../../../functions/core/engine-types.ts";
import type { Sql } from "../../../functions/core/sql.ts";
import { joined, render, sql } from "../../../functions/core/sql.ts";
import type { DataType } from "../../../plan/data-type.ts";
import { isNested, types } from "../../../plan/data-type.ts";
import { columnsOf, nodesOf } from "../../../plan/traversal.ts";
import type { ColumnId } from "../../../plan/typed-expression.ts";
import { newColumnId } from "../../../plan/typed-expression.ts";
import type { Columns } from "./context.ts";
import type { Step } from "./steps.ts";
import { columnsAddedBy, expressionsOfStep } from "./steps.ts";

const COLUMNS_IN_PACK = 32;
/** Packs are packed in their turn, or a long chain would pass on more of them at each layer. */
const PACKS_IN_PACK = 8;
/** Packing pays for a column that this many layers would only pass on. */
const MIN_IDLE_LAYERS = 16;

/**
 * Decides which columns each layer of a run takes from the one before. DuckDB's planning costs the columns of every
 * SELECT added up, so those that wait long travel in lists. A struct would not do: each member gets a vector in each
 * SELECT.
 */
export class PassingColumns {
  readonly #layers: readonly (readonly Step[])[];
  readonly #needed: ReadonlySet<ColumnId>;
  readonly #types = new Map<ColumnId, DataType>();
  readonly #firstReads = new Map<ColumnId, number>();
  readonly #lastReads = new Map<ColumnId, number>();
  readonly #packs = new Set<ColumnId>();
  readonly #places = new Map<ColumnId, { readonly pack: ColumnId; readonly position: number }>();

  constructor(layers: readonly (readonly Step[])[], needed: ReadonlySet<ColumnId>) {
    this.#layers = layers;
    this.#needed = needed;
    if (layers.length > 1) layers.forEach((steps, at) => this.#survey(steps, at));
  }

  /** What the SELECT before this layer must give. */
  into(layer: number, columns: Columns): Columns {
    const passed = new Map(
      [...columns].filter(([id]) => this.#lastUse(id) >= layer && !this.#places.has(id)),
    );
    const waiting = new Map<string, ColumnId[]>();
    for (const id of [...passed.keys()]) {
      const type = this.#types.get(id);
      const isPack = this.#packs.has(id);
      if (!type || (isNested(type) && !isPack) || this.#nextUse(id, layer) - layer < MIN_IDLE_LAYERS)
        continue;
      const key = render(engineType(type));
      const members = waiting.get(key) ?? [];
      waiting.set(key, members);
      if (members.push(id) === (isPack ? PACKS_IN_PACK : COLUMNS_IN_PACK))
        this.#pack(members.splice(0), passed, layer);
    }
    return passed;
  }

  /** The columns that reach the layer, with the packed ones that it uses. */
  readableIn(layer: number, columns: Columns): Columns {
    if (this.#places.size === 0) return columns;
    const readable = new Map(columns);
    const read = columnsOf(this.#layers[layer]!.flatMap(expressionsOfStep));
    for (const id of layer === this.#layers.length - 1 ? [...read, ...this.#needed] : read) {
      if (this.#places.has(id)) readable.set(id, this.#unpacked(id, columns));
    }
    return readable;
  }

  #unpacked(id: ColumnId, columns: Columns): Sql {
    const place = this.#places.get(id);
    return place ? sql`(${this.#unpacked(place.pack, columns)}[${place.position}])` : columns.get(id)!;
  }

  #survey(steps: readonly Step[], layer: number): void {
    for (const { id, expression } of steps.flatMap(columnsAddedBy)) this.#types.set(id, expression.type);
    for (const node of nodesOf(steps.flatMap(expressionsOfStep))) {
      if (node.kind !== "column") continue;
      if (!this.#types.has(node.id)) this.#types.set(node.id, node.type);
      if (!this.#firstReads.has(node.id)) this.#firstReads.set(node.id, layer);
      this.#lastReads.set(node.id, layer);
    }
  }

  #lastUse(id: ColumnId): number {
    return this.#needed.has(id) ? this.#layers.length - 1 : (this.#lastReads.get(id) ?? -1);
  }

  /** Between its first read and its last, a column counts as always in use. */
  #nextUse(id: ColumnId, layer: number): number {
    if ((this.#lastReads.get(id) ?? -1) < layer) return this.#lastUse(id);
    return Math.max(this.#firstReads.get(id)!, layer);
  }

  #pack(members: readonly ColumnId[], columns: Map<ColumnId, Sql>, layer: number): void {
    const pack = newColumnId();
    this.#packs.add(pack);
    this.#types.set(pack, types.array(this.#types.get(members[0]!)!));
    this.#firstReads.set(pack, Math.min(...members.map((id) => this.#nextUse(id, layer))));
    columns.set(pack, sql`[${joined(members.map((id) => columns.get(id)!))}]`);
    this.#lastReads.set(pack, Math.max(...members.map((id) => this.#lastUse(id))));
    members.forEach((id, at) => {
      columns.delete(id);
      this.#places.set(id, { pack, position: at + 1 });
    });
  }
}
