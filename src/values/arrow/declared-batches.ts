// Arrow batches that a function of the user's gave, brought to the schema that the user declared.
import { inspect } from "node:util";
import type * as Arrow from "apache-arrow";
import type { DataType, Field, StructType } from "../../plan/data-type.ts";
import { field } from "../../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import type { Batch, Vector } from "../../plan/vector.ts";
import { BATCH_ROWS, isValid } from "../../plan/vector.ts";
import { decodeVector, listElementType } from "../vector-decoder.ts";
import { encodeVector } from "../vector-encoder.ts";
import { vectorWriter } from "../vector-writer.ts";
import { arrowType, bitsOf } from "./to-arrow.ts";

const CONVERSION = { timeZone: "UTC", remedy: "Give a column of that type, or declare another." };

/** Takes a record batch or a table from any copy of the library. Columns are found by name, or else by position. */
export function* fromArrowBatch(given: unknown, schema: StructType): Generator<Batch> {
  if (typeof given !== "object" || given === null || !("getChildAt" in given && "numRows" in given)) {
    throw illegalArgument(`Expected an Arrow record batch, but got ${inspect(given, { depth: 0 })}.`);
  }
  const source = given as Arrow.RecordBatch | Arrow.Table;
  const positions = positionsOf(source.schema.fields, schema);
  for (const batch of "batches" in source ? source.batches : [source]) {
    for (let start = 0; start < batch.numRows; start += BATCH_ROWS) {
      const end = Math.min(start + BATCH_ROWS, batch.numRows);
      const columns = schema.fields.map((column, at) =>
        fromVector(batch.getChildAt(positions[at]!)!.slice(start, end), column),
      );
      yield { length: end - start, columns };
    }
  }
}

function positionsOf(given: readonly Arrow.Field[], { fields }: StructType): number[] {
  const byName = fields.map(({ name }) => given.findIndex((each) => each.name === name));
  if (given.length === fields.length) return byName.includes(-1) ? [...fields.keys()] : byName;
  throw new KindlingError(
    "RESULT_COLUMN_SCHEMA_MISMATCH",
    `An Arrow batch has ${given.length} columns where the schema has ${fields.length}. Make them agree.`,
  );
}

function fromVector(source: Arrow.Vector, column: Field): Vector {
  const { name, type, nullable } = column;
  const { length } = source;
  const expected = arrowType(type, CONVERSION.timeZone);
  const data: Arrow.Data | undefined = source.data[0];
  const validity = source.nullCount === 0 ? null : bitsOf(length, (row) => source.isValid(row));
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
  if (!isFixedWidth(type) || String(source.type) !== String(expected)) {
    return vectorWriter(column, CONVERSION)([...(source as Iterable<unknown>)]);
  }
  const values = (data.values as Int32Array).slice(0, length * data.stride);
  const vector: Vector = { layout: "fixed", length, validity, data: new Uint8Array(values.buffer) };
  return type.kind === "decimal" ? encodeVector(decodeVector(vector, type), type) : vector;
}

function isFixedWidth({ kind }: DataType): boolean {
  return !["null", "boolean", "string", "binary", "yearMonthInterval"].includes(kind);
}
