import type { DataType, Field, StructType } from "../../plan/data-type.ts";
import { field, MAX_PRECISION, types, withPrecision } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName } from "../../plan/names.ts";
import { UNWRAPPED } from "../../plan/scan.ts";
import { sameType } from "../../plan/type-text.ts";
import type { Annotation, SchemaNode } from "./footer.ts";

/** The types for what Parquet leaves open. */
export interface TypeChoices {
  readonly int96: DataType;
  readonly bytes: DataType;
  readonly localTimestamp: DataType;
  /** Of a timestamp in nanoseconds. At 6, they are cut to microseconds. */
  readonly nanosecondPrecision: number;
}

/** What the engine's reader gives. */
export const ENGINE_CHOICES: TypeChoices = {
  int96: types.timestampNtz,
  bytes: types.binary,
  localTimestamp: types.timestampNtz,
  nanosecondPrecision: 6,
};

export function structOf(nodes: readonly SchemaNode[], choices: TypeChoices): StructType {
  return types.struct(nodes.map((node) => field(node.name, fieldType(node, choices))));
}

/** A repeated field outside a list is an array of itself. */
function fieldType(node: SchemaNode, choices: TypeChoices): DataType {
  const type = valueType(node, choices);
  return node.isRepeated ? types.array(type) : type;
}

function valueType(node: SchemaNode, choices: TypeChoices): DataType {
  const type = node.physicalType ? leafType(node, choices) : groupType(node, choices);
  if (type) return type;
  throw new KindlingError(
    "PARQUET_TYPE_ILLEGAL",
    `The Parquet column ${quoteName(node.name)} has a type that Spark lacks. Leave it out with schema().`,
  );
}

function groupType(
  { name, annotation, children, isRepeated }: SchemaNode,
  choices: TypeChoices,
): DataType | undefined {
  const [repeated] = children;
  if (annotation?.kind === "variant") return types.variant;
  if (annotation?.kind === "list" && repeated) {
    // Old writers repeat the element itself, and newer ones a group around it.
    const isElement = repeated.children.length !== 1 || ["array", `${name}_tuple`].includes(repeated.name);
    return types.array(isElement ? valueType(repeated, choices) : fieldType(repeated.children[0]!, choices));
  }
  if (annotation?.kind !== "map") {
    const struct = structOf(children, choices);
    const isUnwrapped = isRepeated && children.length === 1 && choices === ENGINE_CHOICES;
    return isUnwrapped ? types.struct([{ ...struct.fields[0]!, metadata: { [UNWRAPPED]: true } }]) : struct;
  }
  const [key, value] = repeated?.children ?? [];
  return key && value && types.map(fieldType(key, choices), fieldType(value, choices));
}

function leafType({ physicalType, annotation }: SchemaNode, choices: TypeChoices): DataType | undefined {
  if (annotation && annotation.kind !== "null") return annotatedType(annotation, choices);
  const plain = {
    boolean: types.boolean,
    int32: types.int,
    int64: types.long,
    int96: choices.int96,
    float: types.float,
    double: types.double,
    bytes: choices.bytes,
    fixed: types.binary,
  };
  return plain[physicalType!];
}

const INTEGERS: Readonly<Record<number, DataType>> = {
  8: types.byte,
  16: types.short,
  32: types.int,
  64: types.long,
  128: types.decimal(20, 0),
};

function annotatedType(annotation: Annotation, choices: TypeChoices): DataType | undefined {
  switch (annotation.kind) {
    case "string":
    case "date":
      return types[annotation.kind];
    case "bytes":
      return types.binary;
    case "integer":
      return INTEGERS[annotation.isSigned ? annotation.bits : annotation.bits * 2];
    case "decimal":
      return annotation.precision > MAX_PRECISION
        ? undefined
        : types.decimal(annotation.precision, annotation.scale);
    case "timestamp": {
      const type = annotation.isUtc ? types.timestamp : choices.localTimestamp;
      return annotation.unit === "nanos" ? withPrecision(type, choices.nanosecondPrecision) : type;
    }
    case "time":
      if (annotation.isUtc || annotation.unit === "millis") return undefined;
      return types.time(annotation.unit === "nanos" ? 9 : 6);
    default:
      return undefined;
  }
}

/** The kinds that each stored kind can be read as, besides itself and wider decimals. */
const READABLE_AS: Partial<Record<DataType["kind"], readonly DataType["kind"][]>> = {
  boolean: ["null"],
  byte: ["short", "integer", "long", "double"],
  short: ["byte", "integer", "long", "double"],
  integer: ["byte", "short", "long", "double", "date", "yearMonthInterval", "null"],
  long: ["dayTimeInterval"],
  float: ["double"],
  string: ["binary"],
  binary: ["string"],
  date: ["timestampNtz", "integer"],
  timestamp: ["timestampNtz"],
  timestampNtz: ["timestamp"],
};

const DIGITS: Partial<Record<DataType["kind"], number>> = { byte: 10, short: 10, integer: 10, long: 20 };

/** Whether Spark reads a stored type as the wanted one. */
export function isReadableAs(stored: DataType, wanted: DataType): boolean {
  if (sameType(stored, wanted)) return true;
  if (stored.kind === "array" && wanted.kind === "array") return isReadableAs(stored.element, wanted.element);
  if (stored.kind === "map" && wanted.kind === "map") {
    return isReadableAs(stored.key, wanted.key) && isReadableAs(stored.value, wanted.value);
  }
  if (stored.kind === "struct" && wanted.kind === "struct")
    return !firstUnreadable(stored.fields, wanted.fields);
  if (wanted.kind === "decimal") {
    const { precision, scale } =
      stored.kind === "decimal" ? stored : { precision: DIGITS[stored.kind] ?? Infinity, scale: 0 };
    return wanted.scale >= scale && wanted.precision - wanted.scale >= precision - scale;
  }
  return stored.kind === wanted.kind || (READABLE_AS[stored.kind]?.includes(wanted.kind) ?? false);
}

export function firstUnreadable(
  stored: readonly Field[],
  wanted: readonly Field[],
): { stored: Field; wanted: Field } | undefined {
  const byName = new Map(stored.map((column) => [column.name.toLowerCase(), column]));
  for (const column of wanted) {
    const found = byName.get(column.name.toLowerCase());
    if (found && !isReadableAs(found.type, column.type)) return { stored: found, wanted: column };
  }
  return undefined;
}
