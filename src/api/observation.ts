import { KindlingError } from "../plan/errors.ts";
import type { DataFrame } from "./dataset.ts";

/** Aggregates of the rows that pass one point of a query. Attach it with `df.observe`. */
export class Observation {
  #metrics: DataFrame | undefined;
  #values: Record<string, unknown> | undefined;

  constructor(readonly name = "observation") {}

  /** The aggregates by name. They are computed by a query of their own, when first read. */
  get get(): Record<string, unknown> {
    if (!this.#metrics)
      throw new KindlingError(
        "NO_OBSERVE_BEFORE_GET",
        "Pass the observation to df.observe before reading it.",
      );
    return (this.#values ??= { ...this.#metrics.first() });
  }

  /** @internal */
  attach(metrics: DataFrame): void {
    if (this.#metrics)
      throw new KindlingError("REUSE_OBSERVATION", "An observation serves one DataFrame. Make a new one.");
    this.#metrics = metrics;
  }
}
