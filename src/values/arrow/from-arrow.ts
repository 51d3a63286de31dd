import type * as Arrow from "apache-arrow";
import type { DataType, Field, Metadata, StructType } from "../../plan/data-type.ts";
import { MAX_PRECISION, types, withPrecision } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Value } from "../../plan/value.ts";
import { floorDivide, NANOS_PER_DAY, NANOS_PER_MICRO } from "../datetime/calendar.ts";
import { arrow } from "./library.ts";
import { METADATA_KEY, TIME_PRECISION_KEY, TIMESTAMP_PRECISION_KEY } from "./to-arrow.ts";

type Reader = (row: number) => Value;

const MS_PER_DAY = 86_400_000n;
/** By Arrow's `TimeUnit`. */
const NANOSECONDS = [1_000_000_000n, 1_000_000n, 1000n, 1n];
const INTEGERS: Readonly<Record<number, DataType>> = {
  8: types.byte,
  16: types.short,
  32: types.int,
  64: types.long,
  128: types.decimal(20, 0),
};

export function schemaFromArrow(fields: readonly Arrow.Field[]): StructType {
  return types.struct(fields.map(fieldFromArrow));
}

function fieldFromArrow({ name, type, nullable, metadata }: Arrow.Field): Field {
  const json = metadata.get(METADATA_KEY);
  return {
    name,
    type: withStatedPrecision(typeFromArrow(type as Arrow.DataType), metadata),
    nullable,
    metadata: json ? (JSON.parse(json) as Metadata) : undefined,
  };
}

function withStatedPrecision(type: DataType, metadata: ReadonlyMap<string, string>): DataType {
  const [ofTime, ofTimestamp] = [metadata.get(TIME_PRECISION_KEY), metadata.get(TIMESTAMP_PRECISION_KEY)];
  if (ofTime) return types.time(Number(ofTime));
  return ofTimestamp ? withPrecision(type, Number(ofTimestamp)) : type;
}

function typeFromArrow(type: Arrow.DataType): DataType {
  const { Type, Precision, IntervalUnit, TimeUnit } = arrow();
  const children = (): Field[] => type.children.map(fieldFromArrow);
  switch (type.typeId) {
    case Type.Null:
      return types.null;
    case Type.Bool:
      return types.boolean;
    case Type.Int: {
      const { bitWidth, isSigned } = type as Arrow.Int;
      return INTEGERS[isSigned ? bitWidth : bitWidth * 2]!;
    }
    case Type.Float:
      return (type as Arrow.Float).precision === Precision.DOUBLE ? types.double : types.float;
    case Type.Decimal: {
      const { precision, scale } = type as Arrow.Decimal;
      if (precision <= MAX_PRECISION && scale >= 0) return types.decimal(precision, scale);
      break;
    }
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Utf8View:
      return types.string;
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
    case Type.FixedSizeBinary:
      return types.binary;
    case Type.Date:
      return types.date;
    case Type.Timestamp:
      return (type as Arrow.Timestamp).timezone ? types.timestamp : types.timestampNtz;
    case Type.Time:
      return types.time((type as Arrow.Time).unit === TimeUnit.NANOSECOND ? 9 : 6);
    case Type.Duration:
      return types.dayTimeInterval();
    case Type.Interval:
      if ((type as Arrow.Interval).unit === IntervalUnit.YEAR_MONTH) return types.yearMonthInterval();
      break;
    case Type.List:
    case Type.LargeList:
    case Type.FixedSizeList:
      return types.array(children()[0]!.type, children()[0]!.nullable);
    case Type.Map: {
      const [key, value] = (children()[0]!.type as StructType).fields;
      return types.map(key!.type, value!.type, value!.nullable);
    }
    case Type.Struct:
      return types.struct(children());
    case Type.Dictionary:
      return typeFromArrow((type as Arrow.Dictionary).dictionary as Arrow.DataType);
    default:
      break;
  }
  throw new KindlingError(
    "UNSUPPORTED_ARROWTYPE",
    `Spark has no type for Arrow's ${Type[type.typeId]}. Convert the column first.`,
  );
}

