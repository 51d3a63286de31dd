export type IntegralKind = "byte" | "short" | "integer" | "long";

export type AtomicKind =
  | IntegralKind
  | "null"
  | "boolean"
  | "float"
  | "double"
  | "string"
  | "binary"
  | "date"
  | "timestamp"
  | "timestampNtz"
  | "calendarInterval"
  | "variant";

export type AtomicType = { [Kind in AtomicKind]: { readonly kind: Kind } }[AtomicKind];

export interface DecimalType {
  readonly kind: "decimal";
  readonly precision: number;
  readonly scale: number;
}

export interface TimeType {
  readonly kind: "time";
  readonly precision: number;
}

/** A timestamp with 7 to 9 fractional digits. */
export interface NanoTimestampType {
  readonly kind: "timestampLtzNanos" | "timestampNtzNanos";
  readonly precision: number;
}

export type YearMonthField = "year" | "month";
export type DayTimeField = "day" | "hour" | "minute" | "second";

export interface YearMonthIntervalType {
  readonly kind: "yearMonthInterval";
  readonly start: YearMonthField;
  readonly end: YearMonthField;
}

export interface DayTimeIntervalType {
  readonly kind: "dayTimeInterval";
  readonly start: DayTimeField;
  readonly end: DayTimeField;
}

export interface ArrayType {
  readonly kind: "array";
  readonly element: DataType;
  readonly containsNull: boolean;
}

export interface MapType {
  readonly kind: "map";
  readonly key: DataType;
  readonly value: DataType;
  readonly valueContainsNull: boolean;
}

export type Metadata = Readonly<Record<string, unknown>>;

export interface Field {
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
  readonly metadata?: Metadata;
}

export interface StructType {
  readonly kind: "struct";
  readonly fields: readonly Field[];
}

export type DataType =
  | AtomicType
  | DecimalType
  | TimeType
  | NanoTimestampType
  | YearMonthIntervalType
  | DayTimeIntervalType
  | ArrayType
  | MapType
  | StructType;

export const MAX_PRECISION = 38;
/** The digits of a count of nanoseconds over the whole range of a timestamp. */
export const NANO_TIMESTAMP_DIGITS = 22;
/** Reading a column costs the cube of its depth. */
export const MAX_TYPE_DEPTH = 300;

/** Constructors of types, under the names that Spark SQL gives them. */
export const types = {
  null: { kind: "null" },
  boolean: { kind: "boolean" },
  byte: { kind: "byte" },
  short: { kind: "short" },
  int: { kind: "integer" },
  long: { kind: "long" },
  float: { kind: "float" },
  double: { kind: "double" },
  string: { kind: "string" },
  binary: { kind: "binary" },
  date: { kind: "date" },
  timestamp: { kind: "timestamp" },
  timestampNtz: { kind: "timestampNtz" },
  calendarInterval: { kind: "calendarInterval" },
  variant: { kind: "variant" },
  decimal: (precision: number, scale: number): DecimalType => ({ kind: "decimal", precision, scale }),
  time: (precision = 6): TimeType => ({ kind: "time", precision }),
  timestampLtzNanos: (precision = 9): NanoTimestampType => ({ kind: "timestampLtzNanos", precision }),
  timestampNtzNanos: (precision = 9): NanoTimestampType => ({ kind: "timestampNtzNanos", precision }),
  yearMonthInterval: (
    start: YearMonthField = "year",
    end: YearMonthField = "month",
  ): YearMonthIntervalType => ({ kind: "yearMonthInterval", start, end }),
  dayTimeInterval: (start: DayTimeField = "day", end: DayTimeField = "second"): DayTimeIntervalType => ({
    kind: "dayTimeInterval",
    start,
    end,
  }),
  array: (element: DataType, containsNull = true): ArrayType => ({ kind: "array", element, containsNull }),
  map: (key: DataType, value: DataType, valueContainsNull = true): MapType => ({
    kind: "map",
    key,
    value,
    valueContainsNull,
  }),
  struct: (fields: readonly Field[]): StructType => ({ kind: "struct", fields }),
} as const;

export function field(name: string, type: DataType, nullable = true): Field {
  return { name, type, nullable };
}

export function isIntegral(type: DataType): type is Extract<DataType, { kind: IntegralKind }> {
  return type.kind === "byte" || type.kind === "short" || type.kind === "integer" || type.kind === "long";
}

export function isFloating(type: DataType): boolean {
  return type.kind === "float" || type.kind === "double";
}

export function isNumeric(type: DataType): boolean {
  return isIntegral(type) || isFloating(type) || type.kind === "decimal";
}

export function isNanoTimestamp(type: DataType): type is NanoTimestampType {
  return type.kind === "timestampLtzNanos" || type.kind === "timestampNtzNanos";
}

/** The timestamp of microseconds that goes with one of nanoseconds. Any other type stays as it is. */
export function microsecondType(type: DataType): DataType {
  if (!isNanoTimestamp(type)) return type;
  return type.kind === "timestampLtzNanos" ? types.timestamp : types.timestampNtz;
}

/** A timestamp or a timestamp_ntz with 6 to 9 fractional digits. */
export function withPrecision(timestamp: DataType, precision: number): DataType {
  if (precision === 6) return timestamp;
  return types[timestamp.kind === "timestamp" ? "timestampLtzNanos" : "timestampNtzNanos"](precision);
}

export function isNested(type: DataType): type is ArrayType | MapType | StructType {
  return type.kind === "array" || type.kind === "map" || type.kind === "struct";
}

export function childTypes(type: DataType): readonly DataType[] {
  switch (type.kind) {
    case "array":
      return [type.element];
    case "map":
      return [type.key, type.value];
    case "struct":
      return type.fields.map((member) => member.type);
    default:
      return [];
  }
}

/** The type with each of `childTypes` changed. */
export function mapChildTypes(type: DataType, change: (child: DataType) => DataType): DataType {
  switch (type.kind) {
    case "array":
      return { ...type, element: change(type.element) };
    case "map":
      return { ...type, key: change(type.key), value: change(type.value) };
    case "struct":
      return { ...type, fields: type.fields.map((member) => ({ ...member, type: change(member.type) })) };
    default:
      return type;
  }
}

/** The columns that hold values of the type: a struct's fields, or else one called `value`. */
export function asColumns(type: DataType): StructType {
  return type.kind === "struct" ? type : types.struct([field("value", type)]);
}

/** Whether the type, or any type nested in it, passes the test. */
export function containsType(type: DataType, test: (type: DataType) => boolean): boolean {
  return test(type) || childTypes(type).some((child) => containsType(child, test));
}

/** Maps and variants have no order or equality, and Spark cannot compare months with days. */
export function isOrderable(type: DataType): boolean {
  return !containsType(
    type,
    ({ kind }) => kind === "map" || kind === "variant" || kind === "calendarInterval",
  );
}

/** The same type with every nested value allowed to be null, as file sources report it. */
export function asNullable<Type extends DataType>(type: Type): Type;
export function asNullable(type: DataType): DataType {
  switch (type.kind) {
    case "array":
      return types.array(asNullable(type.element));
    case "map":
      return types.map(asNullable(type.key), asNullable(type.value));
    case "struct":
      return types.struct(
        type.fields.map((each) => ({ ...each, type: asNullable(each.type), nullable: true })),
      );
    default:
      return type;
  }
}
