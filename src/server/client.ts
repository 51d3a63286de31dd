import { randomUUID } from "node:crypto";
import type { SparkSession } from "../api/session.ts";
import { KindlingError } from "../plan/errors.ts";
import type { Expression } from "../plan/expression.ts";
import type { Relation } from "../plan/relation.ts";
import type { StorageLevel } from "../protocol/generated/common_pb.ts";

const LEAVES_KEPT = 32;

/** DataFrames by the client's plan ids. */
type Frames = ReadonlyMap<bigint, Relation>;

interface Holding {
  readonly relation: Relation;
  readonly frames: Frames;
  readonly onRelease?: () => void;
}

/**
 * What the server keeps for one client. A client sends its whole plan with each request, and gets the views, settings
 * and functions of that moment. But the engine knows a cached plan by its identity, so such plans are kept here.
 */
export class Client {
  readonly artifacts = new Map<string, Uint8Array>();
  readonly storageLevels = new WeakMap<Relation, StorageLevel>();
  readonly #holdings = new Map<string, Holding>();
  readonly #pinned = new Map<bigint, { relation: Relation; holders: number }>();
  /** The least recently used comes first. */
  readonly #leaves = new Map<bigint, Relation>();
  readonly #columns = new Map<string, Expression>();

  constructor(readonly session: SparkSession) {}

  recall(planId: bigint): Relation | undefined {
    const leaf = this.#leaves.get(planId);
    if (leaf) this.remember(planId, leaf);
    return this.#pinned.get(planId)?.relation ?? leaf;
  }

  remember(planId: bigint, leaf: Relation): void {
    this.#leaves.delete(planId);
    this.#leaves.set(planId, leaf);
    if (this.#leaves.size > LEAVES_KEPT) this.#leaves.delete(this.#leaves.keys().next().value!);
  }

  /** Keeps a relation, and the DataFrames inside it, until it is released by the id that this gives. */
  hold(holding: Holding, id: string = randomUUID()): string {
    if (this.#holdings.has(id)) return id;
    this.#holdings.set(id, holding);
    for (const [planId, relation] of holding.frames)
      this.#pinned.set(planId, { relation, holders: (this.#pinned.get(planId)?.holders ?? 0) + 1 });
    return id;
  }

  held(id: string): Relation {
    return this.#holdings.get(id)?.relation ?? lost("DataFrame");
  }

  release(id: string): void {
    const holding = this.#holdings.get(id);
    this.#holdings.delete(id);
    for (const planId of holding?.frames.keys() ?? []) {
      if (--this.#pinned.get(planId)!.holders === 0) this.#pinned.delete(planId);
    }
    holding?.onRelease?.();
  }

  holdColumn(expression: Expression, frames: Frames): string {
    const id = this.hold({ relation: { kind: "oneRow" }, frames });
    this.#columns.set(id, expression);
    return id;
  }

  heldColumn(id: string): Expression {
    return this.#columns.get(id) ?? lost("Column");
  }

  close(): void {
    for (const id of this.#holdings.keys()) this.release(id);
  }
}

function lost(what: string): never {
  throw new KindlingError(
    "DATAFRAME_NOT_FOUND",
    `The ${what} was made before the session was reset. Make it again.`,
  );
}