/** The rows of the batch, with the columns at these positions. A position below 0 gives nulls. */
export function* rowsFromArrow(
  { data, numRows }: Arrow.RecordBatch,
  positions: readonly number[],
): Generator<Value[]> {
  const readers = positions.map((at) => (at < 0 ? () => null : childReader(data, at)));
  for (let row = 0; row < numRows; row++) yield readers.map((read) => read(row));
}

function childReader(parent: Arrow.Data, at: number): Reader {
  return readerOf(parent.children[at]!, parent.type.children[at]!.metadata);
}

function readerOf(data: Arrow.Data, metadata?: ReadonlyMap<string, string>): Reader {
  if (data.typeId === arrow().Type.Null) return () => null;
  const read = valueReader(data, metadata);
  // Arrow's own test trusts a field that is declared not null, which builders declare by default.
  const { nullBitmap, offset } = data;
  if (!nullBitmap?.length) return read;
  return (row) => (nullBitmap[(offset + row) >> 3]! & (1 << ((offset + row) & 7)) ? read(row) : null);
}

/** Reads the buffers where Arrow's own getters would round or wrap. */
function valueReader(data: Arrow.Data, metadata?: ReadonlyMap<string, string>): Reader {
  const { Type, Vector, DateUnit } = arrow();
  const values = data.values as ArrayLike<number | bigint> & ArrayBufferView;
  const wide = (row: number): bigint => BigInt(values[row]!);
  switch (data.typeId) {
    case Type.Int: {
      const { bitWidth, isSigned } = data.type as Arrow.Int;
      return bitWidth === 32 && !isSigned ? wide : (row) => values[row]!;
    }
    case Type.Decimal: {
      const words = (data.type as Arrow.Decimal).bitWidth / 32;
      return (row) => {
        let unscaled = 0n;
        for (let at = words - 1; at >= 0; at--) unscaled = (unscaled << 32n) | wide(row * words + at);
        return BigInt.asIntN(words * 32, unscaled);
      };
    }
    case Type.Date:
      return (data.type as Arrow.Date_).unit === DateUnit.DAY
        ? (row) => values[row]!
        : (row) => Number(floorDivide(wide(row), MS_PER_DAY));
    case Type.Timestamp:
    case Type.Time:
    case Type.Duration: {
      const nanoseconds = NANOSECONDS[(data.type as Arrow.Timestamp).unit]!;
      const isTime = data.typeId === Type.Time;
      const step = isTime || metadata?.has(TIMESTAMP_PRECISION_KEY) ? 1n : NANOS_PER_MICRO;
      const [least, bound] = isTime ? [0n, NANOS_PER_DAY] : [-(2n ** 63n), 2n ** 63n];
      return (row) => {
        const count = floorDivide(wide(row) * nanoseconds, step);
        if (count >= least && count < bound) return count;
        throw new KindlingError(
          "DATETIME_OVERFLOW",
          `An Arrow ${Type[data.typeId]} is out of Spark's range. Correct or drop the column.`,
        );
      };
    }
    case Type.Utf8:
    case Type.LargeUtf8: {
      // Arrow's own getter drops a byte-order mark.
      const bytes = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
      const offsets = data.valueOffsets as ArrayLike<number | bigint>;
      return (row) => bytes.toString("utf8", Number(offsets[row]), Number(offsets[row + 1]));
    }
    case Type.Interval:
      return (row) => values[row]!;
    case Type.List:
    case Type.LargeList:
    case Type.FixedSizeList:
    case Type.Map:
      return listReader(data);
    case Type.Struct: {
      const members = data.children.map((_, at) => childReader(data, at));
      return (row) => members.map((read) => read(row));
    }
    case Type.Dictionary: {
      const entries = data.dictionary!.data.flatMap((part: Arrow.Data) => {
        const read = readerOf(part);
        return Array.from({ length: part.length }, (_, row) => read(row));
      });
      return (row) => entries[Number(values[row])]!;
    }
    default: {
      const vector = new Vector([data]);
      return (row) => vector.get(row) as Value;
    }
  }
}

function listReader(data: Arrow.Data): Reader {
  const read = childReader(data, 0);
  const offsets = data.valueOffsets as ArrayLike<number | bigint> | undefined;
  const startOf = (row: number): number => (offsets ? Number(offsets[row]) : row * data.stride);
  return (row) => Array.from({ length: startOf(row + 1) - startOf(row) }, (_, at) => read(startOf(row) + at));
}
