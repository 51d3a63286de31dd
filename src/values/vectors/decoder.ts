import type { DataType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import { internalError, KindlingError } from "../../plan/errors.ts";
import type { Value } from "../../plan/value.ts";
import type { Batch, BytesVector, FixedVector, Vector } from "../../plan/vector.ts";
import { dataViewOf, isValid } from "../../plan/vector.ts";
import { constants, isAscii } from "node:buffer";

type Reader = (row: number) => Value;

export function decodeVector(vector: Vector, type: DataType): Value[] {
  const read = readerOf(vector, type);
  const values = new Array<Value>(vector.length);
  for (let row = 0; row < vector.length; row++) {
    values[row] = isValid(vector.validity, row) ? read(row) : null;
  }
  return values;
}

export function decodeRows(batch: Batch, columnTypes: readonly DataType[]): Value[][] {
  const columns = columnTypes.map((type, at) => decodeVector(batch.columns[at]!, type));
  return Array.from({ length: batch.length }, (_, row) => columns.map((column) => column[row]!));
}

/** The type of the elements in the list vector that holds an array or a map. */
export function listElementType(type: DataType): DataType {
  if (type.kind === "array") return type.element;
  if (type.kind === "map") return types.struct([field("key", type.key), field("value", type.value)]);
  throw internalError(`A list vector cannot hold the type ${type.kind}.`);
}

function readerOf(vector: Vector, type: DataType): Reader {
  switch (vector.layout) {
    case "fixed":
      return fixedReader(vector, type);
    case "bytes":
      return bytesReader(vector, type);
    case "list": {
      const { starts, lengths } = vector;
      const elements = decodeVector(vector.elements, listElementType(type));
      return (row) => elements.slice(starts[row], starts[row]! + lengths[row]!);
    }
    case "struct": {
      if (type.kind !== "struct") throw internalError(`A struct vector cannot hold the type ${type.kind}.`);
      const fields = type.fields.map((member, at) => decodeVector(vector.fields[at]!, member.type));
      return (row) => fields.map((values) => values[row]!);
    }
  }
}

function bytesReader({ offsets, data }: BytesVector, type: DataType): Reader {
  if (type.kind !== "string") return (row) => new Uint8Array(data.subarray(offsets[row], offsets[row + 1]));
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  if (bytes.length > constants.MAX_STRING_LENGTH)
    return (row) => longText(bytes.subarray(offsets[row], offsets[row + 1]));
  if (!isAscii(bytes)) return (row) => bytes.toString("utf8", offsets[row], offsets[row + 1]);
  // In ASCII a byte is a character, so one conversion serves the whole batch.
  const text = bytes.toString("latin1");
  return (row) => text.slice(offsets[row], offsets[row + 1]);
}

function longText(bytes: Buffer): string {
  if (bytes.length <= constants.MAX_STRING_LENGTH) return bytes.toString();
  throw new KindlingError(
    "RESULT_TOO_LARGE",
    "A string is longer than the 512 MB that JavaScript allows. Take a part with substring, or write it to files.",
  );
}

function fixedReader({ data, length }: FixedVector, type: DataType): Reader {
  const view = dataViewOf(data);
  switch (type.kind) {
    case "null":
      return () => null;
    case "boolean":
      return (row) => data[row] !== 0;
    case "byte":
      return (row) => view.getInt8(row);
    case "short":
      return (row) => view.getInt16(row * 2, true);
    case "integer":
    case "date":
    case "yearMonthInterval":
      return (row) => view.getInt32(row * 4, true);
    case "long":
    case "timestamp":
    case "timestampNtz":
    case "time":
    case "dayTimeInterval":
      return (row) => view.getBigInt64(row * 8, true);
    case "float":
      return (row) => view.getFloat32(row * 4, true);
    case "double":
      return (row) => view.getFloat64(row * 8, true);
    case "decimal":
    case "timestampLtzNanos":
    case "timestampNtzNanos":
      return decimalReader(view, data.byteLength / length);
    case "calendarInterval":
      return (row) => [
        view.getInt32(row * 16, true),
        view.getInt32(row * 16 + 4, true),
        view.getBigInt64(row * 16 + 8, true),
      ];
    default:
      throw internalError(`A fixed-width vector cannot hold the type ${type.kind}.`);
  }
}

function decimalReader(view: DataView, width: number): Reader {
  if (width === 2) return (row) => BigInt(view.getInt16(row * 2, true));
  if (width === 4) return (row) => BigInt(view.getInt32(row * 4, true));
  if (width === 8) return (row) => view.getBigInt64(row * 8, true);
  return (row) => (view.getBigInt64(row * 16 + 8, true) << 64n) | view.getBigUint64(row * 16, true);
}
