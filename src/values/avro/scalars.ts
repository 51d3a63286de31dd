// Which of Spark's types each of Avro's single values can be read as.
import type { DataType, DecimalType } from "../../plan/data-type.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type { Value } from "../../plan/value.ts";
import { MICROS_PER_DAY, NANOS_PER_MICRO } from "../datetime/calendar.ts";
import type { AvroInput } from "./binary.ts";
import { damaged } from "./binary.ts";
import type { AvroType } from "./schema.ts";
import { sparkType, timestampUnit } from "./types.ts";

export type Decoder = (input: AvroInput) => Value;

/** Makes the error for a value that does not fit. `problem` follows the column's name. */
type Misfit = (problem: string) => Error;

type AvroEnum = Extract<AvroType, { type: "enum" }>;

const MILLIS_PER_DAY = MICROS_PER_DAY / 1000n;

const PROMOTIONS: Partial<Record<AvroType["type"], readonly AvroType["type"][]>> = {
  int: ["long", "float", "double"],
  long: ["float", "double"],
  float: ["double"],
  string: ["bytes"],
  bytes: ["string"],
};

export function isPromotable({ type }: AvroType, expected: AvroType): boolean {
  return type === expected.type || (PROMOTIONS[type]?.includes(expected.type) ?? false);
}

/** `stored` must be promotable to `expected`. Gives nothing where Spark does not read that as the wanted type. */
export function scalarDecoder(
  stored: AvroType,
  expected: AvroType,
  wanted: DataType,
  misfit: Misfit,
): Decoder | undefined {
  const own = sparkType(expected);
  const isSame = sameType(own, wanted);
  switch (expected.type) {
    case "boolean":
      return isSame ? (input) => input.bytes[input.skip(1)] !== 0 : undefined;
    case "int":
      if (wanted.kind === "long") return (input) => input.long();
      if (own.kind === "date" && wanted.kind === "timestampNtz")
        return (input) => input.long() * MICROS_PER_DAY;
      return isSame || /^(integer|date|double)$/.test(wanted.kind) ? (input) => input.number() : undefined;
    case "long":
      return longDecoder(expected, wanted, misfit);
    case "float":
    case "double":
      return isSame || wanted.kind === "double" ? floatingDecoder(stored) : undefined;
    case "string":
      return isSame ? (input) => input.string() : undefined;
    case "enum":
      return isSame ? enumDecoder(stored as AvroEnum, expected, misfit) : undefined;
    case "bytes":
    case "fixed": {
      const size = stored.type === "fixed" ? stored.size : undefined;
      if (wanted.kind === "binary") return (input) => input.slice(size);
      return own.kind === "decimal" && wanted.kind === "decimal"
        ? decimalDecoder(size, own, wanted, misfit)
        : undefined;
    }
    default:
      return undefined;
  }
}

function longDecoder(expected: AvroType, wanted: DataType, misfit: Misfit): Decoder | undefined {
  const unit = timestampUnit(expected, wanted);
  if (unit !== undefined) return (input) => input.long() * unit;
  if (wanted.kind === "date") return (input) => Number(input.long() / MILLIS_PER_DAY);
  if (wanted.kind !== "long" && !sameType(sparkType(expected), wanted)) return undefined;
  if (wanted.kind !== "time") return (input) => input.long();
  return (input) => {
    const time = input.long();
    if (time < 0n || time >= MICROS_PER_DAY) throw misfit("has a time outside the day");
    return time * NANOS_PER_MICRO;
  };
}

function floatingDecoder({ type }: AvroType): Decoder {
  if (type === "float") return (input) => input.bytes.readFloatLE(input.skip(4));
  if (type === "double") return (input) => input.bytes.readDoubleLE(input.skip(8));
  return (input) => Number(input.long());
}

function enumDecoder(stored: AvroEnum, expected: AvroEnum, misfit: Misfit): Decoder {
  const symbols = stored.symbols.map((symbol) =>
    expected.symbols.includes(symbol) ? symbol : expected.default,
  );
  return (input) => {
    const index = input.number();
    const symbol = symbols[index];
    if (symbol !== undefined) return symbol;
    if (index < 0 || index >= symbols.length) throw damaged();
    throw misfit(`has the symbol ${JSON.stringify(stored.symbols[index])}, which avroSchema lacks`);
  };
}

function decimalDecoder(
  size: number | undefined,
  own: DecimalType,
  wanted: DecimalType,
  misfit: Misfit,
): Decoder | undefined {
  if (wanted.scale < own.scale || wanted.precision - wanted.scale < own.precision - own.scale)
    return undefined;
  const factor = 10n ** BigInt(wanted.scale - own.scale);
  const bound = 10n ** BigInt(wanted.precision);
  return (input) => {
    const unscaled = unscaledOf(input.slice(size)) * factor;
    if (unscaled >= bound || unscaled <= -bound)
      throw misfit(`has a value too large for ${simpleString(wanted)}`);
    return unscaled;
  };
}

/** Big-endian two's complement. */
function unscaledOf(bytes: Buffer): bigint {
  if (bytes.length === 0) return 0n;
  if (bytes.length <= 6) return BigInt(bytes.readIntBE(0, bytes.length));
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString("hex")}`));
}
