import { inspect } from "node:util";
import type { DataType, DecimalType, Field, MapType, StructType } from "../plan/data-type.ts";
import { KindlingError } from "../plan/errors.ts";
import { quoteName } from "../plan/names.ts";
import { simpleString } from "../plan/type-text.ts";
import type { Value } from "../plan/value.ts";
import { NANOS_PER_MICRO } from "./datetime/calendar.ts";
import { dateOfDays, daysOfDate, microsecondsOfDate } from "./datetime/dates.ts";
import { parseNanoTimestamp, parseTime } from "./datetime/parsing.ts";
import { Decimal } from "./decimal.ts";
import { tryParseJson } from "./json/paths.ts";
import { addedEntriesOf, isRow, namesOf, valuesOf } from "./row.ts";
import { encodeVariant } from "./variant/encoding.ts";
import { variantOfJson } from "./variant/text.ts";

/** Turns a user's value into an exact one, or throws. It never cuts a value or turns it into null. */
export type Converter = (value: unknown) => Value;

/** Gives `undefined` for a value that does not fit. */
type Attempt = (value: NonNullable<unknown>) => Value | undefined;

export interface Conversion {
  readonly timeZone: string;
  /** Ends the error for a value that does not fit. */
  readonly remedy: string;
  /** For a type that was inferred: a value that it would round, or hold without some fields, does not fit. */
  readonly isExact?: boolean;
}

export function converterFor({ name, type, nullable }: Field, conversion: Conversion): Converter {
  const attempt = attemptFor(type, name, conversion);
  return (value) => {
    if (value === null || value === undefined) {
      if (nullable) return null;
      if (type.kind === "struct" && (name === "" || conversion.isExact)) {
        throw new KindlingError(
          "FIELD_NOT_NULLABLE",
          "A whole row cannot be null. Filter it out, or use flatMap.",
        );
      }
      throw new KindlingError(
        "FIELD_NOT_NULLABLE",
        `${quoteName(name)} cannot be null. ${conversion.remedy}`,
      );
    }
    const converted = attempt(value);
    if (converted !== undefined) return converted;
    const shown = inspect(value, { depth: 1, breakLength: Infinity, maxStringLength: 60, maxArrayLength: 8 });
    throw new KindlingError(
      "FIELD_DATA_TYPE_UNACCEPTABLE",
      `${quoteName(name)} is ${simpleString(type)}, which cannot hold ${shown}. ${conversion.remedy}`,
    );
  };
}

function attemptFor(type: DataType, name: string, conversion: Conversion): Attempt {
  switch (type.kind) {
    case "null":
      return () => undefined;
    case "boolean":
      return (value) => (typeof value === "boolean" ? value : undefined);
    case "byte":
      return smallInteger(8);
    case "short":
      return smallInteger(16);
    case "integer":
    case "yearMonthInterval":
      return smallInteger(32);
    case "long":
    case "dayTimeInterval":
      return toLong;
    case "float":
      return (value) => (isNumber(value) ? Math.fround(Number(value)) : undefined);
    case "double":
      return (value) => {
        const isRounded = conversion.isExact && typeof value === "bigint" && !isSameNumber(value);
        return isNumber(value) && !isRounded ? Number(value) : undefined;
      };
    case "decimal":
      return (value) => toUnscaled(value, type, conversion);
    case "string":
      return (value) => (typeof value === "string" ? value : undefined);
    case "binary":
      return (value) => (value instanceof Uint8Array ? value : undefined);
    case "date":
      return (value) => {
        if (!isValidDate(value)) return undefined;
        const days = daysOfDate(value, conversion.timeZone);
        return conversion.isExact && dateOfDays(days).getTime() !== value.getTime() ? undefined : days;
      };
    case "timestamp":
    case "timestampNtz":
      return (value) => (isValidDate(value) ? microsecondsOfDate(value) : undefined);
    case "timestampLtzNanos":
    case "timestampNtzNanos":
      return (value) => {
        if (typeof value === "string") return parseNanoTimestamp(value, type, conversion.timeZone);
        return isValidDate(value) ? microsecondsOfDate(value) * NANOS_PER_MICRO : undefined;
      };
    case "time":
      return toTime;
    case "calendarInterval":
      return toCalendarInterval;
    case "variant":
      return toVariant;
    case "array": {
      const convert = converterFor(
        { name: `${name}[]`, type: type.element, nullable: type.containsNull },
        conversion,
      );
      return (value) => (isList(value) ? Array.from(value, (element) => convert(element)) : undefined);
    }
    case "map":
      return mapAttempt(type, name, conversion);
    case "struct":
      return structAttempt(type, name, conversion);
  }
}

function isNumber(value: unknown): value is number | bigint | Decimal {
  return typeof value === "number" || typeof value === "bigint" || value instanceof Decimal;
}

function isSameNumber(value: bigint): boolean {
  return Number.isFinite(Number(value)) && BigInt(Number(value)) === value;
}

