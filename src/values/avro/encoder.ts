import type { DataType, Field } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type { MapEntry, Value } from "../../plan/value.ts";
import { floorDivide, NANOS_PER_MICRO } from "../datetime/calendar.ts";
import { twosComplement } from "../whole-numbers.ts";
import type { AvroOutput } from "./binary.ts";
import type { AvroRecord, AvroType } from "./schema.ts";
import { incompatible, nonNullBranches } from "./schema.ts";
import { isStructUnion, sparkType, timestampUnit } from "./types.ts";

type Encoder = (value: Value, output: AvroOutput) => void;

/** What each of Avro's types takes besides its own type in Spark, whatever its logical type. */
const ALSO_HOLDS: Partial<Record<AvroType["type"], readonly DataType["kind"][]>> = {
  int: ["byte", "short", "integer", "date"],
  long: ["long"],
};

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

export function encoder(avro: AvroType, type: DataType, name: string): Encoder {
  if (avro.type === "null") return () => undefined;
  if (avro.type === "union") return unionEncoder(avro.branches, type, name);
  const encode = requiredEncoder(avro, type, name);
  return (value, output) => {
    if (value === null) throw forbiddenNull(name);
    encode(value, output);
  };
}

function unionEncoder(branches: readonly AvroType[], type: DataType, name: string): Encoder {
  const members = nonNullBranches(branches);
  const nullAt = branches.findIndex((branch) => branch.type === "null");
  const encodeNull: Encoder = (_, output) => {
    if (nullAt < 0) throw forbiddenNull(name);
    output.number(nullAt);
  };
  const branchEncoder = (member: AvroType, held: DataType): Encoder => {
    const [index, encode] = [branches.indexOf(member), requiredEncoder(member, held, name)];
    return (value, output) => {
      output.number(index);
      encode(value, output);
    };
  };
  if (!isStructUnion(members)) {
    const member = members.find((each) => sameType(sparkType(each), type)) ?? members[0];
    const encode = member ? branchEncoder(member, type) : encodeNull;
    return (value, output) => (value === null ? encodeNull : encode)(value, output);
  }
  if (
    type.kind !== "struct" ||
    !type.fields.every((each, at) => each.name === `member${at}`) ||
    type.fields.length !== members.length
  )
    throw mismatch({ type: "union", branches }, type, name);
  const encoders = members.map((member, at) => branchEncoder(member, type.fields[at]!.type));
  return (value, output) => {
    const values = (value ?? []) as readonly Value[];
    const at = values.findIndex((each) => each !== null);
    (encoders[at] ?? encodeNull)(values[at] ?? null, output);
  };
}

function forbiddenNull(name: string): KindlingError {
  const message = `${quoteName(name)} is null in a row, which the Avro schema forbids. Make it a union with "null".`;
  return new KindlingError("AVRO_CANNOT_WRITE_NULL_FIELD", message);
}

function mismatch(avro: AvroType, type: DataType, name: string): KindlingError {
  const stored = simpleString(sparkType(avro));
  return incompatible(
    `${quoteName(name)} is ${simpleString(type)}, but the Avro schema has ${stored}. Cast it.`,
  );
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
  const unit = avro.type === "long" ? timestampUnit(avro, type) : undefined;
  if (unit === 1000n) return (value, output) => output.long(floorDivide(value as bigint, unit));
  const fits = sameType(sparkType(avro), type) || ALSO_HOLDS[avro.type]?.includes(type.kind);
  if (fits && type.kind === "time")
    return (value, output) => output.long((value as bigint) / NANOS_PER_MICRO);
  const encode = fits ? scalarEncoder(avro, name) : undefined;
  if (!encode) throw mismatch(avro, type, name);
  return encode;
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
