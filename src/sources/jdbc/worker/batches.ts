import type { Value } from "../../../plan/value.ts";
import type { Batch } from "../../../plan/vector.ts";
import { encodeVector } from "../../../values/vectors/encoder.ts";
import { BATCH_CHARACTERS } from "../../row-batches.ts";
import type { Endpoint } from "../endpoint.ts";
import type { RemoteColumn } from "../messages.ts";
import { cellReader } from "./cells.ts";
import type { Cell } from "./driver.ts";

export async function* batchesOfCells(
  groups: AsyncIterable<readonly (readonly Cell[])[]>,
  columns: readonly RemoteColumn[],
  batchRows: number,
  endpoint: Endpoint,
): AsyncGenerator<Batch, void> {
  const readers = columns.map((column) => cellReader(column, endpoint));
  const values = columns.map((): Value[] => []);
  let length = 0;
  let characters = 0;
  const takeBatch = (): Batch => {
    const batch = {
      length,
      columns: columns.map(({ type }, at) => encodeVector(values[at]!.splice(0), type)),
    };
    length = characters = 0;
    return batch;
  };
  for await (const rows of groups) {
    for (const row of rows) {
      for (let at = 0; at < readers.length; at++) {
        const cell = row[at] as Cell;
        characters += cell?.length ?? 0;
        values[at]!.push(cell === null ? null : readers[at]!(cell));
      }
      if (++length === batchRows || characters > BATCH_CHARACTERS) yield takeBatch();
    }
  }
  if (length > 0) yield takeBatch();
}
