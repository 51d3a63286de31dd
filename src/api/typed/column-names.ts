// The compile-time checks of a Dataset's columns. Only an object type names its columns; any other allows them all.
import type { Decimal } from "../../values/decimal.ts";
import type { Row } from "../../values/row.ts";
import type { Column, TypedColumn } from "../column.ts";

type NotRecord = readonly unknown[] | Date | Decimal | Uint8Array | ReadonlyMap<unknown, unknown>;

/** The names of an item's fields, or `string` where the type does not tell them. */
export type FieldName<Item> = [Item] extends [NotRecord]
  ? string
  : [Item] extends [object]
    ? string extends keyof Item
      ? string
      : keyof Item & string
    : string;

/** A field, a path into one, a name after a table's, a star, or anything in backticks. */
export type ColumnName<Item> =
  | FieldName<Item>
  | `${FieldName<Item>}.${string}`
  | `${string}.${FieldName<Item> | "*"}`
  | "*"
  | `\`${string}`;

/** Columns or their names, as arguments or in an array. */
export type ColumnsOf<Item> = readonly (Column | ColumnName<Item> | readonly (Column | ColumnName<Item>)[])[];

export type Selected<Item, Name extends string> =
  string extends FieldName<Item> ? Row : Pick<Item, Name & keyof Item>;

export type Dropped<Item, Name extends string> = string extends FieldName<Item> ? Row : Omit<Item, Name>;

/** The types of the columns' values, as a tuple. */
export type ValuesOf<Columns extends readonly Column[]> = {
  -readonly [At in keyof Columns]: Columns[At] extends TypedColumn<infer Type> ? Type : unknown;
};

/** Makes TypeScript take an array that a function writes out for a tuple. */
export type Anything = [unknown, ...unknown[]] | NonNullable<unknown> | null | undefined;
