import type { DataType } from "../../plan/data-type.ts";
import { NANO_TIMESTAMP_DIGITS } from "../../plan/data-type.ts";
import type { CalendarInterval, Value } from "../../plan/value.ts";
import type { Batch, BytesVector, FixedVector, ListVector, Vector } from "../../plan/vector.ts";
import { BATCH_ROWS, validityBytes } from "../../plan/vector.ts";
import { listElementType } from "./decoder.ts";

const MAX_JOINED_LENGTH = 2 ** 20;

/** The values must already be exact values of the type. */
export function encodeVector(values: readonly Value[], type: DataType): Vector {
  switch (type.kind) {
    case "string":
    case "binary":
    case "variant":
      return encodeBytes(values as readonly (string | Uint8Array | null)[]);
    case "array":
    case "map":
      return encodeLists(values as readonly (readonly Value[] | null)[], listElementType(type));
    case "struct": {
      const structs = values as readonly (readonly Value[] | null)[];
      const fields = type.fields.map((member, at) =>
        encodeVector(
          structs.map((struct) => struct?.[at] ?? null),
          member.type,
        ),
      );
      return { layout: "struct", length: values.length, validity: validityOf(values), fields };
    }
    case "null":
    case "integer":
    case "date":
    case "yearMonthInterval":
      return encodeFixed<number>(values, 4, (view, at, value) => view.setInt32(at, value, true));
    case "boolean":
      return encodeFixed<boolean>(values, 1, (view, at, value) => view.setInt8(at, Number(value)));
    case "byte":
      return encodeFixed<number>(values, 1, (view, at, value) => view.setInt8(at, value));
    case "short":
      return encodeFixed<number>(values, 2, (view, at, value) => view.setInt16(at, value, true));
    case "long":
    case "timestamp":
    case "timestampNtz":
    case "time":
    case "dayTimeInterval":
      return encodeFixed<bigint>(values, 8, (view, at, value) => view.setBigInt64(at, value, true));
    case "float":
      return encodeFixed<number>(values, 4, (view, at, value) => view.setFloat32(at, value, true));
    case "double":
      return encodeFixed<number>(values, 8, (view, at, value) => view.setFloat64(at, value, true));
    case "decimal":
      return encodeDecimals(values, type.precision);
    case "timestampLtzNanos":
    case "timestampNtzNanos":
      return encodeDecimals(values, NANO_TIMESTAMP_DIGITS);
    case "calendarInterval":
      return encodeFixed<CalendarInterval>(values, 16, (view, at, [months, days, microseconds]) => {
        view.setInt32(at, months, true);
        view.setInt32(at + 4, days, true);
        view.setBigInt64(at + 8, microseconds, true);
      });
  }
}

export function* encodeRows(
  rows: readonly (readonly Value[])[],
  columnTypes: readonly DataType[],
): Generator<Batch> {
  for (let start = 0; start < rows.length; start += BATCH_ROWS) {
    const part = rows.slice(start, start + BATCH_ROWS);
    const columns = columnTypes.map((type, at) =>
      encodeVector(
        part.map((row) => row[at] ?? null),
        type,
      ),
    );
    yield { length: part.length, columns };
  }
}

export function validityOf(values: readonly unknown[]): Uint8Array | null {
  if (!values.includes(null)) return null;
  const validity = new Uint8Array(validityBytes(values.length));
  for (let row = 0; row < values.length; row++) {
    if (values[row] !== null) validity[row >> 3]! |= 1 << (row & 7);
  }
  return validity;
}

function encodeFixed<Held extends Value>(
  values: readonly Value[],
  width: number,
  write: (view: DataView, byteOffset: number, value: Held) => void,
): FixedVector {
  const data = new Uint8Array(values.length * width);
  const view = new DataView(data.buffer);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value !== null) write(view, row * width, value as Held);
  }
  return { layout: "fixed", length: values.length, validity: validityOf(values), data };
}

/** A decimal takes the narrowest integer that holds its precision. */
function encodeDecimals(values: readonly Value[], precision: number): FixedVector {
  if (precision <= 4)
    return encodeFixed<bigint>(values, 2, (view, at, n) => view.setInt16(at, Number(n), true));
  if (precision <= 9)
    return encodeFixed<bigint>(values, 4, (view, at, n) => view.setInt32(at, Number(n), true));
  if (precision <= 18) return encodeFixed<bigint>(values, 8, (view, at, n) => view.setBigInt64(at, n, true));
  return encodeFixed<bigint>(values, 16, (view, at, n) => {
    view.setBigUint64(at, n, true);
    view.setBigInt64(at + 8, n >> 64n, true);
  });
}

function encodeBytes(values: readonly (string | Uint8Array | null)[]): BytesVector {
  const offsets = new Uint32Array(values.length + 1);
  const ascii = joinedAscii(values);
  if (ascii !== undefined) {
    for (let row = 0; row < values.length; row++)
      offsets[row + 1] = offsets[row]! + (values[row]?.length ?? 0);
    const bytes = Buffer.allocUnsafeSlow(ascii.length);
    bytes.write(ascii, "latin1");
    return { layout: "bytes", length: values.length, validity: validityOf(values), offsets, data: bytes };
  }
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    offsets[row + 1] = offsets[row]! + (value ? Buffer.byteLength(value) : 0);
  }
  // Not from Node's shared pool, which would be copied whole to the engine's thread.
  const data = Buffer.allocUnsafeSlow(offsets[values.length]!);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (typeof value === "string") data.write(value, offsets[row]!);
    else if (value) data.set(value, offsets[row]);
  }
  return { layout: "bytes", length: values.length, validity: validityOf(values), offsets, data };
}

/** In ASCII a character is a byte, so one conversion serves the whole batch. */
function joinedAscii(values: readonly (string | Uint8Array | null)[]): string | undefined {
  let length = 0;
  for (const value of values) {
    if (typeof value === "string") length += value.length;
    else if (value) return undefined;
  }
  if (length > MAX_JOINED_LENGTH) return undefined;
  const text = (values as readonly (string | null)[]).join("");
  return Buffer.byteLength(text) === length ? text : undefined;
}

function encodeLists(lists: readonly (readonly Value[] | null)[], elementType: DataType): ListVector {
  const starts = new Uint32Array(lists.length);
  const lengths = new Uint32Array(lists.length);
  const flattened: Value[] = [];
  lists.forEach((list, row) => {
    starts[row] = flattened.length;
    lengths[row] = list?.length ?? 0;
    for (const element of list ?? []) flattened.push(element);
  });
  const elements = encodeVector(flattened, elementType);
  return { layout: "list", length: lists.length, validity: validityOf(lists), starts, lengths, elements };
}
