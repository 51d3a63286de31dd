import duckdb from "@duckdb/node-bindings";
import type { Batch, BytesVector, ListVector, Vector } from "../../../plan/vector.ts";
import { isValid, validityBytes } from "../../../plan/vector.ts";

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
  [Type.TIME]: 8,
  [Type.TIMESTAMP]: 8,
  [Type.TIMESTAMP_TZ]: 8,
  [Type.HUGEINT]: 16,
  [Type.INTERVAL]: 16,
};

/** DuckDB's string is 16 bytes: a length, then the text if it fits, or else a prefix and a pointer. */
export const STRING_BYTES = 16;
export const INLINE_LIMIT = 12;
/** Less than a page between two strings cannot hide unmapped memory. */
const MAX_GAP = 1024;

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

/** Reused from batch to batch, since allocating them would take longer than filling them. */
let longRows = new Int32Array(0);
let addresses = new Float64Array(0);

/** Strings are copied a word at a time, and in order, so that what one writes past its end the next overwrites. */
function readBytes(vector: duckdb.Vector, length: number, validity: Uint8Array | null): BytesVector {
  const offsets = new Uint32Array(length + 1);
  if (length === 0) return { layout: "bytes", length, validity, offsets, data: new Uint8Array(0) };
  if (longRows.length < length) [longRows, addresses] = [new Int32Array(length), new Float64Array(length)];
  const raw = duckdb.vector_get_data(vector, length * STRING_BYTES);
  const words = new Int32Array(raw.buffer as ArrayBuffer, raw.byteOffset, length * 4);
  const rows = longRows;
  let [total, longCount] = [0, 0];
  for (let row = 0; row < length; row++) {
    const size = isValid(validity, row) ? words[row * 4]! : 0;
    // Long and short strings alternate at random, which would defeat the prediction of a branch.
    rows[longCount] = row;
    longCount += (INLINE_LIMIT - size) >>> 31;
    offsets[row + 1] = total += size;
  }
  const { buffer } = Buffer.allocUnsafeSlow(total + INLINE_LIMIT).fill(0, total);
  const view = new DataView(buffer);
  for (let row = 0; row < length; row++) {
    const start = offsets[row]!;
    view.setInt32(start, words[row * 4 + 1]!, true);
    view.setInt32(start + 4, words[row * 4 + 2]!, true);
    view.setInt32(start + 8, words[row * 4 + 3]!, true);
  }
  copyLongStrings(words, rows.subarray(0, longCount), offsets, view);
  return { layout: "bytes", length, validity, offsets, data: new Uint8Array(buffer, 0, total) };
}

/** Following a pointer is a costly call, so strings that lie near each other are fetched as one run. */
function copyLongStrings(
  words: Int32Array<ArrayBuffer>,
  rows: Int32Array,
  offsets: Uint32Array,
  target: DataView,
): void {
  const starts = addresses;
  let isAscending = true;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at]!;
    // The top bits of a pointer may be a tag, and a double holds only 53.
    starts[row] = (words[row * 4 + 3]! & 0xffff) * 2 ** 32 + (words[row * 4 + 2]! >>> 0);
    if (at > 0 && starts[row] < starts[rows[at - 1]!]!) isAscending = false;
  }
  if (!isAscending) rows.sort((left, right) => starts[left]! - starts[right]!);
  for (let first = 0, next = 0; first < rows.length; first = next) {
    const runStart = starts[rows[first]!]!;
    let runEnd = runStart;
    for (; next < rows.length && starts[rows[next]!]! <= runEnd + MAX_GAP; next++) {
      const end = starts[rows[next]!]! + words[rows[next]! * 4]!;
      if (end > runEnd) runEnd = end;
    }
    const pointerAt = words.byteOffset + rows[first]! * STRING_BYTES + 8;
    const run = duckdb.get_data_from_pointer(words.buffer, pointerAt, runEnd - runStart);
    const source = new DataView(run.buffer, run.byteOffset, run.byteLength);
    for (let at = first; at < next; at++) {
      const row = rows[at]!;
      copyBytes(source, (starts[row]! - runStart) >>> 0, words[row * 4]!, target, offsets[row]!);
    }
  }
}

/** For short strings a loop beats making views. The last word overlaps the one before it. */
function copyBytes(source: DataView, from: number, size: number, target: DataView, to: number): void {
  if (size > 256) {
    new Uint8Array(target.buffer, to).set(new Uint8Array(source.buffer, source.byteOffset + from, size));
    return;
  }
  for (let at = 0; at < size - 4; at += 4) target.setInt32(to + at, source.getInt32(from + at, true), true);
  target.setInt32(to + size - 4, source.getInt32(from + size - 4, true), true);
}
