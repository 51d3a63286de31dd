import duckdb from "@duckdb/node-bindings";
import type { ListVector, Vector } from "../../../plan/vector.ts";
import { validityBytes } from "../../../plan/vector.ts";
import { stringEntries } from "./strings.ts";

/** Copies a vector into DuckDB's memory. Its layout must be that of the target's type. */
export function writeVector(target: duckdb.Vector, vector: Vector): void {
  if (vector.length === 0) return;
  writeValidity(target, vector.validity);
  switch (vector.layout) {
    case "fixed":
      return writeData(target, vector.data);
    case "bytes":
      return writeData(target, stringEntries(target, vector));
    case "list":
      return writeLists(target, vector);
    case "struct":
      return vector.fields.forEach((member, at) =>
        writeVector(duckdb.struct_vector_get_child(target, at), member),
      );
  }
}

/** Fills `length` rows of lists. The first holds the elements, if there are any, and the others are null. */
export function writeAsFirstList(target: duckdb.Vector, length: number, elements: Vector | undefined): void {
  const validity = new Uint8Array(validityBytes(length));
  validity[0] = elements ? 1 : 0;
  writeValidity(target, validity);
  if (elements)
    writeLists(target, {
      length: 1,
      starts: Uint32Array.of(0),
      lengths: Uint32Array.of(elements.length),
      elements,
    });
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

function writeLists(
  target: duckdb.Vector,
  { length, starts, lengths, elements }: Omit<ListVector, "layout" | "validity">,
): void {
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
