// Between RDDs and Datasets.
import { withoutAccumulating } from "../../closures/accumulator.ts";
import type { ItemType } from "../../closures/inference/result-types.ts";
import { fromSample, itemTypeOfValues } from "../../closures/inference/result-types.ts";
import type { Step } from "../../plan/closure.ts";
import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Relation } from "../../plan/relation.ts";
import { project } from "../../plan/relation.ts";
import { inferFields } from "../../values/inference.ts";
import type { Backend } from "../backend.ts";
import type { SchemaLike } from "../local-data.ts";
import { itemTypeOf } from "../typed/encoders.ts";
import type { Items } from "../typed/items.ts";
import { namedColumns, narrowedFor, sourceOf } from "../typed/items.ts";
import { itemsOutput } from "../typed/partitions.ts";
import type { TypeLike } from "../types.ts";
import { toPlanType } from "../types.ts";
import type { Pipeline } from "./pipeline.ts";
import { closed, takeItems, then } from "./pipeline.ts";

const INFERENCE = {
  wholeNumbers: "long",
  isSample: true,
  hasTuples: true,
  remedy: "Give the items one type, or pass a schema to createDataFrame.",
} as const;

export function pipelineOf({ relation, encoding }: Items): Pipeline {
  return { relation, input: { kind: "items", encoding }, steps: [] };
}

/** Adds a step. If it is the first on a Dataset's rows and replaces them, only the columns that it reads are read. */
export function withStep(backend: Backend, pipeline: Pipeline, step: Step): Pipeline {
  const { relation, input, steps } = pipeline;
  if (input.kind !== "items" || steps.length > 0 || (step.kind !== "map" && step.kind !== "flatMap")) {
    return then(pipeline, step);
  }
  const read = narrowedFor(sourceOf(backend, { relation, encoding: input.encoding }), step.fn);
  return { relation: project(read.relation, namedColumns(read)), input, steps: [step] };
}

function sampled(backend: Backend, pipeline: Pipeline, count: number): unknown[] {
  const items = withoutAccumulating(() => takeItems(backend, pipeline, count));
  if (items.length > 0) return items;
  throw new KindlingError("CANNOT_INFER_EMPTY_SCHEMA", "No schema can be told from an empty RDD. Pass one.");
}

export function datasetItems(backend: Backend, pipeline: Pipeline, declared: ItemType | undefined): Items {
  const itemType =
    declared ?? fromSample((count) => itemTypeOfValues(sampled(backend, pipeline, count), INFERENCE));
  return { relation: closed(pipeline, itemsOutput(itemType, !declared)), encoding: itemType.encoding };
}

/** As in `createDataFrame`, every array is a row. */
export function frameRelation(
  backend: Backend,
  pipeline: Pipeline,
  schema: SchemaLike | undefined,
): Relation {
  if (schema !== undefined && !Array.isArray(schema)) {
    return datasetItems(backend, pipeline, itemTypeOf(toPlanType(schema as TypeLike))).relation;
  }
  const itemType = fromSample((count) => {
    const items = sampled(backend, pipeline, count);
    return items.every(Array.isArray)
      ? itemTypeOf(types.struct(inferFields(items, "", INFERENCE)))
      : itemTypeOfValues(items, INFERENCE);
  });
  const input = closed(pipeline, itemsOutput(itemType, true));
  const names = (schema ?? []) as readonly string[];
  return names.length === 0 ? input : { kind: "toDF", input, names };
}
