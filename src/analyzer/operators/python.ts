import type { RecordBatch } from "apache-arrow";
import type { PartitionClosure } from "../../plan/closure.ts";
import type { StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import type { Expression } from "../../plan/expression.ts";
import { alias, attribute, call, literalOf, sortOrder, star } from "../../plan/expression.ts";
import type { PythonMap } from "../../plan/python.ts";
import type { Relation } from "../../plan/relation.ts";
import { schemaOf } from "../../plan/typed-relation.ts";
import { pythonFunctions } from "../../python/load.ts";
import { arrow } from "../../values/arrow/library.ts";
import type { Analysis } from "../analysis.ts";
import { resolveInput } from "../analysis.ts";
import type { Resolved } from "../resolved.ts";
import { resolveMapPartitions } from "./closures.ts";

/** To the engine it is a closure over Arrow batches, which passes them through the worker. */
export function resolvePythonMap(relation: PythonMap, given: Resolved, analysis: Analysis): Resolved {
  const { function: fn, keys } = relation;
  const input = keys ? resolveInput(inGroups(relation, keys), analysis) : given;
  const inputs = { schema: schemaOf(input.output), keywords: [], timeZone: analysis.functions.timeZone };
  function* python(batches: unknown): Generator<RecordBatch> {
    for (const stream of pythonFunctions().mapStream(
      fn,
      inputs,
      serialized(batches as Iterable<RecordBatch>),
    ))
      yield* arrow().RecordBatchReader.from(stream);
  }
  const closure: PartitionClosure = {
    input: { kind: "arrow" },
    steps: [{ kind: "partition", fn: python }],
    output: { kind: "arrow", schema: fn.type as StructType },
  };
  return resolveMapPartitions({ kind: "mapPartitions", input: relation.input, closure }, input, analysis);
}

function* serialized(batches: Iterable<RecordBatch>): Generator<Uint8Array> {
  for (const batch of batches) yield arrow().RecordBatchStreamWriter.writeAll([batch]).toUint8Array(true);
}

/** The rows a group at a time: the group's number, its key, and a struct for each side, of which one is not null. */
function inGroups({ input, other }: PythonMap, keys: readonly Expression[]): Relation {
  const side = (source: Relation, own: readonly Expression[], name: string): Relation => ({
    kind: "project",
    input: source,
    expressions: [...own.map((key, at) => alias(key, `_${at}`)), alias(call("struct", star), name)],
  });
  const left = side(input, keys, "left");
  const rows: Relation = other
    ? {
        kind: "setOperation",
        operator: "union",
        left,
        right: side(other.input, other.keys, "right"),
        isAll: true,
        byName: true,
        allowMissingColumns: true,
      }
    : left;
  const orderBy = keys.map((_, at) => sortOrder(attribute(`_${at}`)));
  const number: Expression =
    keys.length > 0
      ? { kind: "window", function: call("dense_rank"), spec: { partitionBy: [], orderBy } }
      : literalOf(types.int, 1);
  const whole: Relation = { kind: "repartition", input: rows, partitions: 1, keys: [], shuffle: false };
  const numbered: Relation = { kind: "project", input: whole, expressions: [alias(number, "group"), star] };
  return { kind: "sort", input: numbered, order: [sortOrder(attribute("group"))], isGlobal: true };
}
