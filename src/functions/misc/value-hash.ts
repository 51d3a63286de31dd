import type { DataType } from "../../plan/data-type.ts";
import type { CalendarInterval, MapEntry, Value } from "../../plan/value.ts";
import { splitNanos } from "../../values/datetime/nanoseconds.ts";
import { asBuffer } from "../../values/plain-text.ts";
import { twosComplement } from "../../values/whole-numbers.ts";

/** The three inputs to which Spark reduces every value. Each hash is the seed of the next. */
export interface Hasher<Hash> {
  readonly seed: Hash;
  int(value: number, seed: Hash): Hash;
  long(value: bigint, seed: Hash): Hash;
  /** Hashes the first `length` bytes. */
  bytes(bytes: Buffer, length: number, seed: Hash): Hash;
}

export type HashStep<Hash> = (value: Value, seed: Hash) => Hash;

const MAX_LONG_DIGITS = 18;
const FLOAT_NAN_BITS = 0x7fc00000;
const DOUBLE_NAN_BITS = 0x7ff8000000000000n;
const scratch = Buffer.alloc(4096);

/** How Spark hashes values of a type. NULL leaves the seed as it is. */
export function hashStep<Hash>(type: DataType, hasher: Hasher<Hash>): HashStep<Hash> {
  const step = presentStep(type, hasher);
  return (value, seed) => (value === null ? seed : step(value, seed));
}

function presentStep<Hash>(type: DataType, hasher: Hasher<Hash>): HashStep<Hash> {
  const hashAll = (bytes: Buffer, seed: Hash): Hash => hasher.bytes(bytes, bytes.length, seed);
  switch (type.kind) {
    case "null":
    case "boolean":
    case "byte":
    case "short":
    case "integer":
    case "date":
    case "yearMonthInterval":
      return (value, seed) => hasher.int(Number(value), seed);
    case "long":
    case "timestamp":
    case "timestampNtz":
    case "time":
    case "dayTimeInterval":
      return (value, seed) => hasher.long(value as bigint, seed);
    case "timestampLtzNanos":
    case "timestampNtzNanos":
      return (value, seed) => {
        const [micros, nanosOfMicro] = splitNanos(value as bigint);
        return hasher.int(nanosOfMicro, hasher.long(micros, seed));
      };
    case "float":
      return (value, seed) => hasher.int(floatBits(value as number), seed);
    case "double":
      return (value, seed) => hasher.long(doubleBits(value as number), seed);
    case "decimal":
      return type.precision <= MAX_LONG_DIGITS
        ? (value, seed) => hasher.long(value as bigint, seed)
        : (value, seed) => hashAll(twosComplement(value as bigint), seed);
    case "string":
      return (value, seed) => {
        const content = value as string;
        const fitsScratch = content.length * 3 <= scratch.length;
        return fitsScratch
          ? hasher.bytes(scratch, scratch.write(content), seed)
          : hashAll(Buffer.from(content), seed);
      };
    case "binary":
    case "variant":
      return (value, seed) => hashAll(asBuffer(value as Uint8Array), seed);
    case "calendarInterval":
      return (value, seed) => {
        const [months, days, microseconds] = value as CalendarInterval;
        return hasher.int(months, hasher.int(days, hasher.long(microseconds, seed)));
      };
    case "array": {
      const step = hashStep(type.element, hasher);
      return (value, seed) =>
        (value as readonly Value[]).reduce<Hash>((hash, item) => step(item, hash), seed);
    }
    case "map": {
      const [keyStep, itemStep] = [hashStep(type.key, hasher), hashStep(type.value, hasher)];
      return (value, seed) =>
        (value as readonly MapEntry[]).reduce(
          (hash, [key, item]) => itemStep(item, keyStep(key, hash)),
          seed,
        );
    }
    case "struct": {
      const steps = type.fields.map((member) => hashStep(member.type, hasher));
      return (value, seed) =>
        steps.reduce((hash, step, at) => step((value as readonly Value[])[at]!, hash), seed);
    }
  }
}

/** Adding zero turns -0.0 into 0.0. */
function floatBits(value: number): number {
  scratch.writeFloatLE(value + 0);
  return Number.isNaN(value) ? FLOAT_NAN_BITS : scratch.readInt32LE();
}

function doubleBits(value: number): bigint {
  scratch.writeDoubleLE(value + 0);
  return Number.isNaN(value) ? DOUBLE_NAN_BITS : scratch.readBigInt64LE();
}
