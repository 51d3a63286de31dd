import { DamagedData } from "../../values/damaged-data.ts";

/** A Thrift struct, by field id. */
export type ThriftStruct = { readonly [id: number]: ThriftValue | undefined };
export type ThriftValue = boolean | number | string | ThriftStruct | readonly ThriftValue[];

const Kind = {
  true: 1,
  false: 2,
  byte: 3,
  i16: 4,
  i32: 5,
  i64: 6,
  double: 7,
  text: 8,
  list: 9,
  set: 10,
  struct: 12,
};
const LONG_LIST = 15;
const MAX_DEPTH = 64;

/** Reads Thrift's compact protocol, as far as Parquet's footers use it. */
export class ThriftReader {
  readonly #bytes: Buffer;
  #at = 0;
  #depth = 0;
  #isShallow = false;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  /** Of the structs in the field `shallow`, only the scalars are built, and what they nest is passed over. */
  struct(shallow?: number): ThriftStruct {
    if (++this.#depth > MAX_DEPTH) throw damaged();
    const fields: Record<number, ThriftValue> = {};
    let id = 0;
    for (let header = this.#byte(); header !== 0; header = this.#byte()) {
      id = header >> 4 === 0 ? this.#signed() : id + (header >> 4);
      const kind = header & 15;
      if (this.#depth === 1) this.#isShallow = id === shallow;
      const value = kind <= Kind.false ? kind === Kind.true : this.#value(kind);
      if (!this.#isSkipping) fields[id] = value;
    }
    this.#depth--;
    return fields;
  }

  get #isSkipping(): boolean {
    return this.#isShallow && this.#depth > 2;
  }

  #value(kind: number): ThriftValue {
    switch (kind) {
      case Kind.true:
      case Kind.false:
        return this.#byte() === Kind.true;
      case Kind.byte:
        return this.#byte();
      case Kind.i16:
      case Kind.i32:
      case Kind.i64:
        return this.#signed();
      case Kind.double:
        return this.#bytes.readDoubleLE(this.#advance(8));
      case Kind.text: {
        const start = this.#advance(this.#unsigned());
        return this.#isSkipping ? "" : this.#bytes.toString("utf8", start, this.#at);
      }
      case Kind.list:
      case Kind.set: {
        const header = this.#byte();
        const length = header >> 4 === LONG_LIST ? this.#unsigned() : header >> 4;
        const items: ThriftValue[] = [];
        while (items.length < length) items.push(this.#value(header & 15));
        return items;
      }
      case Kind.struct:
        return this.struct();
      default:
        throw damaged();
    }
  }

  #advance(count: number): number {
    const start = this.#at;
    this.#at += count;
    if (!(this.#at <= this.#bytes.length)) throw damaged();
    return start;
  }

  #byte(): number {
    return this.#bytes[this.#advance(1)]!;
  }

  #unsigned(): number {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.#byte();
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
  }

  #signed(): number {
    const zigzag = this.#unsigned();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }
}

function damaged(): DamagedData {
  return new DamagedData("its Parquet footer is damaged");
}
