import type { AggregatorClosure, ResultType, UserFunction } from "../../plan/closure.ts";
import type { DataType, StructType } from "../../plan/data-type.ts";
import { field, types } from "../../plan/data-type.ts";
import type { Folding } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import type { Batch, BytesVector, ListVector, StructVector, Vector } from "../../plan/vector.ts";
import { converterFor } from "../../values/from-javascript.ts";
import { toJavaScript } from "../../values/to-javascript.ts";
import { encodeVector } from "../../values/vectors/encoder.ts";
import { vectorWriter } from "../../values/vectors/writer.ts";
import { callUser, failedOn } from "../failures.ts";
import { HeapAllowance } from "../heap.ts";
import { toItems } from "../running/items.ts";
import { conversionTo } from "../running/scalar.ts";
import { ByteWriter } from "../serialization/byte-writer.ts";
import { copier, Deserializer, Serializer } from "../serialization/serializer.ts";
import type { MovingFrame } from "./frames.ts";
import { growingFrame, slidingFrame } from "./frames.ts";
import { Totals } from "./totals.ts";

const PAGE_ROWS = 1024;

/** A batch's first columns as the items that the aggregator folds. */
export function aggregatorItems({ item }: AggregatorClosure, inputs: StructType, batch: Batch): unknown[] {
  if (item) return toItems(batch, inputs, item);
  const [only, ...others] = inputs.fields;
  return only && others.length === 0
    ? toJavaScript(batch.columns[0]!, only.type)
    : toItems(batch, inputs, { kind: "tuple" });
}

export function foldItems({ zero, reduce, finish }: AggregatorClosure, items: readonly unknown[]): unknown {
  return callUser(
    finish,
    items.reduce((buffer, item) => callUser(reduce, buffer, item), callUser(zero)),
  );
}

/** One run of an aggregator in one query. `Folding` says what each of its functions is given. */
export class AggregatorRun implements Folding {
  readonly #closure: AggregatorClosure;
  readonly #inputs: StructType;
  readonly #result: ResultType;
  readonly #convert: (value: unknown) => Value;
  readonly #writeHandles = vectorWriter(field("handle", types.int), { timeZone: "UTC", remedy: "" });
  readonly #buffers = new Buffers();
  readonly #allowance = new HeapAllowance();
  readonly #handles = new Map<string, number>();
  #frame: MovingFrame | undefined;
  /** The last result, which the rows with the same frame share. */
  #latest: { readonly first: number; readonly last: number; readonly result: Value } | undefined;

  constructor(closure: AggregatorClosure, inputs: StructType, result: ResultType, timeZone: string) {
    this.#closure = closure;
    this.#inputs = inputs;
    this.#result = result;
    this.#convert = converterFor(field("result", result.type), conversionTo(result, timeZone));
  }

