import { createRequire } from "node:module";
import { inspect } from "node:util";
import type * as Arrow from "apache-arrow";
import type { DataType, Field, StructType } from "../plan/data-type.ts";
import { field } from "../plan/data-type.ts";
import { illegalArgument, KindlingError, notImplemented } from "../plan/errors.ts";
import { quoteName } from "../plan/names.ts";
import { simpleString } from "../plan/type-text.ts";
import type { Batch, FixedVector, Vector } from "../plan/vector.ts";
import { BATCH_ROWS, isValid, validityBytes } from "../plan/vector.ts";
import { decodeVector, listElementType } from "./vector-decoder.ts";
import { encodeVector } from "./vector-encoder.ts";
import { vectorWriter } from "./vector-writer.ts";

let loaded: typeof Arrow | undefined;

/** Loading Arrow takes longer than starting the shell. */
function arrow(): typeof Arrow {
  return (loaded ??= createRequire(import.meta.url)("apache-arrow") as typeof Arrow);
}

const CONVERSION = { timeZone: "UTC", remedy: "Give a column of that type, or declare another." };
const WIDEST_DECIMAL = { kind: "decimal", precision: 38, scale: 0 } as const;

function arrowField({ name, type, nullable }: Field): Arrow.Field {
  return new (arrow().Field)(name, arrowType(type), nullable);
}

function arrowType(type: DataType): Arrow.DataType {
  const library = arrow();
  switch (type.kind) {
    case "null":
      return new library.Null();
    case "boolean":
      return new library.Bool();
    case "byte":
      return new library.Int8();
    case "short":
      return new library.Int16();
    case "integer":
      return new library.Int32();
    case "long":
      return new library.Int64();
    case "float":
      return new library.Float32();
    case "double":
      return new library.Float64();
    case "decimal":
      return new library.Decimal(type.scale, type.precision, 128);
    case "string":
      return new library.Utf8();
    case "binary":
      return new library.Binary();
    case "date":
      return new library.DateDay();
    case "timestamp":
      return new library.TimestampMicrosecond("UTC");
    case "timestampNtz":
      return new library.TimestampMicrosecond();
    case "time":
      return new library.TimeMicrosecond();
    case "dayTimeInterval":
      return new library.DurationMicrosecond();
    case "array":
      return new library.List(arrowField(field("element", type.element, type.containsNull)));
    case "map":
      return new library.Map_(arrowField(field("entries", listElementType(type), false)) as never);
    case "struct":
      return new library.Struct(type.fields.map(arrowField));
    case "yearMonthInterval":
    case "calendarInterval":
    case "variant":
      throw notImplemented(`Passing ${simpleString(type)} through Arrow`, "Cast the column to string.");
  }
}

export function toArrowBatch({ length, columns }: Batch, schema: StructType): Arrow.RecordBatch {
  const data = toData({ layout: "struct", length, validity: null, fields: columns }, schema);
  const { RecordBatch, Schema } = arrow();
  return new RecordBatch(new Schema(schema.fields.map(arrowField)), data as Arrow.Data<Arrow.Struct>);
}

function toData(given: Vector, type: DataType): Arrow.Data {
  // Arrow's lists lie end to end, as the encoder lays them out.
  const vector = given.layout === "list" ? encodeVector(decodeVector(given, type), type) : given;
  const { length, validity } = vector;
  const make = (parts: object): Arrow.Data =>
    arrow().makeData({ type: arrowType(type), length, nullBitmap: validity, ...parts } as never);
  switch (vector.layout) {
    case "fixed":
      return make({ data: fixedData(vector, type) });
    case "bytes":
      return make({ valueOffsets: Int32Array.from(vector.offsets), data: vector.data });
    case "list":
      return make({
        valueOffsets: Int32Array.of(...vector.starts, vector.elements.length),
        child: toData(vector.elements, listElementType(type)),
      });
    case "struct":
      return make({
        children: (type as StructType).fields.map((member, at) => toData(vector.fields[at]!, member.type)),
      });
  }
}

function fixedData(vector: FixedVector, type: DataType): Uint8Array {
  if (type.kind === "boolean") return bitsOf(vector.length, (row) => vector.data[row] !== 0);
  if (type.kind !== "decimal") return vector.data;
  return (encodeVector(decodeVector(vector, type), WIDEST_DECIMAL) as FixedVector).data;
}

function bitsOf(length: number, isSet: (row: number) => boolean): Uint8Array {
  const bits = new Uint8Array(validityBytes(length));
  for (let row = 0; row < length; row++) {
    if (isSet(row)) bits[row >> 3]! |= 1 << (row & 7);
  }
  return bits;
}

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
  const expected = arrowType(type);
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
  return kind !== "null" && kind !== "boolean" && kind !== "string" && kind !== "binary";
}
