// Any JavaScript value as bytes, and back. Each value describes itself, so a shuffle may reorder them freely.
import { types as nodeTypes } from "node:util";
import v8 from "node:v8";
import { internalError, KindlingError } from "../../plan/errors.ts";
import { dateOfMicroseconds, microsecondsOfDate } from "../../values/datetime/dates.ts";
import { Decimal } from "../../values/decimal.ts";
import type { Row } from "../../values/row.ts";
import { addedEntriesOf, isRow, namesOf, valuesOf } from "../../values/row.ts";
import { showValue } from "../failures.ts";
import { ByteWriter } from "./byte-writer.ts";
import { findShape, registerClass, shapeOf } from "./shapes.ts";

const enum Tag {
  Null,
  Undefined,
  False,
  True,
  Int,
  Double,
  BigInt,
  Latin1,
  Utf16,
  Array,
  Object,
  /** A row, then an object of the properties that were added to it. */
  Extended,
  Map,
  Set,
  Date,
  Decimal,
  Bytes,
  /** What V8's own serializer knows: typed arrays, regular expressions, errors. */
  Builtin,
}

/** Deeper than this, a value is taken to contain itself. */
const MAX_DEPTH = 500;

export class Serializer {
  readonly #out: ByteWriter;
  readonly #isKey: boolean;

  /** With `isKey`, values that are equal give equal bytes, whatever the order of their parts. */
  constructor(out: ByteWriter, { isKey = false } = {}) {
    this.#out = out;
    this.#isKey = isKey;
  }

  write(value: unknown, depth = 0): void {
    const out = this.#out;
    if (typeof value === "number") return this.#number(value);
    if (typeof value === "string") return this.#string(value);
    if (Array.isArray(value)) return this.#sequence(Tag.Array, value, depth);
    if (value === null) return out.byte(Tag.Null);
    if (typeof value === "object") return this.#object(value, depth);
    if (typeof value === "boolean") return out.byte(value ? Tag.True : Tag.False);
    if (value === undefined) return out.byte(Tag.Undefined);
    if (typeof value !== "bigint") throw notSerializable(showValue(value));
    out.byte(Tag.BigInt);
    this.#string(value.toString());
  }

  #number(value: number): void {
    const isInt = (value | 0) === value && (this.#isKey || !Object.is(value, -0));
    this.#out.byte(isInt ? Tag.Int : Tag.Double);
    if (isInt) this.#out.uint32(value);
    else this.#out.double(Number.isNaN(value) ? NaN : value);
  }

  #string(value: string): void {
    const out = this.#out;
    const start = out.length;
    out.byte(Tag.Latin1);
    out.count(value.length);
    if (out.latin1(value)) return;
    out.length = start;
    out.byte(Tag.Utf16);
    out.count(value.length);
    out.utf16(value);
  }

  #sequence(tag: Tag, items: readonly unknown[], depth: number): void {
    if (depth > MAX_DEPTH) throw notSerializable("A value that contains itself");
    this.#out.byte(tag);
    this.#out.count(items.length);
    for (const item of items) this.write(item, depth + 1);
  }

  #object(value: object, depth: number): void {
    const prototype = Object.getPrototypeOf(value) as object | null;
    if (prototype === Object.prototype) return this.#record(value, prototype, depth);
    if (isRow(value)) return this.#row(value, depth);
    if (value instanceof Map) return this.#collection(Tag.Map, [...value], depth);
    if (value instanceof Set) return this.#collection(Tag.Set, [...value], depth);
    if (value instanceof Decimal) return this.#sequence(Tag.Decimal, this.#partsOf(value), depth);
    if (value instanceof Date && !Number.isNaN(value.getTime())) {
      this.#out.byte(Tag.Date);
      return this.write(microsecondsOfDate(value));
    }
    if (prototype === Uint8Array.prototype) return this.#bytes(Tag.Bytes, value as Uint8Array);
    if (isBuiltin(value)) return this.#bytes(Tag.Builtin, v8.serialize(value));
    if (!holdsOnlyProperties(value)) throw notSerializable(showValue(value));
    this.#record(value, prototype, depth);
  }

  #record(value: object, prototype: object | null, depth: number): void {
    const keys = this.#isKey ? Object.keys(value).sort() : Object.keys(value);
    this.#header(registerClass(prototype), keys, depth);
    for (const key of keys) this.write((value as Record<string, unknown>)[key], depth + 1);
  }

  /** Rows are equal if their values are, whatever their names. */
  #row(row: Row, depth: number): void {
    const values = valuesOf(row);
    const names = this.#isKey ? undefined : namesOf(row);
    const added = addedEntriesOf(row);
    if (added.length > 0) this.#out.byte(Tag.Extended);
    this.#header(names ? "row" : "unnamed row", names ?? values.map(() => ""), depth);
    for (const value of values) this.write(value, depth + 1);
    if (added.length > 0) this.write(Object.fromEntries(added), depth + 1);
  }

  #header(kind: string, keys: readonly string[], depth: number): void {
    if (depth > MAX_DEPTH) throw notSerializable("A value that contains itself");
    const { hash, header } = shapeOf(kind, keys);
    this.#out.byte(Tag.Object);
    this.#out.uint32(hash);
    this.#out.count(header.length);
    this.#out.bytes(header);
  }

  #collection(tag: Tag, items: readonly unknown[], depth: number): void {
    if (!this.#isKey) return this.#sequence(tag, items, depth);
    const texts = items.map((item) => {
      const start = this.#out.length;
      this.write(item, depth + 1);
      return this.#out.takeText(start);
    });
    this.#sequence(tag, texts.sort(), depth);
  }

  /** As keys, 1.5 and 1.50 are one. */
  #partsOf({ unscaled, scale }: Decimal): [bigint, number] {
    let parts: [bigint, number] = [unscaled, scale];
    while (this.#isKey && parts[1] > 0 && parts[0] % 10n === 0n) parts = [parts[0] / 10n, parts[1] - 1];
    return parts;
  }

  #bytes(tag: Tag, bytes: Uint8Array): void {
    this.#out.byte(tag);
    this.#out.count(bytes.length);
    this.#out.bytes(bytes);
  }
}

