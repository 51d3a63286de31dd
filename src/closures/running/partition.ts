import type { PartitionClosure, PartitionInput, PartitionOutput, Routing } from "../../plan/closure.ts";
import type { StructType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import type { Batch, BytesVector, StructVector, Vector } from "../../plan/vector.ts";
import { BATCH_ROWS } from "../../plan/vector.ts";
import { fromArrowBatch } from "../../values/arrow/declared-batches.ts";
import { arrowBatch } from "../../values/arrow/to-arrow.ts";
import { vectorWriter } from "../../values/vectors/writer.ts";
import { ByteWriter } from "../serialization/byte-writer.ts";
import { asPair, partitionOfKey } from "../serialization/keys.ts";
import { writeSortKey } from "../serialization/ordering.ts";
import { Deserializer, Serializer } from "../serialization/serializer.ts";
import type { Chunks } from "./chunks.ts";
import { toItems } from "./items.ts";
import { conversionTo } from "./scalar.ts";
import { runFused } from "./steps.ts";

export interface PartitionContext {
  /** The columns of the input's batches. */
  readonly schema: StructType;
  readonly partition: number;
  readonly timeZone: string;
}

const MAX_BATCH_BYTES = 1 << 20;
const ITEMS_PER_CHUNK = 256;
/** Positions order the items of all partitions, and stay exact in a double. */
const POSITIONS_PER_PARTITION = 2 ** 36;

export const SERIALIZED = types.struct([field("value", types.binary, false)]);

const ROUTED = types.struct([
  ...SERIALIZED.fields,
  field("partition", types.int, false),
  field("key", types.binary, false),
  field("position", types.double, false),
]);

export function outputSchema(output: PartitionOutput): StructType {
  if (output.kind === "serialized") return SERIALIZED;
  return output.kind === "routed" ? ROUTED : output.schema;
}

/** Runs the closure on one partition. It reads its input only as far as its own batches are read. */
export function runPartition(
  { input, steps, output }: PartitionClosure,
  batches: Iterable<Batch>,
  context: PartitionContext,
): Iterable<Batch> {
  const chunks = runFused(steps, readItems(input, batches, context.schema), context.partition);
  switch (output.kind) {
    case "items":
      return writeItems(chunks, output, context.timeZone);
    case "arrow":
      return writeArrow(chunks, output.schema);
    case "serialized":
      return writeSerialized(chunks);
    case "routed":
      return writeRouted(chunks, output, context.partition);
  }
}

export function* readItems(input: PartitionInput, batches: Iterable<Batch>, schema: StructType): Chunks {
  for (const batch of batches) {
    if (input.kind === "serialized") yield* readSerialized(batch.columns[0] as BytesVector);
    else if (input.kind === "arrow") yield [arrowBatch(batch, schema)];
    else yield toItems(batch, schema, input.encoding);
  }
}

function* readSerialized({ data, offsets, length }: BytesVector): Chunks {
  const source = new Deserializer(data.subarray(offsets[0], offsets[length]));
  while (!source.isDone) {
    const items: unknown[] = [];
    while (items.length < ITEMS_PER_CHUNK && !source.isDone) items.push(source.read());
    yield items;
  }
}

/** Batches start small and double, for a reader that stops early. */
function* writeItems(
  chunks: Chunks,
  { schema, isRecord, isInferred }: Extract<PartitionOutput, { kind: "items" }>,
  timeZone: string,
): Generator<Batch> {
  const column = isRecord ? field("", schema, false) : schema.fields[0]!;
  const write = vectorWriter(column, conversionTo({ isInferred }, timeZone));
  const batchOf = (items: readonly unknown[]): Batch => {
    const vector = write(items);
    return { length: items.length, columns: isRecord ? (vector as StructVector).fields : [vector] };
  };
  let pending: unknown[] = [];
  let size = 1;
  for (const items of chunks) {
    for (const item of items) {
      if (pending.push(item) < size) continue;
      yield batchOf(pending);
      pending = [];
      size = Math.min(size * 2, BATCH_ROWS);
    }
  }
  if (pending.length > 0) yield batchOf(pending);
}

function* writeArrow(chunks: Chunks, schema: StructType): Generator<Batch> {
  for (const items of chunks) {
    for (const item of items) yield* fromArrowBatch(item, schema);
  }
}

function* writeSerialized(chunks: Chunks): Generator<Batch> {
  const values = new ByteWriter();
  const serializer = new Serializer(values);
  const flush = (): Batch => ({ length: values.rows, columns: [values.takeRows()] });
  for (const items of chunks) {
    for (const item of items) {
      serializer.write(item);
      values.endRow();
      if (isFull(values)) yield flush();
    }
  }
  if (values.rows > 0) yield flush();
}

function isFull({ rows, length }: ByteWriter): boolean {
  return rows === BATCH_ROWS || length > MAX_BATCH_BYTES;
}

function* writeRouted(chunks: Chunks, routing: Routing, source: number): Generator<Batch> {
  const [values, keys] = [new ByteWriter(), new ByteWriter()];
  const serializer = new Serializer(values);
  const route = routerFor(routing, keys, source);
  const partitions = new Int32Array(BATCH_ROWS);
  const positions = new Float64Array(BATCH_ROWS);
  const flush = (): Batch => {
    const length = values.rows;
    const copyOf = (numbers: Int32Array | Float64Array): Vector => {
      const data = new Uint8Array(numbers.slice(0, length).buffer);
      return { layout: "fixed", length, validity: null, data };
    };
    return { length, columns: [values.takeRows(), copyOf(partitions), keys.takeRows(), copyOf(positions)] };
  };
  // Where items stay in their partitions, their positions there are all that is compared.
  let position = routing.by === "index" ? 0 : source * POSITIONS_PER_PARTITION;
  for (const items of chunks) {
    for (const item of items) {
      partitions[values.rows] = route(item);
      positions[values.rows] = position++;
      keys.endRow();
      serializer.write(item);
      values.endRow();
      if (isFull(values)) yield flush();
    }
  }
  if (values.rows > 0) yield flush();
}

/** The router writes an item's key, if it has one, and gives its partition. */
function routerFor({ by, partitions }: Routing, keys: ByteWriter, source: number): (item: unknown) => number {
  switch (by) {
    case "hash": {
      const serializer = new Serializer(keys, { isKey: true });
      return (item) => {
        const [key] = asPair(item);
        serializer.write(key);
        return partitionOfKey(key, partitions);
      };
    }
    case "order":
      return (item) => {
        writeSortKey(asPair(item)[0], keys);
        return 0;
      };
    case "index":
      return (item) => asPair(item)[0] as number;
    case "even": {
      let dealt = source;
      return () => dealt++ % partitions;
    }
  }
}
