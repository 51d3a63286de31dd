import type { DataType, StructType } from "../../plan/data-type.ts";
import type { Batch, BytesVector, FixedVector, StructVector, Vector } from "../../plan/vector.ts";
import { isValid, validityBytes } from "../../plan/vector.ts";
import { decodeVector } from "./decoder.ts";
import { encodeVector } from "./encoder.ts";

/** The rows of all the batches as one, which may be longer than the engine takes. */
export function concatBatches(batches: readonly Batch[], { fields }: StructType): Batch {
  const columns = fields.map(({ type }, at) =>
    concatVectors(
      batches.map((batch) => batch.columns[at]!),
      type,
    ),
  );
  return { length: lengthOf(batches), columns };
}

function concatVectors(vectors: readonly Vector[], type: DataType): Vector {
  const [first] = vectors;
  if (first && vectors.length === 1) return first;
  if (!first || first.layout === "list")
    return encodeVector(
      vectors.flatMap((vector) => decodeVector(vector, type)),
      type,
    );
  const shape = { length: lengthOf(vectors), validity: concatValidity(vectors) };
  switch (first.layout) {
    case "fixed":
      return {
        layout: "fixed",
        ...shape,
        data: concatBytes((vectors as FixedVector[]).map(({ data }) => data)),
      };
    case "bytes": {
      const parts = vectors as BytesVector[];
      const data = concatBytes(
        parts.map(({ data: held, offsets, length }) => held.subarray(offsets[0], offsets[length])),
      );
      return { layout: "bytes", ...shape, offsets: concatOffsets(parts), data };
    }
    case "struct": {
      const members = (vectors as StructVector[]).map(({ length, fields }) => ({ length, columns: fields }));
      return { layout: "struct", ...shape, fields: concatBatches(members, type as StructType).columns };
    }
  }
}

function lengthOf(parts: readonly { readonly length: number }[]): number {
  return parts.reduce((total, { length }) => total + length, 0);
}

/** Not `Buffer.concat`, whose result may lie unaligned in a shared pool. */
function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(lengthOf(parts));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

function concatOffsets(vectors: readonly BytesVector[]): Uint32Array {
  const joined = new Uint32Array(lengthOf(vectors) + 1);
  let at = 0;
  for (const { offsets, length } of vectors) {
    const shift = joined[at]! - offsets[0]!;
    for (let row = 1; row <= length; row++) joined[++at] = offsets[row]! + shift;
  }
  return joined;
}

function concatValidity(vectors: readonly Vector[]): Uint8Array | null {
  if (vectors.every(({ validity }) => validity === null)) return null;
  const bits = new Uint8Array(validityBytes(lengthOf(vectors)));
  let at = 0;
  for (const { validity, length } of vectors) {
    for (let row = 0; row < length; row++, at++) if (isValid(validity, row)) bits[at >> 3]! |= 1 << (at & 7);
  }
  return bits;
}
