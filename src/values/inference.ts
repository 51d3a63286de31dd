import { inspect } from "node:util";
import type { DataType, DecimalType, Field } from "../plan/data-type.ts";
import { containsType, field, MAX_PRECISION, MAX_TYPE_DEPTH, types } from "../plan/data-type.ts";
import { KindlingError } from "../plan/errors.ts";
import { quoteName } from "../plan/names.ts";
import { MS_PER_DAY } from "./datetime/dates.ts";
import { Decimal } from "./decimal.ts";
import { isRecord } from "./from-javascript.ts";
import { addedEntriesOf, isRow, namesOf, valuesOf } from "./row.ts";

export interface Inference {
  /** The narrowest type for whole numbers. */
  readonly wholeNumbers: "integer" | "long";
  /** Ends the error for values that have no one type. */
  readonly remedy: string;
  /** More values will follow, so a decimal gets all the digits that it can have. */
  readonly isSample?: boolean;
  /** Arrays of one length whose members have no one type are tuples, and so structs. */
  readonly hasTuples?: boolean;
  /** The types from which a function made the values. */
  readonly inputs?: readonly DataType[];
  /** How many containers the values lie in. */
  readonly depth?: number;
}

type Shape = "boolean" | "number" | "string" | "binary" | "date" | "array" | "map" | "struct";

/** The one type that holds all the values. `name` says in errors whose they are. */
export function inferType(values: readonly unknown[], name: string, inference: Inference): DataType {
  const { depth = 0 } = inference;
  if (depth <= MAX_TYPE_DEPTH) return typeOfValues(values, name, { ...inference, depth: depth + 1 });
  throw new KindlingError(
    "SCHEMA_TOO_DEEP",
    `${quoteName(name.split(/[.[]/, 1)[0]!)} is nested more than ${MAX_TYPE_DEPTH} levels deep, or contains itself. Leave it out, or make it a string.`,
  );
}

function typeOfValues(values: readonly unknown[], name: string, inference: Inference): DataType {
  const present = values.filter((value) => value !== null && value !== undefined);
  if (present.length === 0) return types.null;
  const shape = shapeOf(present[0]);
  const odd = present.find((value) => shapeOf(value) !== shape);
  if (!shape || odd !== undefined) {
    const show = (value: unknown): string =>
      inspect(value, { depth: 0, breakLength: Infinity, maxStringLength: 40 });
    const problem = shape
      ? `both ${show(present[0])} and ${show(odd)}`
      : `${show(present[0])}, which has no Spark type`;
    throw new KindlingError(
      "CANNOT_INFER_TYPE_FOR_FIELD",
      `${quoteName(name)} holds ${problem}. ${inference.remedy}`,
    );
  }
  switch (shape) {
    case "boolean":
    case "string":
    case "binary":
      return types[shape];
    case "date":
      return typeOfDates(present as Date[], inference);
    case "number":
      return numberType(present as (number | bigint | Decimal)[], inference);
    case "array": {
      const elements = (present as Iterable<unknown>[]).flatMap((list) => [...list]);
      const isTuple = (list: unknown): boolean =>
        Array.isArray(list) && list.length * present.length === elements.length;
      if (inference.hasTuples && present.every(isTuple) && !haveOneType(elements)) {
        return types.struct(inferFields(present, `${name}.`, inference));
      }
      return types.array(inferType(elements, `${name}[]`, inference));
    }
    case "map": {
      const maps = present as Map<unknown, unknown>[];
      const keys = maps.flatMap((map) => [...map.keys()]);
      const items = maps.flatMap((map) => [...map.values()]);
      return types.map(
        inferType(keys, `${name}.key`, inference),
        inferType(items, `${name}.value`, inference),
      );
    }
    case "struct":
      return types.struct(inferFields(present, `${name}.`, inference));
  }
}

/** Whether the values are all of one kind, nulls aside. */
export function haveOneType(values: readonly unknown[]): boolean {
  const present = values.filter((value) => value !== null && value !== undefined);
  return present.every((value) => shapeOf(value) === shapeOf(present[0]));
}

/** A `Date` does not tell its type, so the types that went in decide. Dates must all be midnights in UTC. */
function typeOfDates(dates: readonly Date[], { inputs = [] }: Inference): DataType {
  const wentIn = (kind: DataType["kind"]): boolean =>
    inputs.some((input) => containsType(input, (type) => type.kind === kind));
  if (wentIn("date") && dates.every((date) => date.getTime() % MS_PER_DAY === 0)) return types.date;
  return wentIn("timestampNtz") && !wentIn("timestamp") ? types.timestampNtz : types.timestamp;
}

/** The fields of objects, `Row`s or tuples, in the order in which they first appear. */
export function inferFields(records: readonly object[], prefix: string, inference: Inference): Field[] {
  const columns = new Map<string, unknown[]>();
  for (const record of records) {
    for (const [name, value] of entriesOf(record)) {
      const column = columns.get(name);
      if (column) column.push(value);
      else columns.set(name, [value]);
    }
  }
  return [...columns].map(([name, values]) => field(name, inferType(values, prefix + name, inference)));
}

function entriesOf(record: object): (readonly [string, unknown])[] {
  const names = isRow(record) ? namesOf(record) : undefined;
  const positional: unknown = isRow(record) ? valuesOf(record) : record;
  if (!Array.isArray(positional)) return Object.entries(record);
  const entries = positional.map((value: unknown, at) => [names?.[at] ?? `_${at + 1}`, value] as const);
  return isRow(record) ? [...entries, ...addedEntriesOf(record)] : entries;
}

function shapeOf(value: unknown): Shape | undefined {
  if (typeof value === "boolean" || typeof value === "string") return typeof value as Shape;
  if (typeof value === "number" || typeof value === "bigint" || value instanceof Decimal) return "number";
  if (value instanceof Uint8Array) return "binary";
  if (value instanceof Date) return "date";
  if (value instanceof Map) return "map";
  if (isRecord(value)) return "struct";
  return typeof value === "object" && value !== null && Symbol.iterator in value ? "array" : undefined;
}

const INT_LIMIT = 2 ** 31;

function numberType(
  numbers: readonly (number | bigint | Decimal)[],
  { wholeNumbers, isSample }: Inference,
): DataType {
  if (
    numbers.some(
      (value) => typeof value === "number" && (!Number.isSafeInteger(value) || Object.is(value, -0)),
    )
  )
    return types.double;
  const isBeyondLong = (value: unknown): boolean =>
    typeof value === "bigint" && BigInt.asIntN(64, value) !== value;
  if (numbers.some((value) => value instanceof Decimal || isBeyondLong(value))) {
    const type = decimalType(numbers);
    return isSample ? types.decimal(MAX_PRECISION, type.scale) : type;
  }
  const fitsInt = (value: unknown): boolean =>
    typeof value === "number" && value >= -INT_LIMIT && value < INT_LIMIT;
  return wholeNumbers === "integer" && numbers.every(fitsInt) ? types.int : types.long;
}

function decimalType(numbers: readonly (number | bigint | Decimal)[]): DecimalType {
  let [digits, scale] = [0, 0];
  for (const value of numbers) {
    const decimal = value instanceof Decimal ? value : new Decimal(value);
    digits = Math.max(digits, decimal.precision - decimal.scale);
    scale = Math.max(scale, decimal.scale);
  }
  if (digits + scale <= MAX_PRECISION) return types.decimal(digits + scale, scale);
  throw new KindlingError(
    "DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION",
    `A decimal needs ${digits + scale} digits, but Spark's have at most ${MAX_PRECISION}. Round it, or use a double.`,
  );
}
