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

export function isValid(validity: Uint8Array | null, row: number): boolean {
  return validity === null || (validity[row >> 3]! & (1 << (row & 7))) !== 0;
}

/** The size of a validity mask, which is made of whole 64-bit words. */
export function validityBytes(rows: number): number {
  return Math.ceil(rows / 64) * 8;
}
