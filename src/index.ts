// Everything that a program can import from "kindling". The shell preloads the same names.
export type { Catalog } from "./api/catalog.ts";
export { Column } from "./api/column.ts";
export type { ColumnOrName, Operand } from "./api/column.ts";
export { Dataset } from "./api/dataset.ts";
export type { DataFrame } from "./api/dataset.ts";
export * from "./api/functions/index.ts";
export * as F from "./api/functions/index.ts";
export * as functions from "./api/functions/index.ts";
export type { RelationalGroupedDataset } from "./api/grouped-dataset.ts";
export { Observation } from "./api/observation.ts";
export { StorageLevel } from "./api/storage-level.ts";
export { SparkSession } from "./api/session.ts";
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
  TimestampNTZType,
  TimestampType,
  TimeType,
  VariantType,
  YearMonthIntervalType,
} from "./api/types.ts";
export { Window } from "./api/window.ts";
export type { WindowSpec } from "./api/window.ts";
export { KindlingError } from "./plan/errors.ts";
export { Decimal } from "./values/decimal.ts";
export { Row } from "./values/row.ts";
