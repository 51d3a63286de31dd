import duckdb from "@duckdb/node-bindings";
import type { Batch, ListVector, Vector } from "../../../plan/vector.ts";
import { isValid, validityBytes } from "../../../plan/vector.ts";
import { readBytes } from "./strings.ts";

const { Type } = duckdb;

const WIDTHS: Partial<Record<duckdb.Type, number>> = {
  [Type.BOOLEAN]: 1,
  [Type.TINYINT]: 1,
  [Type.SMALLINT]: 2,
  [Type.INTEGER]: 4,
  [Type.SQLNULL]: 4,
  [Type.FLOAT]: 4,
  [Type.DATE]: 4,
  [Type.BIGINT]: 8,
  [Type.DOUBLE]: 8,
  [Type.TIMESTAMP]: 8,
  [Type.TIMESTAMP_TZ]: 8,
  [Type.HUGEINT]: 16,
  [Type.INTERVAL]: 16,
};

/** Copies a chunk out of DuckDB's memory, from column `first` on. */
export function readChunk(chunk: duckdb.DataChunk, first = 0): Batch {
  const length = duckdb.data_chunk_get_size(chunk);
  const columns: Vector[] = [];
  for (let at = first; at < duckdb.data_chunk_get_column_count(chunk); at++) {
    columns.push(readVector(duckdb.data_chunk_get_vector(chunk, at), length, null));
  }
  return { length, columns };
}

/** Rows outside `live` lie under a null or outside every list. They may hold stale pointers, and are read as null. */
function readVector(vector: duckdb.Vector, length: number, live: Uint8Array | null): Vector {
  const type = duckdb.vector_get_column_type(vector);
  const typeId = duckdb.get_type_id(type);
  const validity = readValidity(vector, length, live);
  if (typeId === Type.VARCHAR || typeId === Type.BLOB) return readBytes(vector, length, validity);
  if (typeId === Type.LIST || typeId === Type.MAP) return readLists(vector, length, validity);
  if (typeId === Type.STRUCT) {
    const fields = Array.from({ length: duckdb.struct_type_child_count(type) }, (_, at) =>
      readVector(duckdb.struct_vector_get_child(vector, at), length, validity),
    );
    return { layout: "struct", length, validity, fields };
  }
  const width = WIDTHS[typeId === Type.DECIMAL ? duckdb.decimal_internal_type(type) : typeId];
  if (!width) throw new Error(`A column has DuckDB's type ${Type[typeId]}, which holds no Spark type.`);
  return { layout: "fixed", length, validity, data: copyData(vector, length * width) };
}

function copyData(vector: duckdb.Vector, bytes: number): Uint8Array<ArrayBuffer> {
  return bytes === 0 ? new Uint8Array(0) : new Uint8Array(duckdb.vector_get_data(vector, bytes));
}

function readValidity(vector: duckdb.Vector, length: number, live: Uint8Array | null): Uint8Array | null {
  const own =
    length === 0 ? null : (duckdb.vector_get_validity(vector, validityBytes(length)) as Uint8Array | null);
  if (!own) return live;
  const validity = new Uint8Array(own);
  return live ? validity.map((byte, at) => byte & live[at]!) : validity;
}

function readLists(vector: duckdb.Vector, length: number, validity: Uint8Array | null): ListVector {
  const entries = new Uint32Array(copyData(vector, length * 16).buffer);
  const starts = new Uint32Array(length);
  const lengths = new Uint32Array(length);
  const live = new Uint8Array(validityBytes(duckdb.list_vector_get_size(vector)));
  let used = 0;
  for (let row = 0; row < length; row++) {
    if (!isValid(validity, row) || entries[row * 4 + 2] === 0) continue;
    const start = (starts[row] = entries[row * 4]!);
    const end = start + (lengths[row] = entries[row * 4 + 2]!);
    for (let at = start; at < end; at++) live[at >> 3]! |= 1 << (at & 7);
    used = Math.max(used, end);
  }
  const child = duckdb.list_vector_get_child(vector);
  const elements = readVector(child, used, live.slice(0, validityBytes(used)));
  return { layout: "list", length, validity, starts, lengths, elements };
}
