// An aggregator as functions over batches, for an engine that cannot call it as one.
import type { AggregatorClosure, ResultType } from "../../plan/closure.ts";
import type { DataType, StructType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import { internalError } from "../../plan/errors.ts";
import type { Value } from "../../plan/value.ts";
import type { Batch, ListVector, StructVector, Vector } from "../../plan/vector.ts";
import { sliceBatch } from "../../plan/vector.ts";
import { converterFor } from "../../values/from-javascript.ts";
import { decodeRows, decodeVector } from "../../values/vectors/decoder.ts";
import { encodeVector } from "../../values/vectors/encoder.ts";
import { callUser } from "../failures.ts";
import { conversionTo } from "../running/scalar.ts";
import { keyText } from "../serialization/keys.ts";
import { Deserializer, serialize } from "../serialization/serializer.ts";
import { aggregatorItems } from "./aggregator-run.ts";

type Runner = (batch: Batch) => Vector;

/** The columns that follow the aggregator's arguments, as rows. */
function extrasOf(batch: Batch, inputs: StructType, extraTypes: readonly DataType[]): Value[][] {
  return decodeRows({ ...batch, columns: batch.columns.slice(inputs.fields.length) }, extraTypes);
}

/**
 * Folds the rows of each key in a batch. The first of them gets the serialized buffer, and the others null. After the
 * arguments come whether the row counts, and its keys.
 */
export function partialRunner(
  closure: AggregatorClosure,
  inputs: StructType,
  keyTypes: readonly DataType[],
): Runner {
  return (batch) => {
    const extras = extrasOf(batch, inputs, [types.boolean, ...keyTypes]);
    const groups = new Map<string, { readonly row: number; buffer: unknown }>();
    aggregatorItems(closure, inputs, batch).forEach((item, row) => {
      const isIncluded = extras[row]![0];
      if (!isIncluded) return;
      const key = keyText(extras[row]);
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
export function mergeRunner(closure: AggregatorClosure, result: ResultType, timeZone: string): Runner {
  const finished = finisher(closure, result, timeZone);
  const merged = (list: readonly Uint8Array[] | null): unknown => {
    if (!list?.length) return callUser(closure.zero);
    const buffers = list.map((bytes) => new Deserializer(bytes).read());
    return buffers.reduce((left, right) => callUser(closure.merge, left, right));
  };
  return ({ columns: [lists] }) => {
    const groups = decodeVector(lists!, types.array(types.binary)) as (Uint8Array[] | null)[];
    return encodeVector(groups.map(merged).map(finished), result.type);
  };
}

/**
 * Folds the rows of a window as they pass, in order. After the arguments come whether the row counts, its number in
 * its partition, and whether a frame ends with it. Only such a row gets a result.
 */
export function runningRunner(
  closure: AggregatorClosure,
  inputs: StructType,
  result: ResultType,
  timeZone: string,
): Runner {
  const finished = finisher(closure, result, timeZone);
  let buffer: unknown;
  let lastNumber = 0;
  return (batch) => {
    const extras = extrasOf(batch, inputs, [types.boolean, types.int, types.boolean]);
    const results = aggregatorItems(closure, inputs, batch).map((item, row) => {
      const [isIncluded, number, endsFrame] = extras[row] as [boolean, number, boolean];
      if (number === 1) buffer = callUser(closure.zero);
      else if (number !== lastNumber + 1) throw internalError("The rows of a window came out of order.");
      lastNumber = number;
      if (isIncluded) buffer = callUser(closure.reduce, buffer, item);
      return endsFrame ? finished(buffer) : null;
    });
    return encodeVector(results, result.type);
  };
}

/** Takes a list of structs a row, each of which holds the arguments, and whether the group goes on in the next row. */
export function foldRunner(
  closure: AggregatorClosure,
  inputs: StructType,
  result: ResultType,
  timeZone: string,
): Runner {
  const finished = finisher(closure, result, timeZone);
  let open: { readonly buffer: unknown } | undefined;
  return ({ columns: [lists, flags] }) => {
    const { starts, lengths, elements } = lists as ListVector;
    const rows: Batch = { length: elements.length, columns: (elements as StructVector).fields };
    const itemsOf = (row: number): unknown[] =>
      lengths[row] === 0
        ? []
        : aggregatorItems(closure, inputs, sliceBatch(rows, starts[row]!, starts[row]! + lengths[row]!));
    const results = decodeVector(flags!, types.boolean).map((goesOn, row) => {
      const start = open ? open.buffer : callUser(closure.zero);
      const buffer = itemsOf(row).reduce((all, item) => callUser(closure.reduce, all, item), start);
      open = goesOn ? { buffer } : undefined;
      return goesOn ? null : finished(buffer);
    });
    return encodeVector(results, result.type);
  };
}

/** It converts at once, since the result may be the buffer that the next row changes. */
function finisher(
  { finish }: AggregatorClosure,
  result: ResultType,
  timeZone: string,
): (buffer: unknown) => Value {
  const convert = converterFor(field("result", result.type), conversionTo(result, timeZone));
  return (buffer) => convert(callUser(finish, buffer));
}
