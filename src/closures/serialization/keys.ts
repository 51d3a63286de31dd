// Keys are compared by value: two arrays, objects or dates with the same contents are one key.
import { illegalArgument } from "../../plan/errors.ts";
import { showValue } from "../failures.ts";
import { ByteWriter } from "./byte-writer.ts";
import { Serializer } from "./serializer.ts";

export type Pair = readonly [key: unknown, value: unknown];

const scratch = new ByteWriter();
const keyWriter = new Serializer(scratch, { isKey: true });

/** Equal for equal keys. */
export function keyText(key: unknown): string {
  scratch.length = 0;
  keyWriter.write(key);
  return scratch.takeText();
}

function isObject(key: unknown): key is object {
  return typeof key === "object" && key !== null;
}

/** A test for keys that equal this one. */
export function equalTo(key: unknown): (other: unknown) => boolean {
  if (!isObject(key)) return (other) => other === key || Object.is(other, key);
  const text = keyText(key);
  return (other) => isObject(other) && keyText(other) === text;
}

export function asPair(item: unknown): Pair {
  if (Array.isArray(item) && item.length === 2) return item as unknown as Pair;
  throw illegalArgument(
    `This operation needs [key, value] pairs, but an item is ${showValue(item)}. Make pairs with map or keyBy.`,
  );
}

/** Whole numbers below this index a table directly, which is several times quicker than hashing them. */
const DIRECT_KEYS = 1 << 20;

/** Numbers the different keys from 0, as they first appear. */
export class KeyNumbers {
  readonly keys: unknown[] = [];
  /** One more than the number, so that 0 means none. */
  #direct = new Int32Array(0);
  readonly #primitives = new Map<unknown, number>();
  readonly #objects = new Map<unknown, number>();

  numberOf(key: unknown): number {
    if (typeof key === "number" && (key & (DIRECT_KEYS - 1)) === key) {
      if (key >= this.#direct.length) this.#grow(key);
      return (this.#direct[key] ||= this.keys.push(key)) - 1;
    }
    return isObject(key)
      ? this.#find(this.#objects, keyText(key), key)
      : this.#find(this.#primitives, key, key);
  }

  #find(numbers: Map<unknown, number>, identity: unknown, key: unknown): number {
    let number = numbers.get(identity);
    if (number === undefined) numbers.set(identity, (number = this.keys.push(key) - 1));
    return number;
  }

  #grow(key: number): void {
    const larger = new Int32Array(Math.min(2 * key + 64, DIRECT_KEYS));
    larger.set(this.#direct);
    this.#direct = larger;
  }
}

/** A `Map` that compares its keys by value. */
export class ValueMap<Key, Value> extends Map<Key, Value> {
  /** The first of each set of equal objects, which stands for them all. */
  readonly #objects = new Map<string, Key>();

  override get(key: Key): Value | undefined {
    return super.get(this.#standIn(key));
  }

  override has(key: Key): boolean {
    return super.has(this.#standIn(key));
  }

  override set(key: Key, value: Value): this {
    if (!isObject(key)) return super.set(key, value);
    const text = keyText(key);
    if (!this.#objects.has(text)) this.#objects.set(text, key);
    return super.set(this.#objects.get(text)!, value);
  }

  #standIn(key: Key): Key {
    return isObject(key) ? (this.#objects.get(keyText(key)) ?? key) : key;
  }
}

/** Whole numbers and strings go to the partitions that Scala's would. */
export function partitionOfKey(key: unknown, partitions: number): number {
  return partitions === 1 ? 0 : ((hashOf(key) % partitions) + partitions) % partitions;
}

function hashOf(key: unknown): number {
  if (key === null) return 0;
  if (typeof key === "number" && (key | 0) === key) return key;
  const text = typeof key === "string" ? key : keyText(key);
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(at)) | 0;
  return hash;
}
