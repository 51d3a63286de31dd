// DuckDB's string is an entry of four words: a length, then the text if it fits, or else a prefix and a pointer.
// These loops run for every string that a closure or a result holds, so they copy words and allocate little.
import duckdb from "@duckdb/node-bindings";
import type { BytesVector } from "../../../plan/vector.ts";
import { dataViewOf, isValid } from "../../../plan/vector.ts";

const ENTRY_BYTES = 16;
const INLINE_LIMIT = 12;
const Word = { size: 0, text: 1, addressLow: 2, addressHigh: 3 } as const;

/** Less than a page between two strings cannot hide unmapped memory. */
const MAX_GAP = 1024;
/** Strings in order take a few runs. After this many, the others are sorted by address first. */
const RUNS_BEFORE_SORTING = 24;
/** Above this a native copy beats a loop. */
const MAX_LOOPED_BYTES = 256;

/** Reused from batch to batch, since allocating them would take longer than filling them. */
let spareRows = new Int32Array(0);
let spareEntries = new Int32Array(0);

export function readBytes(vector: duckdb.Vector, length: number, validity: Uint8Array | null): BytesVector {
  const offsets = new Uint32Array(length + 1);
  if (length === 0) return { layout: "bytes", length, validity, offsets, data: new Uint8Array(0) };
  const raw = duckdb.vector_get_data(vector, length * ENTRY_BYTES);
  const entries = new Int32Array(raw.buffer as ArrayBuffer, raw.byteOffset, length * 4);
  if (validity) emptyNulls(entries, validity);
  const total = totalSize(entries);
  const { buffer } = Buffer.allocUnsafeSlow(total + INLINE_LIMIT).fill(0, total);
  const target = new DataView(buffer);
  const longRows = copyInlineText(entries, offsets, target);
  copyLongStrings(entries, longRows, offsets, target);
  return { layout: "bytes", length, validity, offsets, data: new Uint8Array(buffer, 0, total) };
}

/** The entry of a null may hold anything. */
function emptyNulls(entries: Int32Array, validity: Uint8Array): void {
  for (let row = 0; row < entries.length / 4; row++) {
    if (!isValid(validity, row)) entries[row * 4 + Word.size] = 0;
  }
}

function totalSize(entries: Int32Array): number {
  let total = 0;
  for (let entry = 0; entry < entries.length; entry += 4) total += entries[entry + Word.size]!;
  return total;
}

/**
 * Fills the offsets too, and gives the rows whose text lies behind a pointer. It goes in order, so that what one row
 * writes past its end the next overwrites.
 */
function copyInlineText(entries: Int32Array, offsets: Uint32Array, target: DataView): Int32Array {
  const length = offsets.length - 1;
  if (spareRows.length < length) spareRows = new Int32Array(length);
  const longRows = spareRows;
  let longCount = 0;
  let start = 0;
  for (let row = 0; row < length; row++) {
    const entry = row << 2;
    const size = entries[entry]!;
    const first = entries[entry + 1]!;
    const second = entries[entry + 2]!;
    const third = entries[entry + 3]!;
    target.setInt32(start, first, true);
    target.setInt32(start + 4, second, true);
    target.setInt32(start + 8, third, true);
    start += size;
    offsets[row + 1] = start;
    // Long and short strings alternate at random, which would defeat the prediction of a branch.
    longRows[longCount] = row;
    longCount += (INLINE_LIMIT - size) >>> 31;
  }
  return longRows.subarray(0, longCount);
}

/** Following a pointer is a costly call, so strings that lie near each other are fetched as one run. */
function copyLongStrings(
  entries: Int32Array<ArrayBuffer>,
  rows: Int32Array,
  offsets: Uint32Array,
  target: DataView,
): void {
  for (let first = 0, runs = 0; first < rows.length; runs++) {
    if (runs === RUNS_BEFORE_SORTING) sortByAddress(entries, rows.subarray(first));
    const head = rows[first]! * 4;
    const { count, bytes } = runFrom(entries, rows, first);
    const pointerAt = entries.byteOffset + (head + Word.addressLow) * 4;
    const run = duckdb.get_data_from_pointer(entries.buffer, pointerAt, bytes);
    copyRun(entries, rows.subarray(first, first + count), run, offsets, target);
    first += count;
  }
}

