import type { AtomicKind, DataType, DayTimeField, Field, Metadata, YearMonthField } from "./data-type.ts";
import { types, withPrecision } from "./data-type.ts";
import { KindlingError } from "./errors.ts";
import { typeName } from "./type-text.ts";

/** Spark's JSON form of a type, which it also stores in Parquet files. */
export function typeToJson(type: DataType): unknown {
  switch (type.kind) {
    case "array":
      return { type: "array", elementType: typeToJson(type.element), containsNull: type.containsNull };
    case "map": {
      const { key, value, valueContainsNull } = type;
      return { type: "map", keyType: typeToJson(key), valueType: typeToJson(value), valueContainsNull };
    }
    case "struct": {
      const fields = type.fields.map(({ name, type: member, nullable, metadata = {} }) => ({
        name,
        type: typeToJson(member),
        nullable,
        metadata,
      }));
      return { type: "struct", fields };
    }
    default:
      return typeName(type);
  }
}

const ATOMIC_TYPES = new Map(
  Object.values(types)
    .filter((entry): entry is Extract<typeof entry, { kind: AtomicKind }> => typeof entry === "object")
    .map((type) => [typeName(type), type]),
);

export function typeFromJson(json: unknown): DataType {
  const type =
    typeof json === "string" ? namedType(json) : nestedType((json ?? {}) as Record<string, unknown>);
  if (type) return type;
  throw new KindlingError(
    "INVALID_JSON_DATA_TYPE",
    `${JSON.stringify(json)} is not a type in Spark's JSON form.`,
  );
}

function namedType(name: string): DataType | undefined {
  const [, word = name, first, second] = /^(\w+)\((\d+)(?:, ?(\d+))?\)$/.exec(name) ?? [];
  if (word === "decimal") return types.decimal(Number(first ?? 10), Number(second ?? 0));
  if (word === "time") return types.time(Number(first ?? 6));
  if (word === "timestamp_ltz" && first) return withPrecision(types.timestamp, Number(first));
  if (word === "timestamp_ntz" && first) return withPrecision(types.timestampNtz, Number(first));
  if (word === "char" || word === "varchar") return types.string;
  const [, start, end = start] = /^interval (\w+)(?: to (\w+))?$/.exec(name) ?? [];
  if (start === "year" || start === "month") return types.yearMonthInterval(start, end as YearMonthField);
  return start ? types.dayTimeInterval(start as DayTimeField, end as DayTimeField) : ATOMIC_TYPES.get(name);
}

function nestedType(json: Record<string, unknown>): DataType | undefined {
  switch (json.type) {
    case "array":
      return types.array(typeFromJson(json.elementType), json.containsNull !== false);
    case "map":
      return types.map(
        typeFromJson(json.keyType),
        typeFromJson(json.valueType),
        json.valueContainsNull !== false,
      );
    case "struct":
      return Array.isArray(json.fields)
        ? types.struct((json.fields as Record<string, unknown>[]).map(fieldFromJson))
        : undefined;
    case "udt":
      return typeFromJson(json.sqlType);
    default:
      return undefined;
  }
}

function fieldFromJson({ name, type, nullable, metadata }: Record<string, unknown>): Field {
  return {
    name: String(name),
    type: typeFromJson(type),
    nullable: nullable !== false,
    metadata: metadata as Metadata | undefined,
  };
}
