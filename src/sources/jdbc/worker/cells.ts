// From a database's text to Spark's values.
import { lengthLimitOf } from "../../../plan/column-metadata.ts";
import type { DataType, DecimalType } from "../../../plan/data-type.ts";
import { KindlingError } from "../../../plan/errors.ts";
import { quoteName } from "../../../plan/names.ts";
import { simpleString } from "../../../plan/type-text.ts";
import type { Value } from "../../../plan/value.ts";
import { timeZoneOf } from "../../../values/datetime/time-zones.ts";
import { FormatOptions } from "../../../values/format-options.ts";
import { fitDecimal, parseJavaDecimal } from "../../../values/java-numbers.ts";
import type { Endpoint } from "../endpoint.ts";
import type { RemoteColumn } from "../messages.ts";
import { readsZeroDatesAsNull } from "../mysql/types.ts";
import type { ArrayText } from "../postgres/copy-text.ts";
import { parseArray } from "../postgres/copy-text.ts";
import { datetimeParser } from "./datetimes.ts";

/** Gives `undefined` for text that is no value of the type. */
type Parser = (text: string) => Value | undefined;

const INTEGER_BITS = { byte: 8, short: 16, integer: 32, long: 64 };
const SHOWN_CHARACTERS = 40;

export function cellReader(column: RemoteColumn, endpoint: Endpoint): (cell: string | Buffer) => Value {
  const parse = parserFor(column.type, column, endpoint);
  const isBinary = column.type.kind === "binary";
  return (cell) => {
    if (isBinary && typeof cell !== "string") return cell;
    const text = cell.toString();
    const value = parse(text);
    if (value === undefined) throw unreadable(text, column);
    return value;
  };
}

function unreadable(text: string, { name, type }: RemoteColumn): KindlingError {
  const isTooLarge = type.kind === "decimal" && Number.isFinite(Number(text));
  const remedy = text.startsWith("0000-00-00")
    ? "Set zeroDateTimeBehavior to CONVERT_TO_NULL"
    : "Choose another type with the option customSchema";
  return new KindlingError(
    isTooLarge ? "NUMERIC_VALUE_OUT_OF_RANGE.WITHOUT_SUGGESTION" : "FAILED_JDBC.UNCLASSIFIED",
    `${JSON.stringify(text.slice(0, SHOWN_CHARACTERS))} in ${quoteName(name)} is not a valid ${simpleString(type)}. ${remedy}.`,
  );
}

function parserFor(type: DataType, column: RemoteColumn, endpoint: Endpoint): Parser {
  switch (type.kind) {
    case "string": {
      const limit = lengthLimitOf(column);
      return limit?.isPadded
        ? (text) => text + " ".repeat(Math.max(limit.length - [...text].length, 0))
        : String;
    }
    case "boolean":
      return parseBoolean;
    case "byte":
    case "short":
    case "integer": {
      const bound = 2 ** (INTEGER_BITS[type.kind] - 1);
      return (text) => {
        const value = Math.trunc(Number(text));
        return value >= -bound && value < bound && text !== "" ? value : undefined;
      };
    }
    case "long":
      return parseLong;
    case "float":
    case "double":
      return (text) => (text === "NaN" ? NaN : definedNumber(text));
    case "decimal":
      return decimalParser(type);
    case "binary":
      return endpoint.vendor === "postgres" ? parseBytes : (text) => Buffer.from(text);
    case "date":
    case "timestamp":
    case "timestampNtz": {
      const parse = datetimeParser(type.kind, column.spelling, timeZoneOf(endpoint.timeZone));
      if (endpoint.vendor !== "mysql" || !readsZeroDatesAsNull(new FormatOptions(endpoint.options)))
        return parse;
      return (text) => (text.startsWith("0000-00-00") ? null : parse(text));
    }
    case "array":
      return arrayParser(type, column, endpoint);
    default:
      return () => undefined;
  }
}

/** MySQL's Java driver takes -1 for true, and other negative numbers for false. */
function parseBoolean(text: string): boolean | undefined {
  if (/^(t|true|y|yes)$/i.test(text)) return true;
  if (/^(f|false|n|no)$/i.test(text)) return false;
  const number = definedNumber(text);
  return number === undefined ? undefined : number > 0 || number === -1;
}

function definedNumber(text: string): number | undefined {
  const value = Number(text);
  return Number.isNaN(value) || text === "" ? undefined : value;
}

function parseLong(text: string): bigint | undefined {
  const value = definedNumber(text);
  if (Number.isSafeInteger(value) && !text.includes(".")) return BigInt(value!);
  const whole = /^(-?\d+)(?:\.\d*)?$/.exec(text)?.[1];
  return whole !== undefined && BigInt.asIntN(64, BigInt(whole)) === BigInt(whole)
    ? BigInt(whole)
    : undefined;
}

function decimalParser(type: DecimalType): Parser {
  const fraction = type.scale > 0 ? String.raw`\.\d{${type.scale}}` : "";
  const exact = new RegExp(
    String.raw`^-?\d{${Math.min(type.precision - type.scale, 1)},${type.precision - type.scale}}${fraction}$`,
  );
  return (text) =>
    exact.test(text) ? BigInt(text.replace(".", "")) : fitDecimal(parseJavaDecimal(text), type);
}

/** A string of bits is read as the characters 0 and 1. */
function parseBytes(text: string): Buffer {
  return text.startsWith("\\x") ? Buffer.from(text.slice(2), "hex") : Buffer.from(text);
}

/** PostgreSQL does not hold an array to its declared dimensions, so a value may not fit. */
function arrayParser(type: DataType, column: RemoteColumn, endpoint: Endpoint): Parser {
  const readerOf = (held: DataType): ((item: ArrayText[number]) => Value | undefined) => {
    if (held.kind !== "array") {
      const parse = parserFor(held, column, endpoint);
      return (item) => (typeof item === "string" ? parse(item) : undefined);
    }
    const read = readerOf(held.element);
    return (item) => {
      if (typeof item === "string") return undefined;
      const values = item!.map((element) => (element === null ? null : read(element)));
      return values.includes(undefined) ? undefined : (values as Value[]);
    };
  };
  const read = readerOf(type);
  return (text) => read(parseArray(text));
}
