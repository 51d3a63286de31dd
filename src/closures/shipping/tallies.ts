// Accumulators on a cluster: executors keep tallies, and report them to the client.
import { randomUUID } from "node:crypto";
import { illegalArgument } from "../../plan/errors.ts";
import type { Accumulator } from "../accumulator.ts";
import { copier, Deserializer, serialize } from "../serialization/serializer.ts";

type Add = (total: unknown, input: unknown) => unknown;
type Entry = readonly [id: number, parts: readonly unknown[], count: number];

const unreported = new Set<Tally>();

/** Stands for an accumulator on an executor. Without `combine` it keeps each input. */
export class Tally {
  readonly #id: number;
  readonly #combine: Add | null;
  #parts: unknown[] = [];
  #count = 0;

  constructor(id: number, combine: Add | null) {
    this.#id = id;
    this.#combine = combine;
  }

  add(input: unknown): void {
    if (this.#combine && this.#count > 0) this.#parts[0] = this.#combine(this.#parts[0], input);
    else this.#parts.push(copier(input)());
    this.#count++;
    unreported.add(this);
  }

  get value(): never {
    throw illegalArgument(
      "On a cluster, a function on the data can only add to an accumulator. Read it after the action.",
    );
  }

  /** What has been added since the last report, if anything has. */
  static report(): Uint8Array | null {
    if (unreported.size === 0) return null;
    const entries = [...unreported].map((tally): Entry => {
      const entry = [tally.#id, tally.#parts, tally.#count] as const;
      [tally.#parts, tally.#count] = [[], 0];
      return entry;
    });
    unreported.clear();
    return serialize([randomUUID(), entries]);
  }
}

/** The client's accumulators that have been sent to executors. */
export class SentAccumulators {
  readonly #ids = new WeakMap<Accumulator<unknown>, number>();
  readonly #accumulators: WeakRef<Accumulator<unknown>>[] = [];
  /** A cached plan shows its reports again with each job that reads it. */
  readonly #received = new Set<string>();

  idOf(accumulator: Accumulator<unknown>): number {
    if (!this.#ids.has(accumulator))
      this.#ids.set(accumulator, this.#accumulators.push(new WeakRef(accumulator)) - 1);
    return this.#ids.get(accumulator)!;
  }

  receive(report: Uint8Array): void {
    const source = new Deserializer(report);
    const reportId = source.read() as string;
    if (this.#received.has(reportId)) return;
    this.#received.add(reportId);
    for (const [id, parts, count] of source.read() as Entry[])
      this.#accumulators[id]?.deref()?.merge(parts, count);
  }
}
