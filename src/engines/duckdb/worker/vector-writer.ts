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

/** All the text is given to the vector as one string, and each long row then points into that. */
function writeBytes(target: duckdb.Vector, { length, offsets, data }: BytesVector): void {
  const raw = new Uint8Array(length * STRING_BYTES);
  const words = new Uint32Array(raw.buffer);
  let address: Uint32Array | undefined;
  for (let row = 0; row < length; row++) {
    const start = offsets[row]!;
    const size = offsets[row + 1]! - start;
    words[row * 4] = size;
    const inline = size > INLINE_LIMIT ? PREFIX_BYTES : size;
    for (let at = 0; at < inline; at++) raw[row * STRING_BYTES + 4 + at] = data[start + at]!;
    if (size <= INLINE_LIMIT) continue;
    address ??= store(target, data.subarray(offsets[0], offsets[length]));
    const low = address[0]! + start - offsets[0]!;
    words[row * 4 + 2] = low;
    words[row * 4 + 3] = address[1]! + Math.floor(low / 2 ** 32);
  }
  writeData(target, raw);
}

const PREFIX_BYTES = 4;

/** Copies the bytes into memory that the vector owns, and gives the two halves of their address. */
function store(target: duckdb.Vector, bytes: Uint8Array): Uint32Array {
  writeData(target, new Uint8Array(STRING_BYTES));
  duckdb.vector_assign_string_element_len(target, 0, bytes);
  const words = new Uint32Array(new Uint8Array(duckdb.vector_get_data(target, STRING_BYTES)).buffer);
  if (words[0] !== bytes.length) throw new Error("A column of text is not UTF-8.");
  return words.subarray(2);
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
