import type { DataType } from "../../plan/data-type.ts";
import { MAX_PRECISION, types } from "../../plan/data-type.ts";
import type { Value } from "../../plan/value.ts";
import { parseDayTimeInterval, parseYearMonthInterval } from "../../values/datetime/interval-parsing.ts";
import { parseDate, parseDatetime, parseTime, parseTimestampNtz } from "../../values/datetime/parsing.ts";
import {
  fitDecimal,
  parseJavaDecimal,
  parseJavaDouble,
  parseJavaInt,
  parseJavaLong,
} from "../../values/java-numbers.ts";
import type { PartitionName } from "./partition-names.ts";

const DATE = /^\d{4}-\d\d-\d\d$/;
const TIMESTAMP = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d)?$/;
const TIME = /^\d\d:\d\d:\d\d(\.\d{1,6})?$/;
const WHOLE_DIGITS = { integer: 10, long: 20 };

/** The type that Spark gives a partition column with these values. */
export function inferPartitionType(names: readonly PartitionName[]): DataType {
  return names.map(typeOfName).reduce(wider, types.null);
}

function typeOfName({ escaped, value }: PartitionName): DataType {
  if (value === null) return types.null;
  if (parseJavaInt(escaped) !== undefined) return types.int;
  if (parseJavaLong(escaped) !== undefined) return types.long;
  const exact = parseJavaDecimal(escaped);
  if (exact && exact.scale <= 0 && exact.precision - exact.scale <= MAX_PRECISION) {
    return types.decimal(exact.precision - exact.scale, 0);
  }
  if (parseJavaDouble(escaped) !== undefined) return types.double;
  if (DATE.test(escaped) && parseDate(value) !== undefined) return types.date;
  if (TIMESTAMP.test(value) && parseTimestampNtz(value) !== undefined) return types.timestamp;
  return TIME.test(value) && parseTime(value) !== undefined ? types.time() : types.string;
}

/** Where a common type would lose digits, Spark keeps the text. */
function wider(left: DataType, right: DataType): DataType {
  if (left.kind === "null") return right;
  if (right.kind === "null") return left;
  const kinds = [left.kind, right.kind].sort().join(" ");
  if (kinds === "integer long") return types.long;
  if (kinds === "double integer") return types.double;
  if (kinds === "date timestamp") return types.timestamp;
  if (/^decimal (decimal|integer|long)$/.test(kinds))
    return types.decimal(Math.max(digitsOf(left), digitsOf(right)), 0);
  return left.kind === right.kind ? left : types.string;
}

function digitsOf(type: DataType): number {
  return type.kind === "decimal" ? type.precision : WHOLE_DIGITS[type.kind as keyof typeof WHOLE_DIGITS];
}

/** `undefined` where the text is no value of the type. */
export function partitionValue(text: string, type: DataType, timeZone: string): Value | undefined {
  switch (type.kind) {
    case "null":
      return null;
    case "string":
      return text;
    case "binary":
      return new Uint8Array(Buffer.from(text));
    case "boolean":
      return /^(true|false)$/i.test(text) ? text.toLowerCase() === "true" : undefined;
    case "byte":
    case "short":
    case "integer":
      return parseJavaInt(text, type.kind);
    case "long":
      return parseJavaLong(text);
    case "float":
    case "double":
      return parseJavaDouble(text);
    case "decimal":
      return fitDecimal(parseJavaDecimal(text), type);
    case "time":
      return parseTime(text);
    case "yearMonthInterval":
      return parseYearMonthInterval(text, type);
    case "dayTimeInterval":
      return parseDayTimeInterval(text, type);
    default:
      return parseDatetime(text, type, timeZone);
  }
}
