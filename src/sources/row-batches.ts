import type { Field } from "../plan/data-type.ts";
import type { Value } from "../plan/value.ts";
import type { Batch } from "../plan/vector.ts";
import { BATCH_ROWS } from "../plan/vector.ts";
import { encodeRows } from "../values/vectors/encoder.ts";

/** A query that takes no more rows than this reads them in JavaScript, which needs no look at the rest of the file. */
export const FEW_ROWS = 1100;

/** Long values end a batch early, so that it stays small. */
export const BATCH_CHARACTERS = 16 * 2 ** 20;

/** Takes no more than `limit` rows, so that a bad record after them is never met. */
export function* batchesOf(
  rows: Iterable<readonly Value[]>,
  columns: readonly Field[],
  limit = Infinity,
): Generator<Batch> {
  const columnTypes = columns.map(({ type }) => type);
  const sized = columns.flatMap(({ type }, at) =>
    type.kind === "string" || type.kind === "binary" ? [at] : [],
  );
  let pending: (readonly Value[])[] = [];
  let characters = 0;
  let left = limit;
  for (const row of rows) {
    pending.push(row);
    for (const at of sized) characters += (row[at] as string | Uint8Array | null)?.length ?? 0;
    if (--left <= 0) break;
    if (pending.length < BATCH_ROWS && characters < BATCH_CHARACTERS) continue;
    yield* encodeRows(pending, columnTypes);
    [pending, characters] = [[], 0];
  }
  yield* encodeRows(pending, columnTypes);
}
