import type * as Arrow from "apache-arrow";
import type { DataType, Field, StructType } from "../../plan/data-type.ts";
import { field, isNanoTimestamp, MAX_PRECISION, types } from "../../plan/data-type.ts";
import type { Batch, FixedVector, Vector } from "../../plan/vector.ts";
import { validityBytes } from "../../plan/vector.ts";
import { decodeVector, listElementType } from "../vectors/decoder.ts";
import { encodeVector } from "../vectors/encoder.ts";
import { intervalsToArrow, nanoTimestampsToArrow, splitVariants, VARIANT_PARTS } from "./layouts.ts";
import { arrow } from "./library.ts";

/** Where Spark keeps a column's metadata in an Arrow field. */
export const METADATA_KEY = "SPARK::metadata::json";
export const TIME_PRECISION_KEY = "SPARK::time::precision";
export const TIMESTAMP_PRECISION_KEY = "SPARK::timestampNanos::precision";
/** Marks the struct that holds a variant. */
const VARIANT_KEY = "variant";

export function arrowSchema({ fields }: StructType, timeZone: string): Arrow.Schema {
  return new (arrow().Schema)(fields.map((column) => arrowField(column, timeZone)));
}

function arrowField({ name, type, nullable, metadata = {} }: Field, timeZone: string): Arrow.Field {
  const entries = new Map<string, string>();
  if (Object.keys(metadata).length > 0) entries.set(METADATA_KEY, JSON.stringify(metadata));
  if (type.kind === "time") entries.set(TIME_PRECISION_KEY, String(type.precision));
  if (isNanoTimestamp(type)) entries.set(TIMESTAMP_PRECISION_KEY, String(type.precision));
  return new (arrow().Field)(name, arrowType(type, timeZone), nullable, entries);
}

export function arrowType(type: DataType, timeZone: string): Arrow.DataType {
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
      return new library.TimestampMicrosecond(timeZone);
    case "timestampNtz":
      return new library.TimestampMicrosecond();
    case "timestampLtzNanos":
      return new library.TimestampNanosecond(timeZone);
    case "timestampNtzNanos":
      return new library.TimestampNanosecond();
    case "time":
      return new library.TimeNanosecond();
    case "yearMonthInterval":
      return new library.IntervalYearMonth();
    case "dayTimeInterval":
      return new library.DurationMicrosecond();
    case "array":
      return new library.List(arrowField(field("element", type.element, type.containsNull), timeZone));
    case "map": {
      const entry = types.struct([
        field("key", type.key, false),
        field("value", type.value, type.valueContainsNull),
      ]);
      return new library.Map_(arrowField(field("entries", entry, false), timeZone) as Arrow.Field<never>);
    }
    case "struct":
      return new library.Struct(type.fields.map((member) => arrowField(member, timeZone)));
    case "calendarInterval":
      return new library.IntervalMonthDayNano();
    case "variant":
      return new library.Struct([
        new library.Field("value", new library.Binary(), false),
        new library.Field("metadata", new library.Binary(), false, new Map([[VARIANT_KEY, "true"]])),
      ]);
  }
}

/** `target` is what `arrowSchema` gave for the schema. */
export function arrowBatch(
  { length, columns }: Batch,
  schema: StructType,
  target = arrowSchema(schema, "UTC"),
): Arrow.RecordBatch {
  const { RecordBatch, Struct, makeData } = arrow();
  const children = schema.fields.map(({ type }, at) =>
    arrowData(columns[at]!, type, target.fields[at]!.type as Arrow.DataType),
  );
  const batch = new RecordBatch(target, makeData({ type: new Struct(target.fields), length, children }));
  // The constructor merges fields of one name.
  return Object.assign(batch, { schema: target });
}

/** Most vectors already have Arrow's layout, and are shared with it. */
function arrowData(given: Vector, type: DataType, target: Arrow.DataType): Arrow.Data {
  if (type.kind === "variant") return arrowData(splitVariants(given), VARIANT_PARTS, target);
  // Arrow's lists lie one after another, which the engine's need not.
  const vector = given.layout === "list" ? encodeVector(decodeVector(given, type), type) : given;
  const { length, validity } = vector;
  const make = (buffers: object): Arrow.Data =>
    arrow().makeData({ type: target, length, nullBitmap: validity, nullCount: -1, ...buffers });
  const childType = (at: number): Arrow.DataType => target.children[at]!.type as Arrow.DataType;
  switch (vector.layout) {
    case "fixed":
      return make({ data: fixedData(vector, type) });
    case "bytes":
      return make({ valueOffsets: Int32Array.from(vector.offsets), data: vector.data });
    case "list": {
      const child = arrowData(vector.elements, listElementType(type), childType(0));
      return make({ valueOffsets: Int32Array.from([...vector.starts, child.length]), child });
    }
    case "struct": {
      const { fields } = type as StructType;
      return make({
        children: fields.map((member, at) => arrowData(vector.fields[at]!, member.type, childType(at))),
      });
    }
  }
}

function fixedData(vector: FixedVector, type: DataType): Uint8Array {
  if (type.kind === "boolean") return bitmapOf(vector.length, (row) => vector.data[row] !== 0);
  if (type.kind === "calendarInterval") return intervalsToArrow(vector);
  if (isNanoTimestamp(type)) return nanoTimestampsToArrow(vector, type);
  if (type.kind !== "decimal") return vector.data;
  return (encodeVector(decodeVector(vector, type), types.decimal(MAX_PRECISION, type.scale)) as FixedVector)
    .data;
}

export function bitmapOf(length: number, isSet: (row: number) => boolean): Uint8Array {
  const bits = new Uint8Array(validityBytes(length));
  for (let row = 0; row < length; row++) {
    if (isSet(row)) bits[row >> 3]! |= 1 << (row & 7);
  }
  return bits;
}
