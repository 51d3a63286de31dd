import type { StructType } from "../../plan/data-type.ts";
import type { Batch, BytesVector, FixedVector, ListVector, StructVector, Vector } from "../../plan/vector.ts";
import { isValid, validityBytes } from "../../plan/vector.ts";
import { encodeVector } from "./encoder.ts";

/** The rows of all the batches as one, which may be longer than the engine takes. */
export function concatBatches(batches: readonly Batch[], { fields }: StructType): Batch {
  const columns = fields.map(({ type }, at) =>
    batches.length === 0 ? encodeVector([], type) : concatVectors(batches.map(({ columns }) => columns[at]!)),
  );
  return { length: lengthOf(batches), columns };
}

/** There must be at least one. */
export function concatVectors(vectors: readonly Vector[]): Vector {
  const first = vectors[0]!;
  if (vectors.length === 1) return first;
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
    case "list":
      return { layout: "list", ...shape, ...concatLists(vectors as ListVector[]) };
    case "struct": {
      const parts = vectors as StructVector[];
      const fields = first.fields.map((_, at) => concatVectors(parts.map((part) => part.fields[at]!)));
      return { layout: "struct", ...shape, fields };
    }
  }
}

function concatLists(vectors: readonly ListVector[]): Pick<ListVector, "starts" | "lengths" | "elements"> {
  const starts = new Uint32Array(lengthOf(vectors));
  const lengths = new Uint32Array(starts.length);
  let at = 0;
  let shift = 0;
  for (const vector of vectors) {
    for (let row = 0; row < vector.length; row++, at++) {
      starts[at] = vector.starts[row]! + shift;
      lengths[at] = vector.lengths[row]!;
    }
    shift += vector.elements.length;
  }
  return { starts, lengths, elements: concatVectors(vectors.map(({ elements }) => elements)) };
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
