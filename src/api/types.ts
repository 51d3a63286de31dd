import { inspect } from "node:util";
import type * as plan from "../plan/data-type.ts";
import { MAX_PRECISION, types } from "../plan/data-type.ts";
import { illegalArgument, KindlingError } from "../plan/errors.ts";
import { nearestNames, quoteName } from "../plan/names.ts";
import { typeFromJson, typeToJson } from "../plan/type-json.ts";
import { sameType, schemaTree, simpleString, sqlTypeName, toDdl, typeName } from "../plan/type-text.ts";
import { parseDataType, parseSchema } from "../sql/index.ts";
import { sparkSchemaTree } from "../values/table-text.ts";
import { display } from "./display.ts";

const PLAN_TYPE = Symbol("type");

/** A type, or its name in SQL: `"array<int>"`. */
export type TypeLike = DataType | string;

/** A Spark type. The simple ones are constants, such as `StringType`; the others are made with `new`. */
export class DataType {
  /** @internal */
  readonly [PLAN_TYPE]: plan.DataType;

  /** @internal */
  constructor(type: plan.DataType) {
    this[PLAN_TYPE] = type;
  }

  /** From SQL: `"decimal(8,2)"`, or the columns `"id INT, name STRING"`. */
  static fromDDL(text: string): DataType {
    return wrapType(toPlanType(text));
  }

  static fromJson(json: string): DataType {
    return wrapType(typeFromJson(JSON.parse(json)));
  }

  /** `array<bigint>` */
  simpleString(): string {
    return simpleString(this[PLAN_TYPE]);
  }

  catalogString(): string {
    return this.simpleString();
  }

  /** As `printSchema` spells it: `long`, `array`. */
  typeName(): string {
    return typeName(this[PLAN_TYPE]);
  }

  /** `ARRAY<BIGINT>` */
  sql(): string {
    return sqlTypeName(this[PLAN_TYPE]);
  }

  /** Spark's JSON form of the type. */
  json(): string {
    return JSON.stringify(this);
  }

  prettyJson(): string {
    return JSON.stringify(this, null, 2);
  }

  /** Equality, nullability and metadata included. */
  equals(other: DataType): boolean {
    return sameType(this[PLAN_TYPE], other[PLAN_TYPE]) && this.json() === other.json();
  }

  toJSON(): unknown {
    return typeToJson(this[PLAN_TYPE]);
  }

  toString(): string {
    return this.simpleString();
  }

  [inspect.custom](): string {
    return this.simpleString();
  }
}

export const NullType = new DataType(types.null);
export const BooleanType = new DataType(types.boolean);
export const ByteType = new DataType(types.byte);
export const ShortType = new DataType(types.short);
export const IntegerType = new DataType(types.int);
export const LongType = new DataType(types.long);
export const FloatType = new DataType(types.float);
export const DoubleType = new DataType(types.double);
export const StringType = new DataType(types.string);
export const BinaryType = new DataType(types.binary);
export const DateType = new DataType(types.date);
export const TimestampType = new DataType(types.timestamp);
export const TimestampNTZType = new DataType(types.timestampNtz);
export const CalendarIntervalType = new DataType(types.calendarInterval);
export const VariantType = new DataType(types.variant);

const CONSTANTS: Record<plan.AtomicKind, DataType> = {
  null: NullType,
  boolean: BooleanType,
  byte: ByteType,
  short: ShortType,
  integer: IntegerType,
  long: LongType,
  float: FloatType,
  double: DoubleType,
  string: StringType,
  binary: BinaryType,
  date: DateType,
  timestamp: TimestampType,
  timestampNtz: TimestampNTZType,
  calendarInterval: CalendarIntervalType,
  variant: VariantType,
};

export class DecimalType extends DataType {
  constructor(
    readonly precision = 10,
    readonly scale = 0,
  ) {
    super(types.decimal(precision, scale));
    if (precision > MAX_PRECISION) {
      throw new KindlingError(
        "DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION",
        `A decimal has at most ${MAX_PRECISION} digits, not ${precision}.`,
      );
    }
    if (![precision, scale].every(Number.isInteger) || precision < 1 || scale < 0 || scale > precision) {
      throw illegalArgument(
        `decimal(${precision},${scale}) is not a type. The scale must be from 0 to the precision.`,
      );
    }
  }
}

export class TimeType extends DataType {
  constructor(readonly precision = 6) {
    super(parseDataType(`time(${precision})`));
  }
}

export class TimestampLTZNanosType extends DataType {
  constructor(readonly precision = 9) {
    super(parseDataType(`timestamp_ltz(${precision})`));
  }
}

export class TimestampNTZNanosType extends DataType {
  constructor(readonly precision = 9) {
    super(parseDataType(`timestamp_ntz(${precision})`));
  }
}

export class YearMonthIntervalType extends DataType {
  constructor(
    readonly startField: plan.YearMonthField = "year",
    readonly endField: plan.YearMonthField = "month",
  ) {
    super(types.yearMonthInterval(startField, endField));
  }
}

export class DayTimeIntervalType extends DataType {
  constructor(
    readonly startField: plan.DayTimeField = "day",
    readonly endField: plan.DayTimeField = "second",
  ) {
    super(types.dayTimeInterval(startField, endField));
  }
}

