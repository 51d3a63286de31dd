import type { DataType, Field } from "../../plan/data-type.ts";
import { notImplemented } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import { sameType } from "../../plan/type-text.ts";
import type { Value } from "../../plan/value.ts";
import { MICROS_PER_DAY } from "../../values/calendar.ts";
import { earliestSafeValue, legacyDateError } from "../../values/legacy-calendar.ts";
import { unreadableAs } from "../files/file-errors.ts";
import type { AvroInput } from "./binary.ts";
import { damaged } from "./binary.ts";
import type { AvroField, AvroRecord, AvroType } from "./schema.ts";
import { nonNullBranches } from "./schema.ts";
import { sparkType } from "./types.ts";

type Decoder = (input: AvroInput) => Value;

export interface DecodeContext {
  readonly path: string;
  /** The column being read, for errors. */
  readonly column: string;
  /** Set for files whose early dates are in the Julian calendar. */
  readonly hasLegacyDates: boolean;
  /** The same place in the schema that the user gave, which may have aliases and defaults. */
  readonly expected?: AvroType;
}

/** Reads the wanted fields of a record by their names, and skips the rest. */
export function recordDecoder(
  { fields }: AvroRecord,
  wanted: readonly Field[],
  context: DecodeContext,
): (input: AvroInput) => Value[] {
  const given = withoutNull(context.expected);
  const expected = wanted.map(({ name }) =>
    given?.type === "record" ? given.fields.find((each) => sameName(each.name, name)) : undefined,
  );
  const positions = fields.map(({ name }) =>
    wanted.findIndex((column, at) => sameName(column.name, name) || expected[at]?.aliases?.includes(name)),
  );
  const decoders = fields.map(({ name, type }, at): Decoder => {
    const position = positions[at]!;
    if (position < 0) return skipper(type);
    return decoder(type, wanted[position]!.type, {
      ...context,
      column: name,
      expected: expected[position]?.type,
    });
  });
  const blank = wanted.map(({ type }, at) =>
    positions.includes(at) ? null : defaultValue(expected[at], type),
  );
  return (input) => {
    const values = blank.slice();
    for (let at = 0; at < decoders.length; at++) {
      const value = decoders[at]!(input);
      if (positions[at]! >= 0) values[positions[at]!] = value;
    }
    return values;
  };
}

function withoutNull(type: AvroType | undefined): AvroType | undefined {
  return type?.type === "union" ? nonNullBranches(type.branches)[0] : type;
}

function defaultValue(expected: AvroField | undefined, type: DataType): Value {
  const value = expected?.default ?? null;
  if (value === null || (JSON.stringify(value) === "{}" && type.kind === "map")) return value && [];
  if (Array.isArray(value) && value.length === 0) return [];
  if (type.kind === "long" && Number.isSafeInteger(value)) return BigInt(value as number);
  if (/^(string|boolean|integer|float|double|date)$/.test(type.kind)) return value as Value;
  throw notImplemented(`The default of the Avro field ${quoteName(expected!.name)}`, "Use coalesce instead.");
}

function decoder(avro: AvroType, wanted: DataType, context: DecodeContext): Decoder {
  const expected = withoutNull(context.expected);
  if (avro.type === "null") return () => null;
  if (avro.type === "union") return unionDecoder(avro.branches, wanted, context);
  if (avro.type === "record" && wanted.kind === "struct") return recordDecoder(avro, wanted.fields, context);
  if (avro.type === "array" && wanted.kind === "array") {
    const item = decoder(avro.items, wanted.element, {
      ...context,
      expected: expected?.type === "array" ? expected.items : undefined,
    });
    return (input) => {
      const items: Value[] = [];
      input.eachItem(() => items.push(item(input)));
      return items;
    };
  }
  if (avro.type === "map" && wanted.kind === "map" && wanted.key.kind === "string") {
    const item = decoder(avro.values, wanted.value, {
      ...context,
      expected: expected?.type === "map" ? expected.values : undefined,
    });
    return (input) => {
      const entries = new Map<string, Value>();
      input.eachItem(() => entries.set(input.string(), item(input)));
      return [...entries];
    };
  }
  const stored = sparkType(avro);
  const decode = scalarDecoder(avro, stored, wanted);
  if (decode) return context.hasLegacyDates ? refusingJulian(decode, wanted) : decode;
  throw unreadableAs(context.path, { name: context.column, type: stored }, wanted);
}

