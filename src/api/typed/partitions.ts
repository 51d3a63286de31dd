import { withoutAccumulating } from "../../closures/accumulator.ts";
import type { ItemType } from "../../closures/inference/result-types.ts";
import { fromSample, itemTypeOfSample } from "../../closures/inference/result-types.ts";
import type { PartitionOutput, UserFunction } from "../../plan/closure.ts";
import type { StructType } from "../../plan/data-type.ts";
import { asColumns } from "../../plan/data-type.ts";
import type { Relation } from "../../plan/relation.ts";
import { project } from "../../plan/relation.ts";
import { limited } from "../actions.ts";
import type { Backend } from "../backend.ts";
import type { Pipeline } from "../rdd/pipeline.ts";
import { closed, takeItems } from "../rdd/pipeline.ts";
import type { Items, ItemSource } from "./items.ts";
import { namedColumns } from "./items.ts";

export function itemsOutput({ type }: ItemType, isInferred: boolean): PartitionOutput {
  return { kind: "items", schema: asColumns(type), isRecord: type.kind === "struct", isInferred };
}

/** The items that a pipeline gives, as a Dataset's. `fn` is the user's function at its end. */
export function typedItems(
  backend: Backend,
  pipeline: Pipeline,
  fn: UserFunction,
  declared?: ItemType,
): Items {
  const itemType =
    declared ??
    fromSample((rows) =>
      itemTypeOfSample(sampleOf(backend, pipeline, rows), fn, backend.schemaOf(pipeline.relation)),
    );
  return { relation: closed(pipeline, itemsOutput(itemType, !declared)), encoding: itemType.encoding };
}

/** The first items. They come from the first rows alone if those give any, since a function may read all it is given. */
function sampleOf(backend: Backend, pipeline: Pipeline, rows: number): unknown[] {
  return withoutAccumulating(() => {
    const fromFirstRows = { ...pipeline, relation: limited(pipeline.relation, rows) };
    const items = takeItems(backend, fromFirstRows, rows);
    return items.length > 0 ? items : takeItems(backend, pipeline, rows);
  });
}

export function mappedPartitions(source: ItemSource, fn: UserFunction, declared?: ItemType): Items {
  const relation = project(source.relation, namedColumns(source));
  const steps = [{ kind: "partition", fn }] as const;
  return typedItems(
    source.backend,
    { relation, input: { kind: "items", encoding: source.encoding }, steps },
    fn,
    declared,
  );
}

export function mappedInArrow(input: Relation, fn: UserFunction, schema: StructType): Relation {
  const steps = [{ kind: "partition", fn }] as const;
  return closed({ relation: input, input: { kind: "arrow" }, steps }, { kind: "arrow", schema });
}
