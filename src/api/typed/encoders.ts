import type { ItemType } from "../../closures/inference/result-types.ts";
import type { Encoding } from "../../plan/closure.ts";
import type { DataType as PlanType, StructType as PlanStruct } from "../../plan/data-type.ts";
import { asColumns, field, types } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import type { Decimal } from "../../values/decimal.ts";
import type { Row } from "../../values/row.ts";
import { isTupleType } from "../../values/to-javascript.ts";
import type { StructType, TypeLike } from "../types.ts";
import { toPlanSchema, toPlanType, wrapSchema } from "../types.ts";

declare const ITEM: unique symbol;

/** The Spark type of a Dataset's items, together with their TypeScript type. */
export class Encoder<Item = unknown> {
  declare readonly [ITEM]?: Item;

  /** @internal */
  constructor(/** @internal Without one, the type is inferred. */ readonly itemType?: ItemType) {}

  /** The columns that hold an item. */
  get schema(): StructType {
    return wrapSchema(asColumns(requireType(this).type));
  }
}

/** What a function gives: an encoder, a type, or a type in SQL such as `"double"` or `"id long, name string"`. */
export type ResultLike<Item = unknown> = Encoder<Item> | TypeLike;

export function itemTypeOf(type: PlanType): ItemType {
  if (type.kind !== "struct") return { type, encoding: { kind: "value" } };
  return { type, encoding: { kind: isTupleType(type) ? "tuple" : "object" } };
}

export function declaredType(given: ResultLike | undefined): ItemType | undefined {
  if (given === undefined) return undefined;
  return given instanceof Encoder ? given.itemType : itemTypeOf(toPlanType(given));
}

function requireType({ itemType }: Encoder): ItemType {
  if (itemType) return itemType;
  throw illegalArgument(
    'This encoder has no schema. Give it one, as in Encoders.product("id long, name string").',
  );
}

function encoderOf<Item>(type: PlanType): Encoder<Item> {
  return new Encoder(itemTypeOf(type));
}

/** Encoders by the names that Spark gives them. */
export const Encoders = {
  BOOLEAN: encoderOf<boolean>(types.boolean),
  BYTE: encoderOf<number>(types.byte),
  SHORT: encoderOf<number>(types.short),
  INT: encoderOf<number>(types.int),
  LONG: encoderOf<number>(types.long),
  FLOAT: encoderOf<number>(types.float),
  DOUBLE: encoderOf<number>(types.double),
  DECIMAL: encoderOf<Decimal>(types.decimal(38, 18)),
  STRING: encoderOf<string>(types.string),
  BINARY: encoderOf<Uint8Array>(types.binary),
  DATE: encoderOf<Date>(types.date),
  TIMESTAMP: encoderOf<Date>(types.timestamp),
  LOCALDATE: encoderOf<Date>(types.date),
  INSTANT: encoderOf<Date>(types.timestamp),
  LOCALDATETIME: encoderOf<Date>(types.timestampNtz),
  scalaBoolean: encoderOf<boolean>(types.boolean),
  scalaByte: encoderOf<number>(types.byte),
  scalaShort: encoderOf<number>(types.short),
  scalaInt: encoderOf<number>(types.int),
  scalaLong: encoderOf<number>(types.long),
  scalaFloat: encoderOf<number>(types.float),
  scalaDouble: encoderOf<number>(types.double),

  /** Arrays with one member for each of these encoders. */
  tuple<Items extends unknown[]>(...members: { [At in keyof Items]: Encoder<Items[At]> }): Encoder<Items> {
    return encoderOf(
      types.struct(members.map((member, at) => field(`_${at + 1}`, requireType(member).type))),
    );
  },

  /** Objects with these fields. Without a schema, the fields are inferred. */
  product<Item>(schema?: StructType | string): Encoder<Item> {
    return schema === undefined ? new Encoder() : encoderOf(toPlanSchema(schema));
  },

  /** Instances of a class, with these fields. Without a schema, the fields are inferred. */
  bean<Item extends object>(
    type: abstract new (...args: never[]) => Item,
    schema?: StructType | string,
  ): Encoder<Item> {
    const encoding = { kind: "object", prototype: type.prototype as object } as const;
    return new Encoder(schema === undefined ? undefined : { type: toPlanSchema(schema), encoding });
  },

  /** Rows of this schema. */
  row(schema: StructType | string): Encoder<Row> {
    return new Encoder({ type: toPlanSchema(schema), encoding: { kind: "row" } });
  },

  /** For an aggregator's buffer, which may be any value. Elsewhere the type is inferred. */
  kryo<Item>(): Encoder<Item> {
    return new Encoder();
  },
};

/** The encoder of the items that a Dataset reads from these columns. */
export function encoderOfItems<Item>(columns: PlanStruct, encoding: Encoding): Encoder<Item> {
  return new Encoder({ type: encoding.kind === "value" ? columns.fields[0]!.type : columns, encoding });
}
