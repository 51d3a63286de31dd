// A cluster builds a sketch itself, and sends its bytes. The embedded engine hands over the values batch by batch.
import type { DataType } from "../../plan/data-type.ts";
import { isIntegral, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression } from "../../plan/expression.ts";
import { builtin, literalOf } from "../../plan/expression.ts";
import { project } from "../../plan/relation.ts";
import { simpleString } from "../../plan/type-text.ts";
import { decodeVector } from "../../values/vectors/decoder.ts";
import { collectValues } from "../actions.ts";
import type { DataFrame } from "../dataset.ts";
import { bitsFor, BloomFilter } from "./bloom-filter.ts";
import { CountMinSketch } from "./count-min-sketch.ts";
import type { SketchItem } from "./items.ts";

/** Spark's aggregate makes no filter larger than these allow. */
const MAX_BLOOM_ITEMS = 4_000_000;
const MAX_BLOOM_BITS = 2 ** 26;

export function bloomFilterOf(
  frame: DataFrame,
  column: Expression,
  expectedItems: number,
  size: number,
): BloomFilter {
  const bits = bitsFor(expectedItems, size);
  const filter = BloomFilter.create(Math.min(expectedItems, MAX_BLOOM_ITEMS), Math.min(bits, MAX_BLOOM_BITS));
  if (frame.sparkSession.backend.isDistributed) {
    const sizes = [expectedItems, bits].map((each) => literalOf(types.long, BigInt(each)));
    const bytes = aggregated(frame, builtin("bloom_filter_agg", column, ...sizes));
    return bytes ? BloomFilter.readFrom(bytes) : filter;
  }
  forEachItem(frame, column, (item) => filter.put(item));
  return filter;
}

/** A sketch of the column, with the shape of `empty`. `seed` is the one that `empty` was made from. */
export function countMinSketchOf(
  frame: DataFrame,
  column: Expression,
  empty: CountMinSketch,
  seed: number,
): CountMinSketch {
  if (frame.sparkSession.backend.isDistributed) {
    // Spark rounds both sizes up, so each is asked for half a step lower.
    const accuracy = [2 / (empty.width() - 0.5), 1 - 2 ** (0.5 - empty.depth())];
    const args = [...accuracy.map((each) => literalOf(types.double, each)), literalOf(types.int, seed | 0)];
    return CountMinSketch.readFrom(aggregated(frame, builtin("count_min_sketch", column, ...args))!);
  }
  forEachItem(frame, column, (item) => empty.add(item));
  return empty;
}

function aggregated(frame: DataFrame, aggregate: Expression): Uint8Array | null {
  return collectValues(
    frame.sparkSession.backend,
    project(frame.relation, [aggregate]),
  )[0]![0] as Uint8Array | null;
}

function forEachItem(frame: DataFrame, column: Expression, use: (item: SketchItem) => void): void {
  const { backend } = frame.sparkSession;
  const values = project(frame.relation, [column]);
  const { type } = backend.schemaOf(values).fields[0]!;
  checkSketchable(type);
  for (const batch of backend.stream(values)) {
    for (const value of decodeVector(batch.columns[0]!, type)) if (value !== null) use(value as SketchItem);
  }
}

function checkSketchable(type: DataType): void {
  if (isIntegral(type) || type.kind === "string" || type.kind === "binary") return;
  throw new KindlingError(
    "DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE",
    `A sketch takes whole numbers, strings or bytes, not ${simpleString(type)}. Cast the column.`,
  );
}
