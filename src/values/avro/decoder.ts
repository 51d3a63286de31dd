// Avro is read in two steps at once: from the file's schema to the expected one by Avro's rules, and from that to
// the wanted type by Spark's. The expected schema is the option `avroSchema`, or else the file's own.
import type { DataType, Field } from "../../plan/data-type.ts";
import { notImplemented } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { Value } from "../../plan/value.ts";
import { earliestSafeValue, legacyDateError } from "../datetime/legacy-calendar.ts";
import { checkUniqueNames } from "../unique-names.ts";
import type { AvroInput } from "./binary.ts";
import { damaged } from "./binary.ts";
import type { Decoder } from "./scalars.ts";
import { isPromotable, scalarDecoder } from "./scalars.ts";
import type { AvroField, AvroRecord, AvroType } from "./schema.ts";
import { nonNullBranches } from "./schema.ts";
import { isStructUnion, sparkType } from "./types.ts";

export interface DecodeContext {
  /** Makes the error for data that does not fit, and says whose it is. */
  readonly failure: (problem: string) => Error;
  /** The column being read, for errors. */
  readonly column: string;
  /** Set for files whose early dates are in the Julian calendar. */
  readonly hasLegacyDates: boolean;
}

/** Reads the wanted fields of a record by their names, and skips the rest. */
export function recordDecoder(
  stored: AvroRecord,
  expected: AvroRecord,
  wanted: readonly Field[],
  context: DecodeContext,
): (input: AvroInput) => Value[] {
  const sources = wanted.map(({ name }) => fieldCalled(name, expected));
  const positions = stored.fields.map(({ name }) =>
    sources.findIndex((source) => source?.name === name || source?.aliases?.includes(name)),
  );
  const decoders = stored.fields.map(({ name, type }, at): Decoder => {
    const position = positions[at]!;
    if (position < 0) return skipper(type);
    return decoder(type, sources[position]!.type, wanted[position]!.type, { ...context, column: name });
  });
  const blank = sources.map((source, at) =>
    source && !positions.includes(at) ? defaultValue(source, wanted[at]!.type, context) : null,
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

function fieldCalled(name: string, { fields }: AvroRecord): AvroField | undefined {
  const matches = fields.filter((each) => sameName(each.name, name));
  checkUniqueNames(matches);
  return matches[0];
}

function defaultValue(
  { name, default: value }: AvroField,
  type: DataType,
  { failure }: DecodeContext,
): Value {
  if (value === undefined)
    throw failure(`it has no field ${quoteName(name)}. Give that a default in avroSchema.`);
  if (value === null) return null;
  if (["{}", "[]"].includes(JSON.stringify(value)) && type.kind !== "struct") return [];
  if (type.kind === "long" && Number.isSafeInteger(value)) return BigInt(value as number);
  if (/^(string|boolean|integer|float|double|date)$/.test(type.kind)) return value as Value;
  throw notImplemented(`The default of the Avro field ${quoteName(name)}`, "Use coalesce instead.");
}

export function decoder(
  stored: AvroType,
  expected: AvroType,
  wanted: DataType,
  context: DecodeContext,
): Decoder {
  if (stored.type === "union")
    return byBranch(stored.branches.map((branch) => decoder(branch, expected, wanted, context)));
  if (expected.type === "union") return intoUnion(stored, expected.branches, wanted, context);
  if (!isPromotable(stored, expected)) return unresolved(stored, context);
  if (stored.type === "null") return () => null;
  if (stored.type === "record" && expected.type === "record" && wanted.kind === "struct")
    return recordDecoder(stored, expected, wanted.fields, context);
  if (stored.type === "array" && expected.type === "array" && wanted.kind === "array")
    return arrayDecoder(decoder(stored.items, expected.items, wanted.element, context));
  if (
    stored.type === "map" &&
    expected.type === "map" &&
    wanted.kind === "map" &&
    wanted.key.kind === "string"
  )
    return mapDecoder(decoder(stored.values, expected.values, wanted.value, context));
  const decode = scalarDecoder(stored, expected, wanted, (problem) =>
    context.failure(`${quoteName(context.column)} ${problem}.`),
  );
  if (!decode) throw unreadableAs(sparkType(expected), wanted, context);
  return context.hasLegacyDates ? refusingJulian(decode, wanted) : decode;
}

function unreadableAs(stored: DataType, wanted: DataType, { column, failure }: DecodeContext): Error {
  const clash = `${quoteName(column)} is ${simpleString(stored)} there, which cannot be read as ${simpleString(wanted)}`;
  return failure(`${clash}. Read it with its own type, and cast it.`);
}

function byBranch(decoders: readonly Decoder[]): Decoder {
  return (input) => {
    const decode = decoders[input.number()];
    if (!decode) throw damaged();
    return decode(input);
  };
}

function intoUnion(
  stored: AvroType,
  branches: readonly AvroType[],
  wanted: DataType,
  context: DecodeContext,
): Decoder {
  const branch =
    branches.find(({ type, name }) => type === stored.type && name === stored.name) ??
    branches.find((each) => isPromotable(stored, each));
  if (!branch) return unresolved(stored, context);
  const members = nonNullBranches(branches);
  if (branch.type === "null" || !isStructUnion(members)) return decoder(stored, branch, wanted, context);
  if (wanted.kind !== "struct" || wanted.fields.length !== members.length)
    throw unreadableAs(sparkType({ type: "union", branches }), wanted, context);
  const position = members.indexOf(branch);
  const decode = decoder(stored, branch, wanted.fields[position]!.type, context);
  return (input) => members.map((_, at) => (at === position ? decode(input) : null));
}

/** It fails only when it is used, since a file may never take the branch of a union that does not fit. */
function unresolved({ type }: AvroType, { failure, column }: DecodeContext): Decoder {
  return () => {
    throw failure(`${quoteName(column)} has a value of the type ${type}, which avroSchema does not allow.`);
  };
}

function arrayDecoder(item: Decoder): Decoder {
  return (input) => {
    const items: Value[] = [];
    input.eachItem(() => items.push(item(input)));
    return items;
  };
}

function mapDecoder(item: Decoder): Decoder {
  return (input) => {
    const entries = new Map<string, Value>();
    input.eachItem(() => entries.set(input.string(), item(input)));
    return [...entries];
  };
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

const FIXED_SIZES = { null: 0, boolean: 1, float: 4, double: 8 };

/** Moves past a value without building it. */
function skipper(avro: AvroType): Decoder {
  switch (avro.type) {
    case "int":
    case "long":
    case "enum":
      return (input) => input.number();
    case "string":
    case "bytes":
      return (input) => input.skip(input.number());
    case "union":
      return byBranch(avro.branches.map(skipper));
    case "array":
      return arrayDecoder(skipper(avro.items));
    case "map":
      return mapDecoder(skipper(avro.values));
    case "record": {
      const skippers = avro.fields.map(({ type }) => skipper(type));
      return (input) => skippers.map((skip) => skip(input));
    }
    default: {
      const size = avro.type === "fixed" ? avro.size : FIXED_SIZES[avro.type];
      return (input) => input.skip(size);
    }
  }
}
