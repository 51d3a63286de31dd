import duckdb from "@duckdb/node-bindings";
import type { BytesVector, ListVector, Vector } from "../../../plan/vector.ts";
import { INLINE_LIMIT, STRING_BYTES } from "./vector-reader.ts";

/** Copies a vector into DuckDB's memory. Its layout must be that of the target's type. */
export function writeVector(target: duckdb.Vector, vector: Vector): void {
  if (vector.length === 0) return;
  writeValidity(target, vector.validity);
  switch (vector.layout) {
    case "fixed":
      return writeData(target, vector.data);
    case "bytes":
      return writeBytes(target, vector);
    case "list":
      return writeLists(target, vector);
    case "struct":
      return vector.fields.forEach((member, at) =>
        writeVector(duckdb.struct_vector_get_child(target, at), member),
      );
  }
}

function writeValidity(target: duckdb.Vector, validity: Uint8Array | null): void {
  if (!validity) return;
  duckdb.vector_ensure_validity_writable(target);
  const { buffer, byteOffset, byteLength } = validity;
  duckdb.copy_data_to_vector_validity(target, 0, buffer as ArrayBuffer, byteOffset, byteLength);
}

function writeData(target: duckdb.Vector, { buffer, byteOffset, byteLength }: ArrayBufferView): void {
  duckdb.copy_data_to_vector(target, 0, buffer as ArrayBuffer, byteOffset, byteLength);
}

/** Short strings are laid out here and copied at once. Only the long ones need a call each. */
function writeBytes(target: duckdb.Vector, { length, offsets, data }: BytesVector): void {
  const raw = new Uint8Array(length * STRING_BYTES);
  const words = new Uint32Array(raw.buffer);
  const longRows: number[] = [];
  for (let row = 0; row < length; row++) {
    const start = offsets[row]!;
    const size = offsets[row + 1]! - start;
    if (size > INLINE_LIMIT) {
      longRows.push(row);
      continue;
    }
    words[row * 4] = size;
    for (let at = 0; at < size; at++) raw[row * STRING_BYTES + 4 + at] = data[start + at]!;
  }
  writeData(target, raw);
  for (const row of longRows) {
    duckdb.vector_assign_string_element_len(target, row, data.subarray(offsets[row], offsets[row + 1]));
  }
}

function writeLists(target: duckdb.Vector, { length, starts, lengths, elements }: ListVector): void {
  const entries = new Uint32Array(length * 4);
  for (let row = 0; row < length; row++) {
    entries[row * 4] = starts[row]!;
    entries[row * 4 + 2] = lengths[row]!;
  }
  writeData(target, entries);
  duckdb.list_vector_reserve(target, elements.length);
  duckdb.list_vector_set_size(target, elements.length);
  writeVector(duckdb.list_vector_get_child(target), elements);
}