function isBuiltin(value: object): boolean {
  return (
    ArrayBuffer.isView(value) ||
    [ArrayBuffer, RegExp, Error, Date].some((builtin) => value instanceof builtin) ||
    nodeTypes.isBoxedPrimitive(value)
  );
}

/** A promise, an iterator, a URL and their like have a tag, and keep their state where it cannot be read. */
function holdsOnlyProperties(value: object): boolean {
  return !(Symbol.toStringTag in value) || Object.keys(value).length > 0;
}

function notSerializable(what: string): KindlingError {
  return new KindlingError(
    "NOT_SERIALIZABLE",
    `${what} cannot be an item of an RDD, since it cannot be copied. Use values, arrays and objects; spread an iterator into an array.`,
  );
}

export class Deserializer {
  readonly #bytes: Buffer;
  readonly #view: DataView;
  #at = 0;

  constructor({ buffer, byteOffset, byteLength }: Uint8Array) {
    this.#bytes = Buffer.from(buffer, byteOffset, byteLength);
    this.#view = new DataView(buffer, byteOffset, byteLength);
  }

  get isDone(): boolean {
    return this.#at >= this.#bytes.length;
  }

  read(): unknown {
    const tag: Tag | undefined = this.#bytes[this.#at++];
    switch (tag) {
      case Tag.Null:
        return null;
      case Tag.Undefined:
        return undefined;
      case Tag.False:
      case Tag.True:
        return tag === Tag.True;
      case Tag.Int:
        return this.#view.getInt32(this.#skip(4));
      case Tag.Double:
        return this.#view.getFloat64(this.#skip(8));
      case Tag.BigInt:
        return BigInt(this.read() as string);
      case Tag.Latin1:
        return this.#latin1(this.#count());
      case Tag.Utf16:
        return this.#bytes.toString("utf16le", this.#skip(this.#count() * 2), this.#at);
      case Tag.Array:
        return this.#values(this.#count());
      case Tag.Object:
        return this.#object();
      case Tag.Extended:
        return Object.assign(this.read() as object, this.read());
      case Tag.Map:
        return new Map(this.#values(this.#count()) as [unknown, unknown][]);
      case Tag.Set:
        return new Set(this.#values(this.#count()));
      case Tag.Date:
        return dateOfMicroseconds(this.read() as bigint);
      case Tag.Decimal:
        return new Decimal(...(this.#values(this.#count()) as [bigint, number]));
      case Tag.Bytes:
        return this.#copyOfBytes();
      case Tag.Builtin:
        return v8.deserialize(this.#copyOfBytes());
      default:
        throw internalError("A serialized item is damaged.");
    }
  }

  /** Moves past some bytes, and gives their start. */
  #skip(length: number): number {
    this.#at += length;
    return this.#at - length;
  }

  #count(): number {
    let count = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.#bytes[this.#at++]!;
      count |= (byte & 0x7f) << shift;
      if (byte < 0x80) return count;
    }
  }

  #values(count: number): unknown[] {
    const values = new Array<unknown>(count);
    for (let at = 0; at < count; at++) values[at] = this.read();
    return values;
  }

  /** A call into Node costs more than joining a few characters. */
  #latin1(length: number): string {
    const start = this.#skip(length);
    if (length > 12) return this.#bytes.toString("latin1", start, this.#at);
    let text = "";
    for (let at = start; at < this.#at; at++) text += String.fromCharCode(this.#bytes[at]!);
    return text;
  }

  #object(): object {
    const hash = this.#view.getUint32(this.#skip(4));
    const length = this.#count();
    const shape = findShape(hash, this.#bytes, this.#skip(length), length);
    return shape.make(this.#values(shape.size));
  }

  #copyOfBytes(): Uint8Array {
    return new Uint8Array(this.#bytes.subarray(this.#skip(this.#count()), this.#at));
  }
}

export function serialize(values: Iterable<unknown>): Uint8Array {
  const out = new ByteWriter();
  const serializer = new Serializer(out);
  for (const value of values) serializer.write(value);
  return out.takeBytes();
}

/** Gives a new copy of the value at each call, as a fold needs of its zero. */
export function copier(value: unknown): () => unknown {
  if (typeof value !== "object" || value === null) return () => value;
  const bytes = serialize([value]);
  return () => new Deserializer(bytes).read();
}
