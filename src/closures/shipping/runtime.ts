// What the client and the executors both have, and so goes by name. Kindling's other functions travel as a user's do.
import { KindlingError } from "../../plan/errors.ts";
import { dateOfMicroseconds } from "../../values/datetime/dates.ts";
import { Decimal } from "../../values/decimal.ts";
import { isRecord } from "../../values/from-javascript.ts";
import { isRow, Row, rowMaker, RowMethods } from "../../values/row.ts";
import { showValue } from "../failures.ts";
import { ItemIterator } from "../item-iterator.ts";
import { Random } from "../random.ts";
import { asPair, keyText, ValueMap } from "../serialization/keys.ts";
import { Deserializer } from "../serialization/serializer.ts";
import { Tally } from "./tallies.ts";

function rowOf(names: string | null, ...values: unknown[]): Row {
  if (names === null) return Row(...values);
  return rowMaker(JSON.parse(names) as string[])(
    values.map((value) => [value]),
    0,
  );
}

function bufferOf(base64: string): ArrayBuffer {
  return new Uint8Array(Buffer.from(base64, "base64")).buffer;
}

function bind(target: (...args: unknown[]) => unknown, receiver: unknown, ...args: unknown[]): unknown {
  return target.bind(receiver, ...args);
}

export const RUNTIME = {
  asPair,
  bind,
  bufferOf,
  dateOfMicroseconds,
  Decimal,
  Deserializer,
  isRecord,
  isRow,
  ItemIterator,
  keyText,
  KindlingError,
  Random,
  RowMethods,
  Row: Row as unknown,
  rowOf,
  showValue,
  Tally,
  ValueMap,
};
