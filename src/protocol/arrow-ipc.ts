// Batches to and from Arrow's streaming format, in which Spark Connect carries rows.
import type { StructType } from "../plan/data-type.ts";
import { asNullable } from "../plan/data-type.ts";
import type { Batch } from "../plan/vector.ts";
import { fromArrowColumns } from "../values/arrow/declared-batches.ts";
import { schemaFromArrow } from "../values/arrow/from-arrow.ts";
import { arrow } from "../values/arrow/library.ts";
import { arrowBatch, arrowSchema } from "../values/arrow/to-arrow.ts";

/** One whole stream. Without batches it still holds the schema. */
export function batchesToIpc(batches: Iterable<Batch>, schema: StructType, timeZone: string): Uint8Array {
  const target = arrowSchema(schema, timeZone);
  const writer = new (arrow().RecordBatchStreamWriter)().reset(undefined, target);
  for (const batch of batches) writer.write(arrowBatch(batch, schema, target));
  return writer.finish().toUint8Array(true);
}

/** Columns are taken by position. */
export function* batchesFromIpc(stream: Uint8Array, schema: StructType): Generator<Batch> {
  const nullable = asNullable(schema);
  const positions = [...schema.fields.keys()];
  for (const batch of arrow().RecordBatchReader.from(stream))
    yield* fromArrowColumns(batch, nullable, positions);
}

export function schemaOfIpc(stream: Uint8Array): StructType {
  return schemaFromArrow(arrow().RecordBatchReader.from(stream).open().schema.fields);
}
