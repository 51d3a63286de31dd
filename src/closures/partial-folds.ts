// An aggregator as functions over batches, for an engine that cannot call it as one. The engine gathers their inputs in lists.
import type { AggregatorClosure, ResultType } from "../plan/closure.ts";
import type { StructType } from "../plan/data-type.ts";
import { field, types } from "../plan/data-type.ts";
import type { Batch, ListVector, StructVector, Vector } from "../plan/vector.ts";
import { sliceBatch } from "../plan/vector.ts";
import { decodeRows, decodeVector } from "../values/vector-decoder.ts";
import { encodeVector } from "../values/vector-encoder.ts";
import { vectorWriter } from "../values/vector-writer.ts";
import { callUser } from "./failures.ts";
import { aggregatorItems, foldItems } from "./folding.ts";
import { keyText } from "./keys.ts";
import { conversionTo } from "./scalar.ts";
import { Deserializer, serialize } from "./serialization.ts";

type Runner = (batch: Batch) => Vector;

/** Folds the rows of each key in a batch. The first of them gets the serialized buffer, and the others null. */
export function partialRunner(closure: AggregatorClosure, inputs: StructType, keys: StructType): Runner {
  const keyTypes = keys.fields.map(({ type }) => type);
  return (batch) => {
    const keyRows = decodeRows({ ...batch, columns: batch.columns.slice(inputs.fields.length) }, keyTypes);
    const groups = new Map<string, { readonly row: number; buffer: unknown }>();
    aggregatorItems(closure, inputs, batch).forEach((item, row) => {
      const key = keyText(keyRows[row]);
      let group = groups.get(key);
      if (!group) groups.set(key, (group = { row, buffer: callUser(closure.zero) }));
      group.buffer = callUser(closure.reduce, group.buffer, item);
    });
    const buffers = new Array<Uint8Array | null>(batch.length).fill(null);
    for (const { row, buffer } of groups.values()) buffers[row] = serialize([buffer]);
    return encodeVector(buffers, types.binary);
  };
}

/** Takes a list of serialized buffers a row. */
export function mergeRunner(
  { zero, merge, finish }: AggregatorClosure,
  result: ResultType,
  timeZone: string,
): Runner {
  const write = vectorWriter(field("result", result.type), conversionTo(result, timeZone));
  return ({ columns: [lists] }) => {
    const results = (decodeVector(lists!, types.array(types.binary)) as (Uint8Array[] | null)[]).map(
      (list) => {
        const buffers = (list ?? []).map((bytes) => new Deserializer(bytes).read());
        return callUser(
          finish,
          buffers.length > 0 ? buffers.reduce((left, right) => callUser(merge, left, right)) : callUser(zero),
        );
      },
    );
    return write(results);
  };
}

/** Takes a list of structs a row, each of which holds the arguments. */
export function foldRunner(
  closure: AggregatorClosure,
  inputs: StructType,
  result: ResultType,
  timeZone: string,
): Runner {
  const write = vectorWriter(field("result", result.type), conversionTo(result, timeZone));
  return ({ columns: [lists] }) => {
    const { starts, lengths, elements } = lists as ListVector;
    const rows: Batch = { length: elements.length, columns: (elements as StructVector).fields };
    const itemsOf = (row: number): unknown[] =>
      lengths[row] === 0
        ? []
        : aggregatorItems(closure, inputs, sliceBatch(rows, starts[row]!, starts[row]! + lengths[row]!));
    return write(Array.from(starts, (_, row) => foldItems(closure, itemsOf(row))));
  };
}