function isValidDate(value: unknown): value is Date {
  return value instanceof Date && !Number.isNaN(value.getTime());
}

function isList(value: unknown): value is Iterable<unknown> {
  return (
    Array.isArray(value) || value instanceof Set || (ArrayBuffer.isView(value) && Symbol.iterator in value)
  );
}

/** An object whose properties are its data. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  return !(
    isList(value) ||
    value instanceof Map ||
    value instanceof Date ||
    value instanceof Decimal ||
    value instanceof Promise
  );
}

function smallInteger(bits: number): Attempt {
  const limit = 2 ** (bits - 1);
  return (value) => {
    const number = typeof value === "bigint" ? Number(value) : value;
    return typeof number === "number" && Number.isInteger(number) && number >= -limit && number < limit
      ? number
      : undefined;
  };
}

function toLong(value: unknown): bigint | undefined {
  const whole = typeof value === "number" && Number.isInteger(value) ? BigInt(value) : value;
  return typeof whole === "bigint" && BigInt.asIntN(64, whole) === whole ? whole : undefined;
}

/** Rounds to the type's scale, as Spark does. */
function toUnscaled(
  value: unknown,
  { precision, scale }: DecimalType,
  { isExact }: Conversion,
): bigint | undefined {
  const isDecimalText = typeof value === "string" && /^[+-]?(\d+\.?\d*|\.\d+)$/.test(value);
  if (!isDecimalText && !(isNumber(value) && Number.isFinite(Number(value)))) return undefined;
  const given = value instanceof Decimal ? value : new Decimal(value);
  const decimal = given.withScale(scale);
  if (isExact && decimal.withScale(given.scale).unscaled !== given.unscaled) return undefined;
  return decimal.precision <= precision ? decimal.unscaled : undefined;
}

function toTime(value: unknown): bigint | undefined {
  const isTime = typeof value === "string" && /^\d\d:\d\d(:\d\d(\.\d{1,9})?)?$/.test(value);
  return isTime ? parseTime(value) : undefined;
}

/** A variant is JSON text in JavaScript. */
function toVariant(value: unknown): Uint8Array | undefined {
  const node = typeof value === "string" ? tryParseJson(value, {}) : undefined;
  return node === undefined ? undefined : encodeVariant(variantOfJson(node));
}

function toCalendarInterval(value: unknown): Value | undefined {
  if (!isRecord(value)) return undefined;
  const parts = [
    smallInteger(32)(value.months ?? 0),
    smallInteger(32)(value.days ?? 0),
    toLong(value.microseconds ?? 0),
  ];
  return parts.every((part) => part !== undefined) ? parts : undefined;
}

function mapAttempt(
  { key, value: item, valueContainsNull }: MapType,
  name: string,
  conversion: Conversion,
): Attempt {
  const convertKey = converterFor({ name: `${name}.key`, type: key, nullable: false }, conversion);
  const convertItem = converterFor(
    { name: `${name}.value`, type: item, nullable: valueContainsNull },
    conversion,
  );
  return (value) => {
    if (!(value instanceof Map || isRecord(value))) return undefined;
    const entries: [unknown, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
    return entries.map(([each, held]) => [convertKey(each), convertItem(held)]);
  };
}

/** An array is read by position, and an object by name. A `Row` is read by name if it has all the names. */
function structAttempt({ fields }: StructType, name: string, conversion: Conversion): Attempt {
  const prefix = name === "" ? "" : `${name}.`;
  const converters = fields.map((member) =>
    converterFor({ ...member, name: prefix + member.name }, conversion),
  );
  const known = new Set(fields.map((member) => member.name));
  const isByName = new WeakMap<readonly string[], boolean>();
  const hasAllNames = (names: readonly string[]): boolean => {
    if (!isByName.has(names)) {
      isByName.set(
        names,
        new Set(names).size === names.length && fields.every((member) => names.includes(member.name)),
      );
    }
    return isByName.get(names)!;
  };
  return (value) => {
    const names = isRow(value) ? namesOf(value) : undefined;
    const isByPosition = isRow(value) && !(names && hasAllNames(names)) && addedEntriesOf(value).length === 0;
    const positional: unknown = isByPosition ? valuesOf(value) : value;
    if (Array.isArray(positional)) {
      return positional.length === fields.length
        ? converters.map((convert, at) => convert(positional[at]))
        : undefined;
    }
    if (!isRecord(value)) return undefined;
    if (conversion.isExact && Object.keys(value).some((key) => !known.has(key))) return undefined;
    return converters.map((convert, at) => convert(propertyOf(value, fields[at]!.name)));
  };
}

/** A getter of a class counts, but what every object inherits, such as `constructor`, does not. */
function propertyOf(record: Record<string, unknown>, name: string): unknown {
  return name in Object.prototype && !Object.hasOwn(record, name) ? undefined : record[name];
}