/** The rows from `first` on whose strings lie within or just after those before them. */
function runFrom(entries: Int32Array, rows: Int32Array, first: number): { count: number; bytes: number } {
  const head = rows[first]! * 4;
  const low = entries[head + Word.addressLow]!;
  const high = entries[head + Word.addressHigh]!;
  let bytes = 0;
  let next = first;
  for (; next < rows.length; next++) {
    const entry = rows[next]! * 4;
    const ownLow = entries[entry + Word.addressLow]!;
    const start = (ownLow - low) | 0;
    // Addresses are compared by their low words, which a run does not let wrap or change sign.
    if (entries[entry + Word.addressHigh] !== high || (ownLow ^ low) < 0) break;
    if (start < 0 || start > bytes + MAX_GAP) break;
    bytes = Math.max(bytes, start + entries[entry + Word.size]!);
  }
  return { count: next - first, bytes };
}

/** Only the low word counts, which leaves room for the row in a double, and lets the sort be a native one. */
function sortByAddress(entries: Int32Array, rows: Int32Array): void {
  const rowLimit = entries.length / 4;
  const keys = new Float64Array(rows.length);
  rows.forEach((row, at) => (keys[at] = (entries[row * 4 + Word.addressLow]! >>> 0) * rowLimit + row));
  keys.sort().forEach((key, at) => (rows[at] = key % rowLimit));
}

function copyRun(
  entries: Int32Array,
  rows: Int32Array,
  run: Uint8Array,
  offsets: Uint32Array,
  target: DataView,
): void {
  const source = dataViewOf(run);
  const low = entries[rows[0]! * 4 + Word.addressLow]!;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at]!;
    const from = (entries[row * 4 + Word.addressLow]! - low) | 0;
    const size = entries[row * 4 + Word.size]!;
    const to = offsets[row]!;
    if (size > MAX_LOOPED_BYTES) {
      new Uint8Array(target.buffer, to).set(run.subarray(from, from + size));
      continue;
    }
    // The first word was the prefix, and the last overlaps the one before it.
    const last = size - 4;
    for (let step = 4; step < last; step += 4)
      target.setInt32(to + step, source.getInt32(from + step, true), true);
    target.setInt32(to + last, source.getInt32(from + last, true), true);
  }
}

/**
 * The entries for a column of text, valid until the next call. All the text is given to the target as one string,
 * and each long row points into that.
 */
export function stringEntries(target: duckdb.Vector, { length, offsets, data }: BytesVector): Int32Array {
  if (spareEntries.length < length * 4) spareEntries = new Int32Array(length * 4);
  const entries = spareEntries.subarray(0, length * 4).fill(0);
  const bytes = new Uint8Array(entries.buffer);
  const first = offsets[0]!;
  let address: Uint32Array | undefined;
  for (let row = 0; row < length; row++) {
    const start = offsets[row]!;
    const size = offsets[row + 1]! - start;
    if (size === 0) continue;
    entries[row * 4 + Word.size] = size;
    const text = (row * 4 + Word.text) * 4;
    const inline = size > INLINE_LIMIT ? 4 : size;
    for (let at = 0; at < inline; at++) bytes[text + at] = data[start + at]!;
    if (size <= INLINE_LIMIT) continue;
    address ??= store(target, data.subarray(first, offsets[length]));
    const low = address[0]! + start - first;
    entries[row * 4 + Word.addressLow] = low;
    entries[row * 4 + Word.addressHigh] = address[1]! + Math.floor(low / 2 ** 32);
  }
  return entries;
}

/** Copies the bytes into memory that the vector owns, and gives the two halves of their address. */
function store(target: duckdb.Vector, bytes: Uint8Array): Uint32Array {
  duckdb.copy_data_to_vector(target, 0, new ArrayBuffer(ENTRY_BYTES), 0, ENTRY_BYTES);
  duckdb.vector_assign_string_element_len(target, 0, bytes);
  const entry = new Uint32Array(new Uint8Array(duckdb.vector_get_data(target, ENTRY_BYTES)).buffer);
  if (entry[Word.size] !== bytes.length) throw new Error("A column of text is not UTF-8.");
  return entry.subarray(Word.addressLow);
}
