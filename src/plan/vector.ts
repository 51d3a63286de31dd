/** A column of a batch as raw memory, which crosses between threads without a step per row. */
export type Vector = FixedVector | BytesVector | ListVector | StructVector;

interface VectorBase {
  readonly length: number;
  /** One bit a row, least significant first, set where the row has a value. `null` if all have one. */
  readonly validity: Uint8Array | null;
}

/** Little-endian values of one width. */
export interface FixedVector extends VectorBase {
  readonly layout: "fixed";
  readonly data: Uint8Array;
}

/** Row `i` is `data` from `offsets[i]` to `offsets[i + 1]`. */
export interface BytesVector extends VectorBase {
  readonly layout: "bytes";
  readonly offsets: Uint32Array;
  readonly data: Uint8Array;
}

/** Row `i` is `lengths[i]` elements from `starts[i]`. A map is a list of key-value structs. */
export interface ListVector extends VectorBase {
  readonly layout: "list";
  readonly starts: Uint32Array;
  readonly lengths: Uint32Array;
  readonly elements: Vector;
}

export interface StructVector extends VectorBase {
  readonly layout: "struct";
  readonly fields: readonly Vector[];
}

export interface Batch {
  readonly length: number;
  readonly columns: readonly Vector[];
}

/** The most rows that the engine takes or gives in one batch. */
export const BATCH_ROWS = 2048;

/** The memory that holds the vectors' values. */
export function bytesOf(vectors: readonly Vector[]): number {
  let bytes = 0;
  for (const vector of vectors) {
    if (vector.layout === "list") bytes += vector.starts.byteLength + bytesOf([vector.elements]);
    else bytes += vector.layout === "struct" ? bytesOf(vector.fields) : vector.data.byteLength;
  }
  return bytes;
}

/** The rows from `start` up to `end`. */
export function sliceBatch(batch: Batch, start: number, end: number): Batch {
  if (start === 0 && end === batch.length) return batch;
  return { length: end - start, columns: batch.columns.map((column) => sliceVector(column, start, end)) };
}

function sliceVector(vector: Vector, start: number, end: number): Vector {
  const length = end - start;
  const validity = vector.validity && new Uint8Array(validityBytes(length));
  for (let row = 0; validity && row < length; row++) {
    if (isValid(vector.validity, start + row)) validity[row >> 3]! |= 1 << (row & 7);
  }
  switch (vector.layout) {
    case "fixed": {
      const width = vector.data.length / vector.length;
      return { ...vector, length, validity, data: vector.data.slice(start * width, end * width) };
    }
    case "bytes": {
      const first = vector.offsets[start]!;
      const offsets = vector.offsets.slice(start, end + 1).map((offset) => offset - first);
      return { ...vector, length, validity, offsets, data: vector.data.subarray(first, vector.offsets[end]) };
    }
    case "list":
      return {
        ...vector,
        length,
        validity,
        starts: vector.starts.slice(start, end),
        lengths: vector.lengths.slice(start, end),
      };
    case "struct":
      return {
        ...vector,
        length,
        validity,
        fields: vector.fields.map((each) => sliceVector(each, start, end)),
      };
  }
}

export function dataViewOf({ buffer, byteOffset, byteLength }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

export function isValid(validity: Uint8Array | null, row: number): boolean {
  return validity === null || (validity[row >> 3]! & (1 << (row & 7))) !== 0;
}

/** The size of a validity mask, which is made of whole 64-bit words. */
export function validityBytes(rows: number): number {
  return Math.ceil(rows / 64) * 8;
}
