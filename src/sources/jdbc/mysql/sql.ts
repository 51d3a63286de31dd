import type { DataType } from "../../../plan/data-type.ts";
import { KindlingError } from "../../../plan/errors.ts";
import type { Value } from "../../../plan/value.ts";
import type { TimeZone } from "../../../values/datetime/time-zones.ts";
import type { TextWriter } from "../value-texts.ts";
import { plainWriter } from "../value-texts.ts";

const COLUMN_TYPES: Partial<Record<DataType["kind"], string>> = {
  boolean: "BIT(1)",
  byte: "TINYINT",
  short: "SMALLINT",
  integer: "INTEGER",
  long: "BIGINT",
  float: "FLOAT",
  double: "DOUBLE PRECISION",
  string: "LONGTEXT",
  binary: "BLOB",
  date: "DATE",
  timestamp: "TIMESTAMP",
  timestampNtz: "DATETIME",
};

export const missingTableState = "42S02";

export function quote(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

/** Hexadecimal means the same with and without NO_BACKSLASH_ESCAPES. */
export function text(value: string): string {
  if (!/['\\\0]/.test(value)) return `'${value}'`;
  if (!/[\\\0]/.test(value)) return `'${value.replaceAll("'", "''")}'`;
  return `_utf8mb4 X'${Buffer.from(value).toString("hex")}'`;
}

export function literal(value: NonNullable<Value>, type: DataType, zone: TimeZone): string | undefined {
  if (typeof value === "number" && !Number.isFinite(value)) return undefined;
  return literalWriter(type, zone)(value);
}

export function literalWriter(type: DataType, zone: TimeZone): TextWriter {
  const plain = plainWriter(type, zone);
  switch (type.kind) {
    case "string":
      return (value) => text(value as string);
    case "binary":
      return (value) => `X'${plain(value)}'`;
    case "date":
    case "timestamp":
    case "timestampNtz":
      return (value) => `'${plain(value)}'`;
    case "float":
    case "double":
      return (value) => floatingLiteral(value as number);
    default:
      return plain;
  }
}

/** Without an exponent it would be a decimal. */
function floatingLiteral(value: number): string {
  if (Number.isFinite(value)) return value.toExponential();
  throw new KindlingError(
    "FAILED_JDBC.UNCLASSIFIED",
    `MySQL and MariaDB cannot store ${value}. Replace it first, for example with NULL.`,
  );
}

export function columnType(type: DataType): string | undefined {
  return type.kind === "decimal" ? `DECIMAL(${type.precision},${type.scale})` : COLUMN_TYPES[type.kind];
}

export function isolationStatement(level: string): string {
  return `SET SESSION TRANSACTION ISOLATION LEVEL ${level}`;
}
