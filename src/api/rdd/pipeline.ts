// An RDD is a relation and the narrow steps that are still to run on it. A wide operation closes the steps into a
// plan node, and starts a new pipeline on the repartition and sort that follow.
import type { ItemIterator } from "../../closures/item-iterator.ts";
import { serialize } from "../../closures/serialization/serializer.ts";
import type { PartitionInput, PartitionOutput, Routing, Step, UserFunction } from "../../plan/closure.ts";
import { field, types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { alias, asSortOrder, attribute, call, literalOf, star } from "../../plan/expression.ts";
import type { Relation } from "../../plan/relation.ts";
import { project } from "../../plan/relation.ts";
import type { Backend } from "../backend.ts";
import { collectItems, iterateItems } from "../typed/collecting.ts";

export interface Pipeline {
  readonly relation: Relation;
  readonly input: PartitionInput;
  readonly steps: readonly Step[];
}

export const SERIALIZED = { kind: "serialized" } as const;

const ITEMS_PER_BLOCK = 256;
const BLOCKS = types.struct([
  field("value", types.binary, false),
  field("partition", types.int, false),
  field("position", types.int, false),
]);

export function mapStep<Item>(fn: (item: Item) => unknown): Step {
  return { kind: "map", fn: fn as UserFunction };
}

export function partitionStep<Item>(
  fn: (items: ItemIterator<Item>, partition: number) => Iterable<unknown>,
): Step {
  return { kind: "partition", fn: fn as UserFunction };
}

export function then(pipeline: Pipeline, ...steps: Step[]): Pipeline {
  return { ...pipeline, steps: [...pipeline.steps, ...steps] };
}

export function closed({ relation, input, steps }: Pipeline, output: PartitionOutput): Relation {
  return { kind: "mapPartitions", input: relation, closure: { input, steps, output } };
}

/** Starts from a relation whose first column holds serialized items. */
export function reading(relation: Relation): Pipeline {
  return { relation, input: SERIALIZED, steps: [] };
}

/** The items are copied, so a step that changes one in place does not change what the next action sees. */
export function localPipeline(backend: Backend, partitions: readonly (readonly unknown[])[]): Pipeline {
  const rows = partitions.flatMap((items, partition) =>
    Array.from({ length: Math.ceil(items.length / ITEMS_PER_BLOCK) }, (_, block) => {
      const start = block * ITEMS_PER_BLOCK;
      return [serialize(items.slice(start, start + ITEMS_PER_BLOCK)), partition, block];
    }),
  );
  // Spark gives a relation without rows no partitions.
  if (rows.length === 0 && backend.isDistributed) rows.push([serialize([]), 0, 0]);
  return placed(backend, { kind: "localRelation", schema: BLOCKS, rows }, partitions.length, [
    attribute("position"),
  ]);
}

/** Partitions without items, for a step that makes its own from the partition's number. */
export function emptyPartitions(partitions: number): Pipeline {
  const relation: Relation = { kind: "range", start: 0n, end: 0n, step: 1n, partitions };
  return { relation, input: { kind: "items", encoding: { kind: "value" } }, steps: [] };
}

export function routed(pipeline: Pipeline, by: Routing["by"], partitions: number): Relation {
  return closed(pipeline, { kind: "routed", by, partitions });
}

/** Moves each row to the partition that its `partition` column names, and sorts the rows there. */
export function placed(
  backend: Backend,
  input: Relation,
  partitions: number,
  order: readonly Expression[],
): Pipeline {
  const keys = [call("direct_shuffle_partition_id", attribute("partition"))];
  return sortedWithin(backend, { kind: "repartition", input, partitions, keys, shuffle: true }, order);
}

export function sortedWithin(backend: Backend, input: Relation, keys: readonly Expression[]): Pipeline {
  const order = keys.map(asSortOrder);
  const relation = project({ kind: "sort", input, order, isGlobal: false }, [attribute("value")]);
  // Analysed now, so that a long lineage is not analysed again at each link.
  backend.check(relation);
  return reading(relation);
}

/** Brings together the items of all the sides. Those of one key follow each other, side by side and in their order. */
export function exchange(
  backend: Backend,
  sides: readonly Pipeline[],
  by: Routing["by"],
  partitions: number,
): Pipeline {
  const all = sides
    .map((side, at) => project(routed(side, by, partitions), [star, alias(literalOf(types.int, at), "side")]))
    .reduce((left, right) => ({ kind: "setOperation", operator: "union", left, right, isAll: true }));
  return placed(
    backend,
    all,
    partitions,
    ["key", "side", "position"].map((name) => attribute(name)),
  );
}

export function collectAll<Item>(backend: Backend, pipeline: Pipeline): Item[] {
  const isBare = pipeline.steps.length === 0 && pipeline.input.kind === "items";
  const [relation, input] = isBare
    ? [pipeline.relation, pipeline.input]
    : [closed(pipeline, SERIALIZED), SERIALIZED];
  return collectItems(backend, relation, input) as Item[];
}

export function iterateAll<Item>(backend: Backend, pipeline: Pipeline): ItemIterator<Item> {
  return iterateItems(backend, closed(pipeline, SERIALIZED), SERIALIZED);
}

/** Later partitions are not started once there are enough items. */
export function takeItems<Item>(backend: Backend, pipeline: Pipeline, count: number): Item[] {
  const items: Item[] = [];
  if (count <= 0) return items;
  for (const item of iterateAll<Item>(backend, then(pipeline, { kind: "take", count }))) {
    if (items.push(item) >= count) break;
  }
  return items;
}
