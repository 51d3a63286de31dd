import {
  foldRunner,
  mergeRunner,
  partialRunner,
  runningRunner,
} from "../../../closures/folds/partial-folds.ts";
import { outputSchema, runPartition } from "../../../closures/running/partition.ts";
import { resultField, scalarRunner } from "../../../closures/running/scalar.ts";
import { Tally } from "../../../closures/shipping/tallies.ts";
import type {
  AggregatorClosure,
  PartitionClosure,
  ResultType,
  ScalarClosure,
} from "../../../plan/closure.ts";
import type { ArrayType, DataType, StructType } from "../../../plan/data-type.ts";
import { asNullable, field, types } from "../../../plan/data-type.ts";
import type { Batch, Vector } from "../../../plan/vector.ts";
import { batchesFromIpc, batchesToIpc, schemaOfIpc } from "../../../protocol/arrow-ipc.ts";
import { REPORT_FIELD } from "../../../protocol/outgoing/context.ts";
import { encodeVector } from "../../../values/vectors/encoder.ts";

/** Gives a value for each row. Without `inputs`, the arguments' types are those that arrive. */
export type RowTask =
  | {
      readonly kind: "call";
      readonly closure: ScalarClosure;
      readonly inputs?: StructType;
      readonly result: ResultType;
    }
  | { readonly kind: "partial"; readonly closure: AggregatorClosure; readonly inputs: StructType }
  | {
      readonly kind: "running";
      readonly closure: AggregatorClosure;
      readonly inputs: StructType;
      readonly result: ResultType;
    }
  | {
      readonly kind: "merge" | "fold";
      readonly closure: AggregatorClosure;
      readonly inputs?: StructType;
      readonly result: ResultType;
    };

export interface PartitionTask {
  readonly kind: "partition";
  readonly closure: PartitionClosure;
  readonly inputs: StructType;
}

/** What an executor does with the batches that Spark hands it. */
export type Task = RowTask | PartitionTask;

export interface TaskSettings {
  readonly timeZone: string;
  /** Whether its output has a place for reports. */
  readonly reports: boolean;
}

const REPORT = field(REPORT_FIELD, types.binary);

export function resultTypeOf(task: Task, reports: boolean): DataType {
  if (task.kind === "partition") {
    const schema = outputSchema(task.closure.output);
    return reports ? types.struct([...asNullable(schema).fields, REPORT]) : schema;
  }
  const value = valueTypeOf(task);
  return reports ? types.struct([field("value", asNullable(value)), REPORT]) : value;
}

function valueTypeOf(task: RowTask): DataType {
  if (task.kind === "partial") return types.binary;
  return task.kind === "call" ? resultField(task.closure, task.result).type : task.result.type;
}

/** Streams come and go in Arrow's format. A row task answers each with one of as many rows. */
export function runTask(
  task: Task,
  streams: Iterable<Uint8Array>,
  partition: number,
  settings: TaskSettings,
): Iterable<Uint8Array> {
  return task.kind === "partition"
    ? runOnPartition(task, streams, partition, settings)
    : runOnRows(task, streams, settings);
}

function* runOnRows(
  task: RowTask,
  streams: Iterable<Uint8Array>,
  { timeZone, reports }: TaskSettings,
): Generator<Uint8Array> {
  const output = types.struct([field("value", resultTypeOf(task, reports))]);
  let arrived: StructType | undefined;
  let run: ((batch: Batch) => Vector) | undefined;
  for (const stream of streams) {
    arrived ??= schemaOfIpc(stream);
    run ??= runnerOf(task, arrived, timeZone);
    const batches: Batch[] = [];
    for (const batch of batchesFromIpc(stream, arrived)) {
      const values = run(batch);
      batches.push({ length: batch.length, columns: [reports ? withReport(values) : values] });
    }
    yield batchesToIpc(batches, output, timeZone);
  }
}

function runnerOf(task: RowTask, arrived: StructType, timeZone: string): (batch: Batch) => Vector {
  switch (task.kind) {
    case "call":
      return scalarRunner(task.closure, task.inputs ?? arrived, task.result, timeZone);
    case "partial": {
      const keyTypes = arrived.fields.slice(task.inputs.fields.length + 1).map(({ type }) => type);
      return partialRunner(task.closure, task.inputs, keyTypes);
    }
    case "running":
      return runningRunner(task.closure, task.inputs, task.result, timeZone);
    case "merge":
      return mergeRunner(task.closure, task.result, timeZone);
    case "fold":
      return foldRunner(
        task.closure,
        task.inputs ?? ((arrived.fields[0]!.type as ArrayType).element as StructType),
        task.result,
        timeZone,
      );
  }
}

function withReport(values: Vector): Vector {
  const reports = [Tally.report(), ...new Array<null>(values.length - 1).fill(null)];
  return {
    layout: "struct",
    length: values.length,
    validity: null,
    fields: [values, encodeVector(reports, types.binary)],
  };
}

function* runOnPartition(
  task: PartitionTask,
  streams: Iterable<Uint8Array>,
  partition: number,
  { timeZone, reports }: TaskSettings,
): Generator<Uint8Array> {
  const schema = resultTypeOf(task, reports) as StructType;
  function* input(): Generator<Batch> {
    for (const stream of streams) yield* batchesFromIpc(stream, task.inputs);
  }
  for (const batch of runPartition(task.closure, input(), { schema: task.inputs, partition, timeZone })) {
    const extra = reports ? [encodeVector(new Array<null>(batch.length).fill(null), types.binary)] : [];
    yield batchesToIpc([{ length: batch.length, columns: [...batch.columns, ...extra] }], schema, timeZone);
  }
  const report = reports ? Tally.report() : null;
  if (!report) return;
  const columns = schema.fields.map((column) =>
    encodeVector([column === REPORT ? report : null], column.type),
  );
  yield batchesToIpc([{ length: 1, columns }], schema, timeZone);
}
