import { KindlingError } from "../plan/errors.ts";
import { nearestNames, quoteName } from "../plan/names.ts";
import type { Decimal } from "./decimal.ts";

/** The property under which a row holds each column, in order. */
const KEYS = Symbol("keys");
/** The columns' names. A row made by `Row(...)` has none. */
const NAMES = Symbol("names");

/** What a row can do. A column that has the name of one of these methods hides it. */
export class RowMethods {
  declare readonly [KEYS]: readonly (string | symbol)[];
  declare readonly [NAMES]: readonly string[] | undefined;

  /** The value at a position from 0, or of the column with this name. */
  get(column: number | string): unknown {
    return valueAt(this, column);
  }

  /** Like `get`, typed as you say. */
  getAs<Type>(column: number | string): Type {
    return valueAt(this, column) as Type;
  }

  isNullAt(column: number | string): boolean {
    return valueAt(this, column) === null;
  }

  /** Whether any column is null. */
  anyNull(): boolean {
    return valuesOf(this).includes(null);
  }

  fieldIndex(name: string): number {
    return indexOfName(this, name);
  }

  /** The number of columns. */
  size(): number {
    return this[KEYS].length;
  }

  /** The values in order. */
  toSeq(): unknown[] {
    return valuesOf(this);
  }

  mkString(separator = ""): string {
    return valuesOf(this).map(String).join(separator);
  }

  getBoolean(column: number | string): boolean {
    return present(this, column) as boolean;
  }

  getByte(column: number | string): number {
    return present(this, column) as number;
  }

  getShort(column: number | string): number {
    return present(this, column) as number;
  }

  getInt(column: number | string): number {
    return present(this, column) as number;
  }

  /** A `number`, or a `bigint` beyond ±2^53. */
  getLong(column: number | string): number | bigint {
    return present(this, column) as number | bigint;
  }

  getFloat(column: number | string): number {
    return present(this, column) as number;
  }

  getDouble(column: number | string): number {
    return present(this, column) as number;
  }

  getString(column: number | string): string | null {
    return valueAt(this, column) as string | null;
  }

  getDecimal(column: number | string): Decimal | null {
    return valueAt(this, column) as Decimal | null;
  }

  getDate(column: number | string): Date | null {
    return valueAt(this, column) as Date | null;
  }

  getTimestamp(column: number | string): Date | null {
    return valueAt(this, column) as Date | null;
  }

  getSeq<Element>(column: number | string): Element[] | null {
    return valueAt(this, column) as Element[] | null;
  }

  getList<Element>(column: number | string): Element[] | null {
    return valueAt(this, column) as Element[] | null;
  }

  getMap<Key, Item>(column: number | string): Map<Key, Item> | null {
    return valueAt(this, column) as Map<Key, Item> | null;
  }

  getStruct(column: number | string): Row | null {
    return valueAt(this, column) as Row | null;
  }

  toString(): string {
    return `[${valuesOf(this).map(String).join(",")}]`;
  }

  [Symbol.iterator](): Iterator<unknown> {
    return valuesOf(this)[Symbol.iterator]();
  }
}

/** A row has one own property for each column. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a DataFrame's columns are typed only at run time
export type Row = RowMethods & Record<string, any>;

interface RowFactory {
  (...values: unknown[]): Row;
  new (...values: unknown[]): Row;
}

const positionalMakers = new Map<number, RowMaker>();

/** `Row(1, "a")`: a row whose columns get their names from the schema that it is used with. */
export const Row = function Row(...values: unknown[]): Row {
  let make = positionalMakers.get(values.length);
  if (!make) {
    const keys = values.map((_, at) => `_${at + 1}`);
    positionalMakers.set(values.length, (make = makerOf(keys, undefined)));
  }
  return make(
    values.map((value) => [value ?? null]),
    0,
  );
} as RowFactory;
Row.prototype = RowMethods.prototype;

/** Makes the row at `index` of columns that are held as arrays. */
export type RowMaker = (columns: readonly (readonly unknown[])[], index: number) => Row;

/** Where a name repeats, its property holds the first such column, and `get` reaches the others. */
export function rowMaker(names: readonly string[]): RowMaker {
  const signature = JSON.stringify(names);
  let make = namedMakers.get(signature);
  if (namedMakers.size > MAX_MAKERS) namedMakers.clear();
  if (!make) namedMakers.set(signature, (make = newRowMaker(names)));
  return make;
}

/** Rows of one shape share a class from query to query, which keeps the functions that read them fast. */
const namedMakers = new Map<string, RowMaker>();
const MAX_MAKERS = 1000;

function newRowMaker(names: readonly string[]): RowMaker {
  const seen = new Set(["__proto__"]);
  const keys = names.map((name) => {
    const key = seen.has(name) ? Symbol(name) : name;
    seen.add(name);
    return key;
  });
  return makerOf(keys, names);
}

function makerOf(keys: readonly (string | symbol)[], names: readonly string[] | undefined): RowMaker {
  // Code for this very shape makes rows several times faster than a loop over the keys.
  const assignments = keys.map((key, at) => {
    const property = typeof key === "string" ? JSON.stringify(key) : `keys[${at}]`;
    return `this[${property}] = columns[${at}][index];`;
  });
  const source = `return class Row extends Base { constructor(columns, index) { super(); ${assignments.join(" ")} } }`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- names enter the code only as JSON strings
  const define = new Function("Base", "keys", source) as (
    base: typeof RowMethods,
    held: typeof keys,
  ) => { new (...args: Parameters<RowMaker>): Row; prototype: Row };
  const Shaped = define(RowMethods, keys);
  Object.defineProperties(Shaped.prototype, { [KEYS]: { value: keys }, [NAMES]: { value: names } });
  return (columns, index) => new Shaped(columns, index);
}

export function isRow(value: unknown): value is Row {
  return value instanceof RowMethods;
}

export function namesOf(row: RowMethods): readonly string[] | undefined {
  return row[NAMES];
}

export function valuesOf(row: RowMethods): unknown[] {
  return row[KEYS].map((key): unknown => Reflect.get(row, key));
}

/** The properties that a function has set on a row, beyond its columns. */
export function addedEntriesOf(row: RowMethods): [string, unknown][] {
  const own = Object.keys(row);
  const keys = row[KEYS];
  if (own.length === keys.length && own.at(-1) === keys.at(-1)) return [];
  return own.filter((key) => !keys.includes(key)).map((key) => [key, Reflect.get(row, key)]);
}

function valueAt(row: RowMethods, column: number | string): unknown {
  const key = row[KEYS][typeof column === "string" ? indexOfName(row, column) : column];
  if (key !== undefined) return Reflect.get(row, key);
  throw new KindlingError(
    "INVALID_ARRAY_INDEX",
    `The row has ${row[KEYS].length} columns, so there is none at ${column}. Positions count from 0.`,
  );
}

function indexOfName(row: RowMethods, name: string): number {
  const names = row[NAMES] ?? [];
  const at = names.indexOf(name);
  if (at >= 0) return at;
  const remedy =
    names.length > 0
      ? `Did you mean ${nearestNames(name, names, 3).map(quoteName).join(", ")}?`
      : "Use a position.";
  throw new KindlingError("FIELD_NOT_FOUND", `The row has no column ${quoteName(name)}. ${remedy}`);
}

function present(row: RowMethods, column: number | string): unknown {
  const value = valueAt(row, column);
  if (value !== null) return value;
  throw new KindlingError(
    "ROW_VALUE_IS_NULL",
    `The value at ${column} is null. Check with isNullAt, or use get.`,
  );
}
