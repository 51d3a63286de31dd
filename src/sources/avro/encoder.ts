import type { DataType, Field } from "../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type { MapEntry, Value } from "../../plan/value.ts";
import { floorDivide } from "../../values/calendar.ts";
import type { AvroOutput } from "./binary.ts";
import type { AvroRecord, AvroType } from "./schema.ts";
import { incompatible, nonNullBranches } from "./schema.ts";
import { sparkType } from "./types.ts";

type Encoder = (value: Value, output: AvroOutput) => void;

/** Writes a struct's fields in the record's order. The record may be the user's own, and have further nullable fields. */
export function recordEncoder({ fields }: AvroRecord, columns: readonly Field[]): Encoder {
  const extra = columns.find((column) => !fields.some(({ name }) => sameName(name, column.name)));
  if (extra) throw incompatible(`The Avro schema has no field for ${quoteName(extra.name)}.`);
  const positions = fields.map(({ name }) => columns.findIndex((column) => sameName(column.name, name)));
  const encoders = fields.map(({ name, type }, at) =>
    encoder(type, columns[positions[at]!]?.type ?? sparkType(type), name),
  );
  return (value, output) => {
    for (let at = 0; at < encoders.length; at++)
      encoders[at]!((value as readonly Value[])[positions[at]!] ?? null, output);
  };
}

function encoder(avro: AvroType, type: DataType, name: string): Encoder {
  if (avro.type === "null") return () => undefined;
  const branches = avro.type === "union" ? avro.branches : [avro];
  const [member, other] = nonNullBranches(branches);
  if (other)
    throw notImplemented(`Writing the Avro union ${quoteName(name)}`, "Leave out the option avroSchema.");
  const encode = member && requiredEncoder(member, type, name);
  const [nullAt, memberAt] = [
    branches.findIndex((branch) => branch.type === "null"),
    branches.indexOf(member!),
  ];
  return (value, output) => {
    if (value === null && nullAt < 0) {
      const message = `${quoteName(name)} is null in a row, which the Avro schema forbids. Make it a union with "null".`;
      throw new KindlingError("AVRO_CANNOT_WRITE_NULL_FIELD", message);
    }
    if (avro.type === "union") output.number(value === null ? nullAt : memberAt);
    if (value !== null) encode?.(value, output);
  };
}

function requiredEncoder(avro: AvroType, type: DataType, name: string): Encoder {
  if (avro.type === "record" && type.kind === "struct") return recordEncoder(avro, type.fields);
  if (avro.type === "array" && type.kind === "array")
    return blockEncoder(encoder(avro.items, type.element, name));
  if (avro.type === "map" && type.kind === "map" && type.key.kind === "string") {
    const encode = encoder(avro.values, type.value, name);
    return blockEncoder((entry, output) => {
      output.string((entry as MapEntry)[0] as string);
      encode((entry as MapEntry)[1], output);
    });
  }
  const stored = sparkType(avro);
  const isWidened = stored.kind === "integer" && /^(byte|short|date)$/.test(type.kind);
  const encode = sameType(stored, type) || isWidened ? scalarEncoder(avro, name) : undefined;
  if (encode) return encode;
  throw incompatible(
    `${quoteName(name)} is ${simpleString(type)}, but the Avro schema has ${simpleString(stored)}. Cast it.`,
  );
}

function blockEncoder(encode: Encoder): Encoder {
  return (value, output) => {
    const items = value as readonly Value[];
    if (items.length > 0) output.number(items.length);
    for (const item of items) encode(item, output);
    output.number(0);
  };
}

function scalarEncoder(avro: AvroType, name: string): Encoder | undefined {
  switch (avro.type) {
    case "boolean":
      return (value, output) => output.boolean(value as boolean);
    case "int":
      return (value, output) => output.number(value as number);
    case "long":
      if (avro.logicalType?.endsWith("millis"))
        return (value, output) => output.long(floorDivide(value as bigint, 1000n));
      return (value, output) => output.long(value as bigint);
    case "float":
      return (value, output) => output.float(value as number);
    case "double":
      return (value, output) => output.double(value as number);
    case "string":
      return (value, output) => output.string(value as string);
    case "enum":
      return (value, output) => {
        const index = avro.symbols.indexOf(value as string);
        if (index < 0)
          throw incompatible(`${JSON.stringify(value)} is not among the symbols of ${quoteName(name)}.`);
        output.number(index);
      };
    case "bytes":
      return (value, output) =>
        output.bytes(typeof value === "bigint" ? twosComplement(value) : (value as Uint8Array));
    case "fixed":
      return (value, output) => {
        const bytes = typeof value === "bigint" ? twosComplement(value, avro.size) : (value as Uint8Array);
        if (bytes.length !== avro.size)
          throw incompatible(`${quoteName(name)} must have ${avro.size} bytes, not ${bytes.length}.`);
        output.fixed(bytes);
      };
    default:
      return undefined;
  }
}

function twosComplement(
  value: bigint,
  size = Math.floor((value < 0n ? ~value : value).toString(2).length / 8) + 1,
): Buffer {
  return Buffer.from(
    BigInt.asUintN(size * 8, value)
      .toString(16)
      .padStart(size * 2, "0"),
    "hex",
  );
}
