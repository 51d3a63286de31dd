// Hashes read the engine's memory directly, since making JavaScript's values would take longer than hashing them.
import type { DataType, StructType } from "../../plan/data-type.ts";
import type { CalendarInterval, Value } from "../../plan/value.ts";
import type { BytesVector, FixedVector, Vector } from "../../plan/vector.ts";
import { dataViewOf, isValid } from "../../plan/vector.ts";
import { splitNanos } from "../../values/datetime/nanoseconds.ts";
import { decodeVector, listElementType } from "../../values/vectors/decoder.ts";
import { twosComplement } from "../../values/whole-numbers.ts";

/** Takes the three inputs to which Spark reduces every value. The hash so far is the seed of the next. */
export interface Hasher {
  reset(seed: number): void;
  int(value: number): void;
  long(low: number, high: number): void;
  bytes(bytes: DataView, start: number, end: number): void;
  /** Stores the hash as a row of a vector. */
  write(target: DataView, row: number): void;
}

/** Gives one row of a column to the hasher. */
export type HashStep = (row: number) => void;

const MAX_LONG_DIGITS = 18;
const FLOAT_NAN_BITS = 0x7fc00000;
const DOUBLE_NAN_HIGH_BITS = 0x7ff80000;

/** How Spark hashes values of a type. NULL leaves the hash as it is. */
export function hashStep(vector: Vector, type: DataType, hasher: Hasher): HashStep {
  const step = presentStep(vector, type, hasher);
  const { validity } = vector;
  if (!validity) return step;
  return (row) => {
    if (isValid(validity, row)) step(row);
  };
}

function presentStep(vector: Vector, type: DataType, hasher: Hasher): HashStep {
  switch (vector.layout) {
    case "fixed":
      return fixedStep(vector, type, hasher);
    case "bytes":
      return bytesStep(vector, hasher);
    case "list": {
      const { starts, lengths } = vector;
      const step = hashStep(vector.elements, listElementType(type), hasher);
      return (row) => {
        for (let at = 0; at < lengths[row]!; at++) step(starts[row]! + at);
      };
    }
    case "struct": {
      const { fields } = type as StructType;
      const steps = fields.map((member, at) => hashStep(vector.fields[at]!, member.type, hasher));
      return (row) => {
        for (const step of steps) step(row);
      };
    }
  }
}

function bytesStep({ data, offsets }: BytesVector, hasher: Hasher): HashStep {
  const view = dataViewOf(data);
  return (row) => hasher.bytes(view, offsets[row]!, offsets[row + 1]!);
}

function fixedStep(vector: FixedVector, type: DataType, hasher: Hasher): HashStep {
  const view = dataViewOf(vector.data);
  const int = (row: number): void => hasher.int(view.getInt32(row * 4, true));
  const long = (row: number): void =>
    hasher.long(view.getInt32(row * 8, true), view.getInt32(row * 8 + 4, true));
  switch (type.kind) {
    case "integer":
    case "date":
    case "yearMonthInterval":
      return int;
    case "long":
    case "timestamp":
    case "timestampNtz":
    case "time":
    case "dayTimeInterval":
      return long;
    // All NaNs are one value, and so are the two zeros.
    case "float":
      return (row) => {
        const value = view.getFloat32(row * 4, true);
        return value ? int(row) : hasher.int(Number.isNaN(value) ? FLOAT_NAN_BITS : 0);
      };
    case "double":
      return (row) => {
        const value = view.getFloat64(row * 8, true);
        return value ? long(row) : hasher.long(0, Number.isNaN(value) ? DOUBLE_NAN_HIGH_BITS : 0);
      };
    default: {
      const values = decodeVector(vector, type);
      return (row) => hashValue(values[row]!, type, hasher);
    }
  }
}

function hashValue(value: Value, type: DataType, hasher: Hasher): void {
  switch (type.kind) {
    case "decimal":
      return hashWhole(
        type.precision <= MAX_LONG_DIGITS ? (value as bigint) : twosComplement(value as bigint),
        hasher,
      );
    case "timestampLtzNanos":
    case "timestampNtzNanos": {
      const [micros, nanosOfMicro] = splitNanos(value as bigint);
      hashWhole(micros, hasher);
      return hasher.int(nanosOfMicro);
    }
    case "calendarInterval": {
      const [months, days, microseconds] = value as CalendarInterval;
      hashWhole(microseconds, hasher);
      hasher.int(days);
      return hasher.int(months);
    }
    default:
      return hasher.int(Number(value));
  }
}

const wide = new BigInt64Array(1);
const halves = new Int32Array(wide.buffer);

/** Hashes a long, or all of some bytes. */
export function hashWhole(item: bigint | Uint8Array, hasher: Hasher): void {
  if (typeof item !== "bigint") return hasher.bytes(dataViewOf(item), 0, item.length);
  wide[0] = item;
  hasher.long(halves[0]!, halves[1]!);
}