function unionDecoder(branches: readonly AvroType[], wanted: DataType, context: DecodeContext): Decoder {
  const members = nonNullBranches(branches);
  const fields =
    members.length > 1 && wanted.kind === "struct" && wanted.fields.length === members.length
      ? wanted.fields
      : undefined;
  const decoders = branches.map((branch): Decoder => {
    const position = members.indexOf(branch);
    if (!fields || position < 0) return decoder(branch, wanted, context);
    const decode = decoder(branch, fields[position]!.type, { ...context, expected: undefined });
    return (input) => fields.map((_, at) => (at === position ? decode(input) : null));
  });
  return (input) => {
    const decode = decoders[input.number()];
    if (!decode) throw damaged();
    return decode(input);
  };
}

function scalarDecoder(avro: AvroType, stored: DataType, wanted: DataType): Decoder | undefined {
  const isSame = sameType(stored, wanted);
  switch (avro.type) {
    case "boolean":
      return isSame ? (input) => input.bytes[input.skip(1)] !== 0 : undefined;
    case "int":
      if (wanted.kind === "long") return (input) => input.long();
      if (stored.kind === "date" && wanted.kind === "timestampNtz")
        return (input) => input.long() * MICROS_PER_DAY;
      return isSame || /^(integer|date|double)$/.test(wanted.kind) ? (input) => input.number() : undefined;
    case "long":
      if (isSame && avro.logicalType?.endsWith("timestamp-millis")) return (input) => input.long() * 1000n;
      return isSame || wanted.kind === "long" ? (input) => input.long() : undefined;
    case "float":
      return isSame || wanted.kind === "double"
        ? (input) => input.bytes.readFloatLE(input.skip(4))
        : undefined;
    case "double":
      return isSame ? (input) => input.bytes.readDoubleLE(input.skip(8)) : undefined;
    case "string":
      return isSame ? (input) => input.string() : undefined;
    case "enum":
      return isSame ? (input) => symbolAt(avro.symbols, input.number()) : undefined;
    case "bytes":
    case "fixed": {
      const size = avro.type === "fixed" ? avro.size : undefined;
      if (wanted.kind === "binary") return (input) => input.slice(size);
      if (wanted.kind !== "decimal" || stored.kind !== "decimal") return undefined;
      const fits =
        wanted.scale >= stored.scale && wanted.precision - wanted.scale >= stored.precision - stored.scale;
      const factor = fits ? 10n ** BigInt(wanted.scale - stored.scale) : undefined;
      return factor === undefined ? undefined : (input) => unscaledOf(input.slice(size)) * factor;
    }
    default:
      return undefined;
  }
}

function symbolAt(symbols: readonly string[], index: number): string {
  const symbol = symbols[index];
  if (symbol === undefined) throw damaged();
  return symbol;
}

/** Big-endian two's complement. */
function unscaledOf(bytes: Buffer): bigint {
  if (bytes.length === 0) return 0n;
  if (bytes.length <= 6) return BigInt(bytes.readIntBE(0, bytes.length));
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString("hex")}`));
}

function refusingJulian(decode: Decoder, type: DataType): Decoder {
  const earliest = earliestSafeValue(type);
  if (earliest === undefined) return decode;
  return (input) => {
    const value = decode(input) as number | bigint;
    if (value < earliest) throw legacyDateError();
    return value;
  };
}

/** Moves past a value without building it. */
function skipper(avro: AvroType): Decoder {
  if (avro.type === "string" || avro.type === "bytes") return (input) => input.skip(input.number());
  if (avro.type === "fixed") return (input) => input.skip(avro.size);
  if (avro.type === "int" || avro.type === "long") return (input) => input.number();
  if (avro.type !== "union")
    return decoder(avro, sparkType(avro), { path: "", column: "", hasLegacyDates: false });
  const skippers = avro.branches.map(skipper);
  return (input) => {
    const skip = skippers[input.number()];
    if (!skip) throw damaged();
    return skip(input);
  };
}
