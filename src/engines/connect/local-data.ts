import type { DataType, StructType } from "../../plan/data-type.ts";
import { mapChildTypes, types } from "../../plan/data-type.ts";
import type { LocalRelation } from "../../plan/relation.ts";
import { typeToJson } from "../../plan/type-json.ts";
import type { Batch } from "../../plan/vector.ts";
import { bytesOf } from "../../plan/vector.ts";
import { batchesToIpc } from "../../protocol/arrow-ipc.ts";
import type { ExpressionMessage, RelationContent } from "../../protocol/outgoing/context.ts";
import { typeToMessage } from "../../protocol/types.ts";
import { encodeRows } from "../../values/vectors/encoder.ts";
import type { ConnectClient } from "./client.ts";
import { digestOf } from "./client.ts";

/** More than this is uploaded once, and not sent with each plan. */
const MAX_INLINE_BYTES = 1 << 20;
const CHUNK_BYTES = 16 << 20;

function schemaText(schema: StructType): string {
  return JSON.stringify(typeToJson(schema));
}

/** The relation without its rows. */
export function localSchema({ schema }: LocalRelation): RelationContent {
  return { case: "localRelation", value: { schema: schemaText(schema) } };
}

export function localData(relation: LocalRelation, client: ConnectClient): RelationContent {
  const { schema, rows } = relation;
  if (rows.length === 0) return localSchema(relation);
  if (schema.fields.length === 0) {
    return {
      case: "project",
      value: { input: { relType: { case: "range", value: { end: BigInt(rows.length), step: 1n } } } },
    };
  }
  const wide = withWholeIntervals(schema) as StructType;
  if (schemaText(wide) !== schemaText(schema))
    return castTo(schema, localData({ ...relation, schema: wide }, client));
  const chunks = chunksOf(
    encodeRows(
      rows,
      schema.fields.map(({ type }) => type),
    ),
  ).map((batches) => batchesToIpc(batches, withUniqueNames(schema), "UTC"));
  if (chunks.length === 1 && chunks[0]!.length <= MAX_INLINE_BYTES) {
    return { case: "localRelation", value: { schema: schemaText(schema), data: chunks[0] } };
  }
  const cached = (bytes: Uint8Array): string => {
    const hash = digestOf(bytes);
    client.upload(`cache/${hash}`, () => bytes);
    return hash;
  };
  const value = {
    dataHashes: chunks.map(cached),
    schemaHash: cached(new TextEncoder().encode(schemaText(schema))),
  };
  return { case: "chunkedCachedLocalRelation", value };
}

/** Arrow has no narrower intervals, and Spark does not take these for them. */
function withWholeIntervals(type: DataType): DataType {
  if (type.kind === "yearMonthInterval" || type.kind === "dayTimeInterval") return types[type.kind]();
  return mapChildTypes(type, withWholeIntervals);
}

function castTo({ fields }: StructType, relType: RelationContent): RelationContent {
  const columnNames = fields.map((_, at) => `_${at}`);
  const expressions = fields.map(({ name, type, metadata }, at): ExpressionMessage => {
    const column: ExpressionMessage = {
      exprType: { case: "unresolvedAttribute", value: { unparsedIdentifier: columnNames[at] } },
    };
    const expr: ExpressionMessage = {
      exprType: {
        case: "cast",
        value: { expr: column, castToType: { case: "type", value: typeToMessage(type) } },
      },
    };
    return {
      exprType: {
        case: "alias",
        value: { expr, name: [name], metadata: metadata && JSON.stringify(metadata) },
      },
    };
  });
  return {
    case: "project",
    value: { input: { relType: { case: "toDf", value: { input: { relType }, columnNames } } }, expressions },
  };
}

/** As Spark names the columns that share a name, when it matches the data with the schema. */
function withUniqueNames({ fields }: StructType): StructType {
  const countOf = (name: string, end?: number): number =>
    fields.slice(0, end).filter((each) => each.name === name).length;
  return types.struct(
    fields.map((each, at) =>
      countOf(each.name) > 1 ? { ...each, name: `${each.name}_${countOf(each.name, at)}` } : each,
    ),
  );
}

function chunksOf(batches: Iterable<Batch>): Batch[][] {
  const chunks: Batch[][] = [];
  let bytes = Infinity;
  for (const batch of batches) {
    if (bytes >= CHUNK_BYTES) {
      chunks.push([]);
      bytes = 0;
    }
    chunks.at(-1)!.push(batch);
    bytes += bytesOf(batch.columns);
  }
  return chunks;
}
