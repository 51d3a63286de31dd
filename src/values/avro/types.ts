// Spark's mapping between its own types and Avro's.
import type { DataType, Field, StructType } from "../../plan/data-type.ts";
import { field, isNanoTimestamp, MAX_PRECISION, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import { typeFromJson } from "../../plan/type-json.ts";
import { simpleString, typeName } from "../../plan/type-text.ts";
import type { AvroRecord, AvroType } from "./schema.ts";
import { incompatible, nonNullBranches } from "./schema.ts";

const SPARK_TYPE = "spark.sql.catalyst.type";
const VALID_NAME = /^[\p{L}_][\p{L}\d_]*$/u;

const LOGICAL_TYPES: Readonly<Record<string, DataType>> = {
  "int date": types.date,
  "long timestamp-millis": types.timestamp,
  "long timestamp-micros": types.timestamp,
  "long local-timestamp-millis": types.timestampNtz,
  "long local-timestamp-micros": types.timestampNtz,
  "long time-micros": types.time(),
};

export function sparkSchema({ fields }: AvroRecord): StructType {
  return types.struct(fields.map(({ name, type }) => field(name, sparkType(type))));
}

export function sparkType(avro: AvroType): DataType {
  const known = avro[SPARK_TYPE]
    ? typeFromJson(avro[SPARK_TYPE])
    : LOGICAL_TYPES[`${avro.type} ${avro.logicalType}`];
  if (known) return known;
  switch (avro.type) {
    case "bytes":
    case "fixed": {
      const { logicalType, precision = 0, scale = 0 } = avro;
      // Avro ignores a logical type that makes no sense.
      const fits = avro.type !== "fixed" || decimalBytes(precision) <= avro.size;
      if (logicalType !== "decimal" || precision < 1 || scale > precision || !fits) return types.binary;
      if (precision <= MAX_PRECISION) return types.decimal(precision, scale);
      throw new KindlingError(
        "DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION",
        `An Avro decimal has ${precision} digits, and Spark's at most 38.`,
      );
    }
    case "enum":
      return types.string;
    case "array":
      return types.array(sparkType(avro.items));
    case "map":
      return types.map(types.string, sparkType(avro.values));
    case "record":
      return sparkSchema(avro);
    case "union":
      return unionType(nonNullBranches(avro.branches));
    default:
      return types[avro.type];
  }
}

/** Like `sparkType`, but a part may be null only where the schema has a union with null. */
export function strictSparkType(avro: AvroType): DataType {
  switch (avro.type) {
    case "array":
      return types.array(strictSparkType(avro.items), allowsNull(avro.items));
    case "map":
      return types.map(types.string, strictSparkType(avro.values), allowsNull(avro.values));
    case "record":
      return types.struct(
        avro.fields.map(({ name, type }) => field(name, strictSparkType(type), allowsNull(type))),
      );
    case "union":
      return unionType(nonNullBranches(avro.branches), strictSparkType);
    default:
      return sparkType(avro);
  }
}

function allowsNull(avro: AvroType): boolean {
  return avro.type === "null" || (avro.type === "union" && avro.branches.some(allowsNull));
}

function unionType(members: readonly AvroType[], typeOf = sparkType): DataType {
  if (isStructUnion(members))
    return types.struct(members.map((each, at) => field(`member${at}`, typeOf(each))));
  if (members.length === 2) return members.some(({ type }) => type === "long") ? types.long : types.double;
  return members[0] ? typeOf(members[0]) : types.null;
}

/** A union of unlike types is a struct with a field for each. `members` are its branches other than null. */
export function isStructUnion(members: readonly AvroType[]): boolean {
  const names = members.map(({ type }) => type).sort();
  return members.length > 1 && !["int long", "double float"].includes(names.join(" "));
}

/** The microseconds in one step of a long, if it can stand for this kind of timestamp. A plain one counts milliseconds. */
export function timestampUnit(avro: AvroType, { kind }: DataType): bigint | undefined {
  if (kind !== "timestamp" && kind !== "timestampNtz") return undefined;
  if (avro.logicalType === undefined) return 1000n;
  if (sparkType(avro).kind !== kind) return undefined;
  return avro.logicalType.endsWith("millis") ? 1000n : 1n;
}

function decimalBytes(precision: number): number {
  return Math.ceil((precision * Math.log2(10) + 1) / 8);
}

/** Avro's times and timestamps count microseconds at most. */
export function fitsAvro(type: DataType): boolean {
  if (type.kind === "time") return type.precision <= 6;
  return type.kind !== "variant" && type.kind !== "calendarInterval" && !isNanoTimestamp(type);
}

/** The JSON of the Avro schema that Spark writes for a type. */
export function avroJson(type: DataType, nullable: boolean, name: string, namespace: string): unknown {
  const json = requiredJson(type, name, namespace);
  return nullable && type.kind !== "null" ? [json, "null"] : json;
}

function requiredJson(type: DataType, name: string, namespace: string): unknown {
  const inner = namespace ? `${namespace}.${name}` : name;
  switch (type.kind) {
    case "byte":
    case "short":
    case "integer":
      return "int";
    case "binary":
      return "bytes";
    case "date":
      return { type: "int", logicalType: "date" };
    case "timestamp":
      return { type: "long", logicalType: "timestamp-micros" };
    case "timestampNtz":
      return { type: "long", logicalType: "local-timestamp-micros" };
    case "time":
      return { type: "long", logicalType: "time-micros", [SPARK_TYPE]: typeName(type) };
    case "yearMonthInterval":
    case "dayTimeInterval":
      return { type: type.kind === "yearMonthInterval" ? "int" : "long", [SPARK_TYPE]: typeName(type) };
    case "decimal": {
      const { precision, scale } = type;
      const size = decimalBytes(precision);
      return {
        type: "fixed",
        name: "fixed",
        namespace: inner,
        size,
        logicalType: "decimal",
        precision,
        scale,
      };
    }
    case "array":
      return { type: "array", items: avroJson(type.element, type.containsNull, name, namespace) };
    case "map":
      if (type.key.kind !== "string")
        throw incompatible(`The keys of an Avro map are strings, not ${simpleString(type.key)}.`);
      return { type: "map", values: avroJson(type.value, type.valueContainsNull, name, namespace) };
    case "struct":
      return {
        type: "record",
        name,
        namespace: namespace || undefined,
        fields: type.fields.map((each) => fieldJson(each, inner)),
      };
    default:
      return type.kind;
  }
}

function fieldJson({ name, type, nullable }: Field, namespace: string): unknown {
  if (VALID_NAME.test(name)) return { name, type: avroJson(type, nullable, name, namespace) };
  throw new KindlingError(
    "INVALID_COLUMN_NAME_AS_PATH",
    `Avro names hold only letters, digits and underscores, unlike ${quoteName(name)}. Rename the column.`,
  );
}
