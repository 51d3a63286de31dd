import type { DataType } from "../../plan/data-type.ts";
import { containsType, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { simpleString, sqlTypeName } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { AvroInput, AvroOutput } from "../../values/avro/binary.ts";
import { decoder } from "../../values/avro/decoder.ts";
import { encoder } from "../../values/avro/encoder.ts";
import { schemaOption } from "../../values/avro/options.ts";
import type { AvroType } from "../../values/avro/schema.ts";
import { incompatible, parseAvroType } from "../../values/avro/schema.ts";
import { avroJson, fitsAvro, sparkType, strictSparkType } from "../../values/avro/types.ts";
import { DamagedData } from "../../values/damaged-data.ts";
import { asBuffer } from "../../values/plain-text.ts";
import type { CallContext } from "../core/context.ts";
import { derived } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { any, named, plain, strictly, withDefault } from "../core/parameters.ts";
import { readOptions } from "./arguments.ts";
import { cannotDrop } from "./records.ts";

interface Reading {
  /** The schema that the bytes were written with. */
  readonly stored: AvroType;
  readonly expected: AvroType;
  readonly type: DataType;
  readonly isPermissive: boolean;
}

const schemaParameter = named("jsonFormatSchema", plain(any));
const optionsParameter = named("options", withDefault(any, literal.null()));

function schemaText(schema: TypedExpression, context: CallContext): string | null {
  const text = context.constant(schema);
  if (text === null || typeof text === "string") return text;
  throw typeMismatch(
    "TYPE_CHECK_FAILURE_WITH_HINT",
    `Give ${context.name} its Avro schema as a constant string of JSON.`,
  );
}

function readingOf(schema: TypedExpression, given: TypedExpression, context: CallContext): Reading {
  const stored = parseAvroType(schemaText(schema, context) ?? "");
  // Unlike the other formats' functions, these take NULL and `map()` for no options.
  const isBlank = (given.type.kind === "map" ? given.type.key : given.type).kind === "null";
  const options = readOptions(isBlank ? undefined : given, context);
  const expectedText = schemaOption(options);
  const expected = expectedText === undefined ? stored : parseAvroType(expectedText);
  const mode = options.get("mode")?.toUpperCase() ?? "FAILFAST";
  if (mode === "DROPMALFORMED") throw cannotDrop(context);
  const isPermissive = mode !== "FAILFAST";
  return {
    stored,
    expected,
    type: isPermissive ? sparkType(expected) : strictSparkType(expected),
    isPermissive,
  };
}

function fromAvro(data: TypedExpression, { stored, expected, type, isPermissive }: Reading): TypedExpression {
  const failure = (problem: string): Error => new DamagedData(problem.replace(/\.$/, ""));
  const decode = decoder(stored, expected, type, { failure, column: "value", hasLegacyDates: false });
  const blank = type.kind === "struct" ? type.fields.map(() => null) : null;
  const read = (bytes: Uint8Array): Value => {
    try {
      return decode(new AvroInput(asBuffer(bytes)));
    } catch (error) {
      if (!(error instanceof DamagedData)) throw error;
      if (isPermissive) return blank;
      throw new KindlingError(
        "MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION",
        `from_avro cannot read a value: ${error.message}. Set the option mode to PERMISSIVE to get nulls.`,
      );
    }
  };
  return kernel("from_avro", [data], type, read, { nullable: true });
}

function toAvro(
  [value, schema]: readonly [TypedExpression, TypedExpression],
  context: CallContext,
): TypedExpression {
  const { type, nullable } = value;
  if (containsType(type, (part) => !fitsAvro(part)))
    throw incompatible(`Avro cannot hold ${simpleString(type)}. Cast it to string.`);
  const text = schemaText(schema, context) ?? JSON.stringify(avroJson(type, nullable, "topLevelRecord", ""));
  const encode = encoder(parseAvroType(text), type, value.name ?? "value");
  const output = new AvroOutput();
  return kernel("to_avro", [value], types.binary, (item: Value) => {
    // A value that failed may have left a part behind.
    output.length = 0;
    encode(item, output);
    return output.take();
  });
}

export const avroFunctions = {
  from_avro: derived(
    [named("data", strictly(types.binary)), schemaParameter, optionsParameter],
    ([data, schema, options], context) => fromAvro(data, readingOf(schema, options, context)),
    {
      help: "A value from Avro's binary encoding. It takes the options `mode`, by default FAILFAST, and `avroSchema`.",
      example: [`from_avro(X'0E', '"int"')`, "7"],
    },
  ),
  to_avro: derived([named("value", any), withDefault(schemaParameter, literal.null())], toAvro, {
    help: "A value in Avro's binary encoding, by its own schema or the given one.",
    example: ["hex(to_avro(struct(7, 'ink')))", "0E06696E6B"],
  }),
  schema_of_avro: derived(
    [schemaParameter, optionsParameter],
    ([schema, options], context) => literal.string(sqlTypeName(readingOf(schema, options, context).type)),
    {
      help: "The type that `from_avro` gives for an Avro schema.",
      example: [`schema_of_avro('{"type": "array", "items": "long"}')`, "ARRAY<BIGINT>"],
    },
  ),
};
