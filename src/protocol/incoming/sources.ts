// The leaves of a plan: files, tables, and the rows that a client sends.
import type { DataType, StructType } from "../../plan/data-type.ts";
import { illegalArgument, notImplemented } from "../../plan/errors.ts";
import type { Relation } from "../../plan/relation.ts";
import { simpleString } from "../../plan/type-text.ts";
import { decodeRows } from "../../values/vectors/decoder.ts";
import { batchesFromIpc, schemaOfIpc } from "../arrow-ipc.ts";
import * as Wire from "../generated/relations_pb.ts";
import type { Decoding } from "./decoding.ts";
import { lowerCaseKeys, required } from "./decoding.ts";
import { typeFrom } from "./expressions.ts";

export function readFrom({ readType: source, isStreaming }: Wire.Read, { host }: Decoding): Relation {
  if (isStreaming) throw notImplemented("Structured Streaming");
  if (source.case === "namedTable") {
    const { unparsedIdentifier, options: given } = source.value;
    const hasOptions = Object.keys(given).length > 0;
    return {
      kind: "namedTable",
      name: host.parseName(unparsedIdentifier),
      ...(hasOptions && { options: lowerCaseKeys(given) }),
    };
  }
  const { format, schema, options, paths, predicates } = required(source.value, "a source");
  return {
    kind: "read",
    format: format || host.defaultFormat(),
    paths,
    predicates: predicates.length > 0 ? predicates : undefined,
    options: lowerCaseKeys(options),
    schema: schema ? host.parseSchema(schema) : undefined,
  };
}

export function parseFrom({ input, format, schema, options }: Wire.Parse, decoding: Decoding): Relation {
  return {
    kind: "read",
    format: Wire.Parse_ParseFormat[format].toLowerCase(),
    paths: [],
    options: lowerCaseKeys(options),
    schema: schema && structFrom(typeFrom(schema, decoding)),
    strings: decoding.relation(input),
  };
}

/** Each chunk is a whole Arrow stream. */
export function localRelationFrom(
  chunks: readonly Uint8Array[],
  declared: string | undefined,
  { host }: Decoding,
): Relation {
  const schema = declared ? host.parseSchema(declared) : schemaOfIpc(required(chunks[0], "a schema"));
  const columnTypes = schema.fields.map(({ type }) => type);
  const batches = chunks.flatMap((chunk) => [...batchesFromIpc(chunk, schema)]);
  return { kind: "localRelation", schema, rows: batches.flatMap((batch) => decodeRows(batch, columnTypes)) };
}

export function structFrom(type: DataType): StructType {
  if (type.kind === "struct") return type;
  throw illegalArgument(`A schema must be a struct, not ${simpleString(type)}.`);
}
