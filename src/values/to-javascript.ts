import { isAscii } from "node:buffer";
import type { DataType, StructType } from "../plan/data-type.ts";
import { types } from "../plan/data-type.ts";
import { internalError } from "../plan/errors.ts";
import type { CalendarInterval, Value } from "../plan/value.ts";
import type { Batch, BytesVector, FixedVector, ListVector, Vector } from "../plan/vector.ts";
import { dataViewOf, isValid } from "../plan/vector.ts";
import { dateOfDays, dateOfMicroseconds } from "./datetime/dates.ts";
import { nanoTimestampText } from "./datetime/text.ts";
import { Decimal } from "./decimal.ts";
import type { Row, RowMaker } from "./row.ts";
import { rowMaker } from "./row.ts";
import { valueText } from "./value-text.ts";
import { decodeVector } from "./vectors/decoder.ts";

export interface Reading {
  /** Reads a struct whose fields are `_1`, `_2` and so on as an array. */
  readonly hasTuples?: boolean;
}

export function isTupleType({ fields }: StructType): boolean {
  return fields.length > 0 && fields.every(({ name }, at) => name === `_${at + 1}`);
}

/** A column as the values that users see. */
export function toJavaScript(vector: Vector, type: DataType, reading: Reading = {}): unknown[] {
  if (vector.layout === "struct" && type.kind === "struct") {
    const batch = { length: vector.length, columns: vector.fields };
    const rows =
      reading.hasTuples && isTupleType(type) ? toTuples(batch, type) : toRows(batch, type, reading);
    return vector.validity ? rows.map((row, at) => (isValid(vector.validity, at) ? row : null)) : rows;
  }
  if (vector.layout === "list") return toCollections(vector, type, reading);
  if (vector.layout === "fixed" && (type.kind === "long" || type.kind === "dayTimeInterval"))
    return toWholeNumbers(vector);
  if (vector.layout === "bytes" && type.kind === "string") return toStrings(vector);
  if (vector.layout === "fixed" && !vector.validity) {
    if (type.kind === "integer") return toNumbers(vector, Int32Array);
    if (type.kind === "double") return toNumbers(vector, Float64Array);
  }
  const values = decodeVector(vector, type);
  const convert = converterOf(type);
  return convert ? values.map((value) => (value === null ? null : convert(value))) : values;
}

const rowMakers = new WeakMap<StructType, RowMaker>();

export function toRows({ length, columns }: Batch, schema: StructType, reading?: Reading): Row[] {
  let make = rowMakers.get(schema);
  if (!make) rowMakers.set(schema, (make = rowMaker(schema.fields.map(({ name }) => name))));
  const values = schema.fields.map(({ type }, at) => toJavaScript(columns[at]!, type, reading));
  const rows = new Array<Row>(length);
  for (let at = 0; at < length; at++) rows[at] = make(values, at);
  return rows;
}

export function toTuples({ length, columns }: Batch, { fields }: StructType): unknown[][] {
  const values = fields.map(({ type }, at) => toJavaScript(columns[at]!, type, { hasTuples: true }));
  const tuples = new Array<unknown[]>(length);
  for (let row = 0; row < length; row++) {
    const tuple = (tuples[row] = new Array<unknown>(values.length));
    for (let at = 0; at < values.length; at++) tuple[at] = values[at]![row];
  }
  return tuples;
}

/** In ASCII a byte is a character, so one conversion serves the whole batch. */
function toStrings(vector: BytesVector): unknown[] {
  const { length, validity, offsets, data } = vector;
  if (data.length > MAX_SHARED_TEXT || !isAscii(data)) return decodeVector(vector, types.string);
  const text = Buffer.from(data.buffer, data.byteOffset, data.byteLength).toString("latin1");
  const values = new Array<string | null>(length);
  for (let at = 0; at < length; at++) {
    values[at] = isValid(validity, at) ? text.substring(offsets[at]!, offsets[at + 1]) : null;
  }
  return values;
}

const MAX_SHARED_TEXT = 1 << 24;

function toNumbers(
  { data, length }: FixedVector,
  View: Int32ArrayConstructor | Float64ArrayConstructor,
): number[] {
  const aligned = data.byteOffset % View.BYTES_PER_ELEMENT === 0 ? data : new Uint8Array(data);
  const numbers = new View(aligned.buffer as ArrayBuffer, aligned.byteOffset, length);
  const values = new Array<number>(length);
  for (let at = 0; at < length; at++) values[at] = numbers[at]!;
  return values;
}

function converterOf(type: DataType): ((value: Value) => unknown) | undefined {
  switch (type.kind) {
    case "decimal":
      return (unscaled) => new Decimal(unscaled as bigint, type.scale);
    case "date":
      return (days) => dateOfDays(days as number);
    case "timestamp":
    case "timestampNtz":
      return (microseconds) => dateOfMicroseconds(microseconds as bigint);
    // As ISO text, since a Date would lose digits.
    case "timestampLtzNanos":
      return (nanos) => `${nanoTimestampText(nanos as bigint).replace(" ", "T")}Z`;
    case "timestampNtzNanos":
      return (nanos) => nanoTimestampText(nanos as bigint).replace(" ", "T");
    case "time":
    case "variant":
      return (value) => valueText(value, type, { timeZone: "UTC", purpose: "show" });
    case "calendarInterval":
      return (value) => {
        const [months, days, microseconds] = value as CalendarInterval;
        return {
          months,
          days,
          microseconds: Number.isSafeInteger(Number(microseconds)) ? Number(microseconds) : microseconds,
        };
      };
    default:
      return undefined;
  }
}

/** Numbers where a number is exact, read without making a bigint of each. */
function toWholeNumbers({ data, length, validity }: FixedVector): unknown[] {
  const view = dataViewOf(data);
  const values = new Array<number | bigint | null>(length);
  for (let at = 0; at < length; at++) {
    const value = view.getInt32(at * 8 + 4, true) * 2 ** 32 + view.getUint32(at * 8, true);
    if (!isValid(validity, at)) values[at] = null;
    else values[at] = Number.isSafeInteger(value) ? value : view.getBigInt64(at * 8, true);
  }
  return values;
}

function toCollections(
  { length, validity, starts, lengths, elements }: ListVector,
  type: DataType,
  reading: Reading,
): unknown[] {
  const perRow = (build: (start: number, end: number) => unknown): unknown[] =>
    Array.from({ length }, (_, at) =>
      isValid(validity, at) ? build(starts[at]!, starts[at]! + lengths[at]!) : null,
    );
  if (type.kind === "array") {
    const values = toJavaScript(elements, type.element, reading);
    return perRow((start, end) => values.slice(start, end));
  }
  if (type.kind !== "map" || elements.layout !== "struct")
    throw internalError(`A list vector cannot hold the type ${type.kind}.`);
  const keys = toJavaScript(elements.fields[0]!, type.key, reading);
  const values = toJavaScript(elements.fields[1]!, type.value, reading);
  return perRow((start, end) => new Map(keys.slice(start, end).map((key, at) => [key, values[start + at]])));
}