  add(batch: Batch, { isRepeated }: { isRepeated: boolean }): Vector {
    const { zero, reduce } = this.#closure;
    const items = aggregatorItems(this.#closure, this.#inputs, batch);
    const isIncluded = this.#afterInputs(batch, 0, types.boolean);
    const { data, offsets } = batch.columns[this.#inputs.fields.length + 1] as BytesVector;
    const keys = Buffer.from(data.buffer, data.byteOffset, data.byteLength).toString("latin1");
    if (isRepeated) this.#handles.clear();
    const opened = new Array<number | null>(batch.length).fill(null);
    let row = 0;
    try {
      for (; row < batch.length; row++) {
        if (!isIncluded[row]) continue;
        const key = keys.slice(offsets[row], offsets[row + 1]);
        let handle = this.#handles.get(key);
        if (handle === undefined) this.#handles.set(key, (handle = opened[row] = this.#buffers.open(zero())));
        this.#buffers.add(handle, items[row], reduce);
      }
    } catch (thrown) {
      throw failedOn(thrown, [items[row]]);
    }
    if (this.#allowance.isSpent(this.#handles.size)) {
      this.#handles.clear();
      this.#buffers.moveOffHeap();
    }
    return this.#writeHandles(opened);
  }

  finish(batch: Batch, { sharesBuffers }: { sharesBuffers: boolean }): Vector {
    const { zero, merge, finish } = this.#closure;
    const groups = toJavaScript(batch.columns[0]!, types.array(types.int)) as (number[] | null)[];
    const results = groups.map((handles) => {
      const buffers = (handles ?? [])
        .sort((left, right) => left - right)
        .map((each) => this.#buffers.get(each));
      const own = sharesBuffers ? buffers.map((buffer) => copier(buffer)()) : buffers;
      const merged =
        own.length > 0 ? own.reduce((left, right) => callUser(merge, left, right)) : callUser(zero);
      return this.#convert(callUser(finish, merged));
    });
    return encodeVector(results, this.#result.type);
  }

  slide(batch: Batch, { isGrowing }: { isGrowing: boolean }): Vector {
    const items = aggregatorItems(this.#closure, this.#inputs, batch);
    const isIncluded = this.#afterInputs(batch, 0, types.boolean);
    const asks = this.#afterInputs(batch, 1, types.boolean);
    const [numbers, firsts, lasts] = [2, 3, 4].map(
      (at) => this.#afterInputs(batch, at, types.long) as number[],
    );
    const results = items.map((item, row) => {
      if (asks[row]) return this.#resultOf(firsts![row]!, lasts![row]!);
      if (numbers![row] === 1) {
        this.#frame = (isGrowing ? growingFrame : slidingFrame)(this.#closure);
        this.#latest = undefined;
      }
      if (isIncluded[row]) this.#frame!.add(item, numbers![row]!);
      return null;
    });
    return encodeVector(results, this.#result.type);
  }

  /** The result is converted at once, since it may be the buffer that the next row changes. */
  #resultOf(first: number, last: number | null): Value {
    const { zero, finish } = this.#closure;
    if (last === null) return this.#convert(callUser(finish, callUser(zero)));
    if (this.#latest?.first !== first || this.#latest.last !== last)
      this.#latest = { first, last, result: this.#convert(callUser(finish, this.#frame!.bufferFrom(first))) };
    return this.#latest.result;
  }

  foldLists(batch: Batch): Vector {
    const { starts, lengths, elements } = batch.columns[0] as ListVector;
    const rows = { length: elements.length, columns: (elements as StructVector).fields };
    const items = aggregatorItems(this.#closure, this.#inputs, rows);
    const results = Array.from(starts, (start, row) =>
      this.#convert(foldItems(this.#closure, items.slice(start, start + lengths[row]!))),
    );
    return encodeVector(results, this.#result.type);
  }

  #afterInputs({ columns }: Batch, at: number, type: DataType): unknown[] {
    return toJavaScript(columns[this.#inputs.fields.length + at]!, type);
  }
}

/** The aggregator's buffers, by handle. The newest are objects, and the others bytes outside the heap. */
class Buffers {
  #live = new Totals();
  readonly #pages: BytesVector[] = [];
  #firstLive = 0;

  open(buffer: unknown): number {
    return this.#firstLive + this.#live.open(buffer);
  }

  get(handle: number): unknown {
    if (handle >= this.#firstLive) return this.#live.get(handle - this.#firstLive);
    const { data, offsets } = this.#pages[Math.floor(handle / PAGE_ROWS)]!;
    return new Deserializer(data.subarray(offsets[handle % PAGE_ROWS])).read();
  }

  add(handle: number, item: unknown, reduce: UserFunction): void {
    this.#live.add(handle - this.#firstLive, item, reduce);
  }

  moveOffHeap(): void {
    const out = new ByteWriter();
    const serializer = new Serializer(out);
    for (let at = 0; at < this.#live.size; at++) {
      serializer.write(this.#live.get(at));
      out.endRow();
      if (out.rows === PAGE_ROWS) this.#pages.push(out.takeRows());
    }
    if (out.rows > 0) this.#pages.push(out.takeRows());
    this.#live = new Totals();
    this.#firstLive = this.#pages.length * PAGE_ROWS;
  }
}
