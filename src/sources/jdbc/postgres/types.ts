// Spark's types for PostgreSQL's.
import type { DataType } from "../../../plan/data-type.ts";
import { MAX_PRECISION, types } from "../../../plan/data-type.ts";
import type { Mapping } from "../columns.ts";
import { ASCII, boundedDecimal, lengthMetadata } from "../columns.ts";
import type { RemoteColumn } from "../messages.ts";
import { quote } from "./sql.ts";

/** A column as the catalog describes it. For an array, the type is that of its elements. */
export interface PostgresColumn {
  readonly name: string;
  readonly typeName: string;
  /** `typtype`: "e" for an enum, "c" for a composite. */
  readonly typeKind: string;
  /** The declared length or precision, packed, or -1. */
  readonly modifier: number;
  readonly dimensions: number;
}

export interface MappingRules {
  readonly prefersNtz: boolean;
  readonly isUtf8: boolean;
}

const MODIFIER_HEADER = 4;
const ANY_TEXT = /^/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

/** The types that compare in PostgreSQL as in Spark. Both put NaN last, and take -0.0 for 0.0. */
const ALIKE = new Map<string, DataType>([
  ["bool", types.boolean],
  ["int2", types.short],
  ["int4", types.int],
  ["int8", types.long],
  ["float4", types.float],
  ["float8", types.double],
  ["bytea", types.binary],
  ["date", types.date],
]);

export function postgresColumn(column: PostgresColumn, rules: MappingRules): RemoteColumn {
  const { name, dimensions } = column;
  const basics = { name, nullable: true, selected: quote(name), spelling: "plain" } as const;
  const mapping = mappingOf(column, rules);
  if (dimensions === 0) return { ...basics, ...mapping };
  let { type } = mapping;
  for (let level = 0; level < dimensions; level++) type = types.array(type);
  return { ...basics, type, spelling: mapping.spelling ?? "plain" };
}

function mappingOf({ name, typeName, typeKind, modifier }: PostgresColumn, rules: MappingRules): Mapping {
  const compared = quote(name);
  const alike = ALIKE.get(typeName);
  if (alike) return { type: alike, compared };
  const size = modifier - MODIFIER_HEADER;
  const wallClock = rules.prefersNtz ? types.timestampNtz : types.timestamp;
  // Spark compares the bytes of UTF-8. Another encoding may lack a literal's characters, or order them otherwise.
  const asText = (sql: string, indexedTexts?: RegExp): Mapping => ({
    type: types.string,
    compared: `${sql} COLLATE "C"`,
    comparedTexts: rules.isUtf8 ? undefined : ASCII,
    indexedTexts,
  });
  switch (typeName) {
    case "numeric":
      return numericMapping(size, compared);
    case "oid":
      return { type: types.decimal(20, 0) };
    case "text":
      return asText(compared, ANY_TEXT);
    case "varchar":
      return {
        ...asText(compared, ANY_TEXT),
        metadata: size > 0 ? lengthMetadata("varchar", size) : undefined,
      };
    case "bpchar":
      if (size < 0) return { type: types.string };
      return { ...asText(`rpad(${compared}, ${size})`, ANY_TEXT), metadata: lengthMetadata("char", size) };
    case "uuid":
      return asText(`CAST(${compared} AS text)`, UUID);
    case "timestamp":
      return { type: wallClock, compared };
    case "timestamptz":
      return { type: types.timestamp, spelling: "zoned", compared };
    case "time":
      return { type: wallClock, spelling: "clock" };
    case "timetz":
      return { type: types.timestamp, spelling: "clock" };
    case "bit":
      return { type: modifier === 1 ? types.boolean : types.binary };
    default:
      if (typeKind === "e") return asText(`CAST(${compared} AS text)`);
      // PostgreSQL calls a composite null if all its fields are.
      return {
        type: types.string,
        nullTest: typeKind === "c" ? `CAST(${compared} AS text) IS NULL` : undefined,
      };
  }
}

/** A value that is rounded as it is read cannot be compared in the database. */
function numericMapping(packed: number, compared: string): Mapping {
  if (packed < 0) return { type: types.decimal(MAX_PRECISION, 18) };
  const precision = packed >> 16;
  // The scale is the low eleven bits, with a sign.
  const scale = (packed << 21) >> 21;
  const isExact = Math.max(precision, scale) <= MAX_PRECISION;
  return { type: boundedDecimal(precision, scale), compared: isExact ? compared : undefined };
}
