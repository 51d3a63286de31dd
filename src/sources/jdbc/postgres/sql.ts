import type { DataType } from "../../../plan/data-type.ts";
import { isFloating, isNumeric } from "../../../plan/data-type.ts";
import type { Value } from "../../../plan/value.ts";
import type { TimeZone } from "../../../values/datetime/time-zones.ts";
import { textWriter } from "./copy-text.ts";

const COLUMN_TYPES: Partial<Record<DataType["kind"], string>> = {
  boolean: "BOOLEAN",
  byte: "SMALLINT",
  short: "SMALLINT",
  integer: "INTEGER",
  long: "BIGINT",
  float: "FLOAT4",
  double: "FLOAT8",
  string: "TEXT",
  binary: "BYTEA",
  date: "DATE",
  timestamp: "TIMESTAMP WITH TIME ZONE",
  timestampNtz: "TIMESTAMP",
};

export const missingTableState = "42P01";

export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function text(value: string): string {
  const quoted = `'${value.replaceAll("'", "''")}'`;
  return value.includes("\\") ? `E${quoted.replaceAll("\\", "\\\\")}` : quoted;
}

/** A quoted literal takes the type of the column, so a float is compared as a float. */
export function literal(value: NonNullable<Value>, type: DataType, zone: TimeZone): string {
  const spelt = textWriter(type, zone)(value);
  return isNumeric(type) && !isFloating(type) ? spelt : text(spelt);
}

export function columnType(type: DataType): string | undefined {
  if (type.kind === "decimal") return `NUMERIC(${type.precision},${type.scale})`;
  if (type.kind !== "array") return COLUMN_TYPES[type.kind];
  const element = columnType(type.element);
  return element && `${element}[]`;
}

export function isolationStatement(level: string): string {
  return `SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL ${level}`;
}
