import type { Relation } from "../../plan/relation.ts";
import type { Backend } from "../backend.ts";
import { collectAll, partitionStep } from "../rdd/pipeline.ts";

/** Spark Connect does not tell the number. Where the plan does not fix it, a job counts the partitions without reading them. */
export function countPartitions(relation: Relation, backend: Backend): number {
  switch (relation.kind) {
    case "range":
      if (relation.partitions !== undefined) return relation.partitions;
      break;
    case "repartition":
      if (relation.partitions === undefined) break;
      return relation.shuffle
        ? relation.partitions
        : Math.min(relation.partitions, backend.partitionsOf(relation.input));
    case "sort":
      if (relation.isGlobal) break;
      return backend.partitionsOf(relation.input);
    case "mapPartitions":
      return backend.partitionsOf(relation.input);
    case "project":
      // Only bare columns are sure to hold no aggregate or window.
      if (relation.expressions.some(({ kind }) => kind !== "unresolvedAttribute")) break;
      return backend.partitionsOf(relation.input);
    default:
      break;
  }
  const steps = [partitionStep((_, partition) => [partition])];
  const numbers = collectAll<number>(backend, {
    relation,
    input: { kind: "items", encoding: { kind: "tuple" } },
    steps,
  });
  return numbers.reduce((count, partition) => Math.max(count, partition + 1), 1);
}
