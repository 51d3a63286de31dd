// Arrow batches that a function of the user's gave, brought to the schema that the user declared.
import { inspect } from "node:util";
import type * as Arrow from "apache-arrow";
import type { DataType, Field, StructType } from "../../plan/data-type.ts";
import { field, isNanoTimestamp, types } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import type { Batch, FixedVector, Vector } from "../../plan/vector.ts";
import { BATCH_ROWS, isValid } from "../../plan/vector.ts";
import { decodeVector, listElementType } from "../vectors/decoder.ts";
import { encodeVector } from "../vectors/encoder.ts";
import { vectorWriter } from "../vectors/writer.ts";
import { intervalsFromArrow, joinVariants, VARIANT_PARTS } from "./layouts.ts";
import { arrowType, bitmapOf } from "./to-arrow.ts";

const CONVERSION = { timeZone: "UTC", remedy: "Give a column of that type, or declare another." };

/** Takes a record batch or a table from any copy of the library. Columns are found by name, or else by position. */
export function* fromArrowBatch(given: unknown, schema: StructType): Generator<Batch> {
  if (typeof given !== "object" || given === null || !("getChildAt" in given && "numRows" in given)) {
    throw illegalArgument(`Expected an Arrow record batch, but got ${inspect(given, { depth: 0 })}.`);
  }
  const source = given as Arrow.RecordBatch | Arrow.Table;
  const positions = positionsOf(source.schema.fields, schema);
  for (const batch of "batches" in source ? source.batches : [source]) {
    yield* fromArrowColumns(batch, schema, positions);
  }
}

/** `positions` tells where each of the schema's columns is in the batch. */
export function* fromArrowColumns(
  batch: Arrow.RecordBatch,
  { fields }: StructType,
  positions: readonly number[],
): Generator<Batch> {
  for (let start = 0; start < batch.numRows; start += BATCH_ROWS) {
    const end = Math.min(start + BATCH_ROWS, batch.numRows);
    const columns = fields.map((column, at) =>
      fromVector(batch.getChildAt(positions[at]!)!.slice(start, end), column),
    );
    yield { length: end - start, columns };
  }
}

function positionsOf(given: readonly Arrow.Field[], { fields }: StructType): number[] {
  const byName = fields.map(({ name }) => given.findIndex((each) => each.name === name));
  const isByName = !byName.includes(-1) && new Set(byName).size === byName.length;
  if (given.length === fields.length) return isByName ? byName : [...fields.keys()];
  throw new KindlingError(
    "RESULT_COLUMN_SCHEMA_MISMATCH",
    `An Arrow batch has ${given.length} columns where the schema has ${fields.length}. Make them agree.`,
  );
}

function fromVector(source: Arrow.Vector, column: Field): Vector {
  const { name, type, nullable } = column;
  const { length } = source;
  if (type.kind === "variant" && "children" in source.type && source.numChildren === 2) {
    return joinVariants(fromVector(source, { ...column, type: VARIANT_PARTS }));
  }
  const expected = arrowType(type, CONVERSION.timeZone);
  const data: Arrow.Data | undefined = source.data[0];
  const validity = source.nullCount === 0 ? null : bitmapOf(length, (row) => source.isValid(row));
  if (!nullable && validity) {
    throw new KindlingError("FIELD_NOT_NULLABLE", `${quoteName(name)} cannot be null. ${CONVERSION.remedy}`);
  }
  if (!data || length === 0) return encodeVector([], type);
  const isAlike = (source.type as Arrow.DataType).typeId === expected.typeId;
  if (isAlike && type.kind === "struct") {
    const positions = positionsOf((source.type as Arrow.Struct).children, type);
    const fields = type.fields.map((member, at) =>
      fromVector(source.getChildAt(positions[at]!)!, { ...member, nullable: member.nullable || !!validity }),
    );
    return { layout: "struct", length, validity, fields };
  }
  if (isAlike && (type.kind === "array" || type.kind === "map")) {
    const offsets = data.valueOffsets as Int32Array;
    const held = source.getChildAt(0)!.slice(offsets[0], offsets[length]);
    const starts = Uint32Array.from({ length }, (_, row) => offsets[row]! - offsets[0]!);
    const lengths = starts.map((_, row) => (isValid(validity, row) ? offsets[row + 1]! - offsets[row]! : 0));
    const elements = fromVector(held, field(`${name}[]`, listElementType(type)));
    return { layout: "list", length, validity, starts, lengths, elements };
  }
  if (isAlike && (type.kind === "string" || type.kind === "binary")) {
    const bounds = (data.valueOffsets as Int32Array).subarray(0, length + 1);
    const first = bounds[0]!;
    const offsets = new Uint32Array(length + 1);
    for (let row = 1; row <= length; row++) offsets[row] = bounds[row]! - first;
    const bytes = new Uint8Array((data.values as Uint8Array).subarray(first, bounds[length]));
    return { layout: "bytes", length, validity, offsets, data: bytes };
  }
  if (!isFixedWidth(type) || !hasSameLayout(source.type as Arrow.DataType, expected)) {
    return vectorWriter(column, CONVERSION)([...(source as Iterable<unknown>)]);
  }
  const values = (data.values as Int32Array).subarray(0, length * data.stride);
  const bytes = new Uint8Array(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
  const vector: FixedVector = { layout: "fixed", length, validity, data: bytes };
  if (type.kind === "calendarInterval") return intervalsFromArrow(vector);
  if (isNanoTimestamp(type)) return encodeVector(decodeVector(vector, types.long), type);
  return type.kind === "decimal" ? encodeVector(decodeVector(vector, type), type) : vector;
}

/** A timestamp's zone only says how to show it. */
function hasSameLayout(given: Arrow.DataType, expected: Arrow.DataType): boolean {
  const withoutZone = (type: Arrow.DataType): string =>
    (type as { toString(): string }).toString().replace(/^(Timestamp<\w+), .*/, "$1, zone>");
  return withoutZone(given) === withoutZone(expected);
}

function isFixedWidth({ kind }: DataType): boolean {
  return !["null", "boolean", "string", "binary", "variant"].includes(kind);
}