export class ArrayType extends DataType {
  readonly elementType: DataType;

  constructor(
    elementType: TypeLike,
    readonly containsNull = true,
  ) {
    super(types.array(toPlanType(elementType), containsNull));
    this.elementType = toDataType(elementType);
  }
}

export class MapType extends DataType {
  readonly keyType: DataType;
  readonly valueType: DataType;

  constructor(
    keyType: TypeLike,
    valueType: TypeLike,
    readonly valueContainsNull = true,
  ) {
    super(types.map(toPlanType(keyType), toPlanType(valueType), valueContainsNull));
    this.keyType = toDataType(keyType);
    this.valueType = toDataType(valueType);
  }
}

/** A column's metadata is a plain object. */
export type Metadata = plan.Metadata;

export const Metadata = {
  empty: Object.freeze({}) as Metadata,
  fromJson: (json: string): Metadata => JSON.parse(json) as Metadata,
};

export class StructField {
  readonly dataType: DataType;

  constructor(
    readonly name: string,
    dataType: TypeLike,
    readonly nullable = true,
    readonly metadata: Metadata = {},
  ) {
    this.dataType = toDataType(dataType);
  }
}

export class StructType extends DataType {
  constructor(readonly fields: readonly StructField[] = []) {
    super(
      types.struct(
        fields.map(({ name, dataType, nullable, metadata }) => ({
          name,
          type: toPlanType(dataType),
          nullable,
          metadata,
        })),
      ),
    );
  }

  static override fromDDL(text: string): StructType {
    return wrapSchema(parseSchema(text));
  }

  /** A new type with one more field. */
  add(field: StructField): StructType;
  add(name: string, dataType: TypeLike, nullable?: boolean, metadata?: Metadata): StructType;
  add(field: StructField | string, dataType?: TypeLike, nullable?: boolean, metadata?: Metadata): StructType {
    return new StructType([
      ...this.fields,
      typeof field === "string" ? new StructField(field, dataType!, nullable, metadata) : field,
    ]);
  }

  get length(): number {
    return this.fields.length;
  }

  fieldNames(): string[] {
    return this.fields.map((field) => field.name);
  }

  fieldIndex(name: string): number {
    const at = this.fieldNames().indexOf(name);
    if (at >= 0) return at;
    const nearest = nearestNames(name, this.fieldNames(), 3).map(quoteName).join(", ");
    throw new KindlingError(
      "FIELD_NOT_FOUND",
      `There is no field ${quoteName(name)}. Did you mean ${nearest}?`,
    );
  }

  /** The field of this name. */
  apply(name: string): StructField {
    return this.fields[this.fieldIndex(name)]!;
  }

  /** `id BIGINT NOT NULL,name STRING` */
  toDDL(): string {
    return toDdl(toPlanSchema(this));
  }

  treeString(maxDepth?: number): string {
    return sparkSchemaTree(schemaTree(this[PLAN_TYPE], maxDepth || undefined));
  }

  printTreeString(maxDepth?: number): void {
    display().schema(schemaTree(this[PLAN_TYPE], maxDepth || undefined));
  }

  [Symbol.iterator](): Iterator<StructField> {
    return this.fields[Symbol.iterator]();
  }
}

/** Text may be a type, or a list of columns, which is a struct. */
export function toPlanType(type: TypeLike): plan.DataType {
  if (type instanceof DataType) return type[PLAN_TYPE];
  if (typeof type !== "string")
    throw illegalArgument(
      `Expected a type such as StringType or "array<int>", but got ${inspect(type, { depth: 0 })}.`,
    );
  try {
    return parseDataType(type);
  } catch (asType) {
    try {
      return parseSchema(type);
    } catch {
      throw asType;
    }
  }
}

export function toPlanSchema(schema: StructType | string): plan.StructType {
  const type = typeof schema === "string" ? parseSchema(schema) : toPlanType(schema);
  if (type.kind === "struct") return type;
  throw illegalArgument(`A schema must be a struct, not ${simpleString(type)}.`);
}

function toDataType(type: TypeLike): DataType {
  return type instanceof DataType ? type : wrapType(toPlanType(type));
}

function wrapType(type: plan.DataType): DataType {
  switch (type.kind) {
    case "decimal":
      return new DecimalType(type.precision, type.scale);
    case "time":
      return new TimeType(type.precision);
    case "timestampLtzNanos":
      return new TimestampLTZNanosType(type.precision);
    case "timestampNtzNanos":
      return new TimestampNTZNanosType(type.precision);
    case "yearMonthInterval":
      return new YearMonthIntervalType(type.start, type.end);
    case "dayTimeInterval":
      return new DayTimeIntervalType(type.start, type.end);
    case "array":
      return new ArrayType(wrapType(type.element), type.containsNull);
    case "map":
      return new MapType(wrapType(type.key), wrapType(type.value), type.valueContainsNull);
    case "struct":
      return wrapSchema(type);
    default:
      return CONSTANTS[type.kind];
  }
}

export function wrapSchema({ fields }: plan.StructType): StructType {
  return new StructType(
    fields.map(
      ({ name, type, nullable, metadata }) => new StructField(name, wrapType(type), nullable, metadata),
    ),
  );
}
