// Spark's types for those of MySQL and MariaDB.
import type { DataType } from "../../../plan/data-type.ts";
import { MAX_PRECISION, types } from "../../../plan/data-type.ts";
import type { FormatOptions } from "../../../values/format-options.ts";
import type { Mapping } from "../columns.ts";
import { ASCII, boundedDecimal, lengthMetadata } from "../columns.ts";
import type { RemoteColumn } from "../messages.ts";
import { quote } from "./sql.ts";

/** A column as the protocol describes it. */
export interface MysqlColumn {
  readonly name: string;
  readonly typeName: string;
  /** For text, in bytes of utf8mb4. */
  readonly length: number;
  readonly decimals: number;
  readonly flags: number;
  readonly characterSet: number;
}

const UNSIGNED_FLAG = 32;
const BINARY_CHARACTER_SET = 63;
const BYTES_PER_CHARACTER = 4;
/** The `decimals` of a double that declares none. */
const FLOATING_POINT = 31;
/** Under a NO PAD collation, a CHAR column does not equal its padded value. */
const ASCII_UNPADDED = /^[\0-\x7f]*(?<! )$/;

const INTEGERS = new Map<string, readonly [signed: DataType, unsigned: DataType]>([
  ["TINY", [types.byte, types.short]],
  ["SHORT", [types.short, types.int]],
  ["INT24", [types.int, types.int]],
  ["LONG", [types.int, types.long]],
  ["LONGLONG", [types.long, types.decimal(20, 0)]],
]);

export function mysqlColumn(column: MysqlColumn, options: FormatOptions): RemoteColumn {
  // The driver would round some numbers as it parsed them, so it is given text.
  const selected = `CAST(${quote(column.name)} AS CHAR)`;
  return { name: column.name, nullable: true, selected, spelling: "plain", ...mappingOf(column, options) };
}

export function readsZeroDatesAsNull(options: FormatOptions): boolean {
  options.refuse("zeroDateTimeBehavior", "EXCEPTION", "CONVERT_TO_NULL", "convertToNull");
  return options.get("zeroDateTimeBehavior")?.toUpperCase() !== "EXCEPTION";
}

function mappingOf(column: MysqlColumn, options: FormatOptions): Mapping {
  const { typeName, length, decimals } = column;
  const compared = quote(column.name);
  const isUnsigned = (column.flags & UNSIGNED_FLAG) !== 0;
  if (typeName === "TINY" && length === 1 && options.flag("tinyInt1isBit", true))
    return { type: types.boolean, compared: `(${compared} > 0 OR ${compared} = -1)` };
  const integer = INTEGERS.get(typeName);
  if (integer) return { type: integer[Number(isUnsigned)]!, compared };
  const wallClock = options.flag("preferTimestampNTZ") ? types.timestampNtz : types.timestamp;
  const dated = { compared, nullTest: `${compared} IS NULL OR CAST(${compared} AS CHAR) LIKE '0000-00-00%'` };
  switch (typeName) {
    case "DECIMAL":
    case "NEWDECIMAL": {
      const precision = length - Number(decimals > 0) - Number(!isUnsigned);
      return {
        type: boundedDecimal(precision, decimals),
        compared: precision <= MAX_PRECISION ? compared : undefined,
      };
    }
    case "FLOAT":
      // The server prints six digits of a float, but compares them all.
      return { type: isUnsigned ? types.double : types.float };
    case "DOUBLE":
      return { type: types.double, compared: decimals >= FLOATING_POINT ? compared : undefined };
    case "BIT":
      if (length > 1) return { type: types.binary, selected: compared };
      return {
        type: types.boolean,
        selected: `CAST(${compared} + 0 AS CHAR)`,
        compared: `(${compared} <> 0)`,
      };
    case "DATE":
    case "NEWDATE":
      return { type: types.date, ...dated };
    case "DATETIME":
      return { type: wallClock, ...dated };
    case "TIMESTAMP":
      return { type: types.timestamp, ...dated };
    case "TIME":
      return { type: wallClock, spelling: "clock" };
    case "YEAR":
      return options.flag("yearIsDateType", true)
        ? { type: types.date, spelling: "year" }
        : { type: types.short };
    case "JSON":
    case "NULL":
      return { type: types.string };
    case "GEOMETRY":
      return { type: types.binary, selected: `CAST(${compared} AS BINARY)` };
    default:
      return column.characterSet === BINARY_CHARACTER_SET
        ? { type: types.binary, selected: compared }
        : textMapping(column);
  }
}

/** Most collations ignore case, accents and trailing spaces, so strings are compared as the bytes of UTF-8. */
function textMapping({ name, typeName, length }: MysqlColumn): Mapping {
  const selected = quote(name);
  const characters = Math.floor(length / BYTES_PER_CHARACTER);
  const bytesOf = (sql: string): string => `CAST(CONVERT(${sql} USING utf8mb4) AS BINARY)`;
  // A literal with a character that the column's set lacks would be an error.
  const text = { type: types.string, selected, compared: bytesOf(selected), indexedTexts: ASCII };
  if (typeName === "VAR_STRING") return { ...text, metadata: lengthMetadata("varchar", characters) };
  if (typeName !== "STRING") return text;
  return {
    ...text,
    metadata: lengthMetadata("char", characters),
    compared: bytesOf(`RPAD(${selected}, ${characters}, ' ')`),
    indexedTexts: ASCII_UNPADDED,
  };
}
