import type { AtomicKind, DataType, Field, StructType } from "./data-type.ts";
import { isNested } from "./data-type.ts";
import { quoteIfNeeded } from "./names.ts";

const ATOMIC_NAMES: Record<AtomicKind, string> = {
  null: "void",
  boolean: "boolean",
  byte: "tinyint",
  short: "smallint",
  integer: "int",
  long: "bigint",
  float: "float",
  double: "double",
  string: "string",
  binary: "binary",
  date: "date",
  timestamp: "timestamp",
  timestampNtz: "timestamp_ntz",
  calendarInterval: "interval",
  variant: "variant",
};

/** Spark's `simpleString`: `array<bigint>`. */
export function simpleString(type: DataType): string {
  switch (type.kind) {
    case "decimal":
      return `decimal(${type.precision},${type.scale})`;
    case "time":
      return `time(${type.precision})`;
    case "timestampLtzNanos":
      return `timestamp_ltz(${type.precision})`;
    case "timestampNtzNanos":
      return `timestamp_ntz(${type.precision})`;
    case "yearMonthInterval":
    case "dayTimeInterval":
      return type.start === type.end ? `interval ${type.start}` : `interval ${type.start} to ${type.end}`;
    case "array":
      return `array<${simpleString(type.element)}>`;
    case "map":
      return `map<${simpleString(type.key)},${simpleString(type.value)}>`;
    case "struct":
      return `struct<${type.fields.map(({ name, type }) => `${name}:${simpleString(type)}`).join(",")}>`;
    default:
      return ATOMIC_NAMES[type.kind];
  }
}

/** Equality that ignores nullability and metadata. */
export function sameType(left: DataType, right: DataType): boolean {
  return (
    left === right || (left.kind === right.kind && sqlTypeName(left, false) === sqlTypeName(right, false))
  );
}

/** Spark's `typeName`, as `printSchema` and JSON schemas use it: `long`, `struct`. */
export function typeName(type: DataType): string {
  const isNamedByKind = isNested(type) || ["byte", "short", "integer", "long"].includes(type.kind);
  return isNamedByKind ? type.kind : simpleString(type);
}

/** The type as SQL spells it: `ARRAY<BIGINT>`. */
export function sqlTypeName(type: DataType, showNotNull = true): string {
  const nested = (child: DataType): string => sqlTypeName(child, showNotNull);
  switch (type.kind) {
    case "array":
      return `ARRAY<${nested(type.element)}>`;
    case "map":
      return `MAP<${nested(type.key)}, ${nested(type.value)}>`;
    case "struct": {
      const members = type.fields.map(
        (member) =>
          `${quoteIfNeeded(member.name)}: ${nested(member.type)}${showNotNull ? notNull(member) : ""}`,
      );
      return `STRUCT<${members.join(", ")}>`;
    }
    default:
      return simpleString(type).toUpperCase();
  }
}

export function toDdl(schema: StructType): string {
  return schema.fields
    .map((column) => `${quoteIfNeeded(column.name)} ${sqlTypeName(column.type)}${notNull(column)}`)
    .join(",");
}

function notNull(member: Field): string {
  return member.nullable ? "" : " NOT NULL";
}

const BRIEF_FIELDS = 2;

/** The first columns, as the shell echoes a DataFrame: `[id: bigint, name: string, ... 2 more fields]`. */
export function briefSchema({ fields }: StructType): string {
  const shown = fields.slice(0, BRIEF_FIELDS).map(({ name, type }) => `${name}: ${simpleString(type)}`);
  const more = fields.length - shown.length;
  return `[${[...shown, ...(more > 0 ? [`... ${more} more ${more === 1 ? "field" : "fields"}`] : [])].join(", ")}]`;
}

/** One line of `printSchema`, with the lines nested under it. */
export interface SchemaNode {
  readonly name: string;
  readonly typeName: string;
  /** Such as `nullable = true`. A map's key has none. */
  readonly nullability?: string;
  readonly children: readonly SchemaNode[];
}

export function schemaTree(type: DataType, maxDepth = Infinity): readonly SchemaNode[] {
  if (maxDepth < 1) return [];
  const node = (name: string, child: DataType, nullability?: string): SchemaNode => ({
    name,
    typeName: typeName(child),
    nullability,
    children: schemaTree(child, maxDepth - 1),
  });
  switch (type.kind) {
    case "struct":
      return type.fields.map((member) => node(member.name, member.type, `nullable = ${member.nullable}`));
    case "array":
      return [node("element", type.element, `containsNull = ${type.containsNull}`)];
    case "map":
      return [
        node("key", type.key),
        node("value", type.value, `valueContainsNull = ${type.valueContainsNull}`),
      ];
    default:
      return [];
  }
}
