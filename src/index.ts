// Everything that a program can import from "kindling". The shell preloads the same names.
export type { Catalog } from "./api/catalog.ts";
export { Column } from "./api/column.ts";
export type { ColumnOrName, Operand, TypedColumn } from "./api/column.ts";
export { Dataset } from "./api/dataset.ts";
export type { DataFrame } from "./api/dataset.ts";
export * from "./api/functions/index.ts";
export * as F from "./api/functions/index.ts";
export * as functions from "./api/functions/index.ts";
export type { RelationalGroupedDataset } from "./api/grouped-dataset.ts";
export type {
  CustomSource,
  PushedFilter,
  SourceOptions,
  SourceRead,
  SourceWrite,
} from "./api/io/custom-source.ts";
export { Observation } from "./api/observation.ts";
export { RandomRDDs } from "./api/rdd/random-rdds.ts";
export { RDD } from "./api/rdd/rdd.ts";
export type { Broadcast, SparkContext } from "./api/rdd/spark-context.ts";
export type { StatCounter } from "./api/rdd/statistics.ts";
export { BloomFilter } from "./api/sketches/bloom-filter.ts";
export { CountMinSketch } from "./api/sketches/count-min-sketch.ts";
export { StorageLevel } from "./api/storage-level.ts";
export { SaveMode } from "./api/io/writer.ts";
export { SparkSession } from "./api/session.ts";
export { Encoders } from "./api/typed/encoders.ts";
export type { Encoder } from "./api/typed/encoders.ts";
export type { KeyValueGroupedDataset } from "./api/typed/grouped.ts";
export {
  ArrayType,
  BinaryType,
  BooleanType,
  ByteType,
  CalendarIntervalType,
  DataType,
  DateType,
  DayTimeIntervalType,
  DecimalType,
  DoubleType,
  FloatType,
  IntegerType,
  LongType,
  MapType,
  Metadata,
  NullType,
  ShortType,
  StringType,
  StructField,
  StructType,
  TimestampLTZNanosType,
  TimestampNTZNanosType,
  TimestampNTZType,
  TimestampType,
  TimeType,
  VariantType,
  YearMonthIntervalType,
} from "./api/types.ts";
export { UserDefinedAggregateFunction } from "./api/udf/aggregate-function.ts";
export type { MutableAggregationBuffer } from "./api/udf/aggregate-function.ts";
export { Aggregator } from "./api/udf/aggregator.ts";
export { CountDistinctUpTo } from "./api/toolkit/count-distinct-up-to.ts";
export type { UserDefinedFunction } from "./api/udf/user-function.ts";
export { Window } from "./api/window.ts";
export type { WindowSpec } from "./api/window.ts";
export type { Accumulator } from "./closures/accumulator.ts";
export type { ItemIterator } from "./closures/item-iterator.ts";
export { KindlingError } from "./plan/errors.ts";
export { python } from "./server/python.ts";
export { Decimal } from "./values/decimal.ts";
export { Row } from "./values/row.ts";
