import { KindlingError } from "../plan/errors.ts";
import type { Column } from "./column.ts";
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

/** The one row of an observation's aggregates. */
export function metricsOf(frame: DataFrame, aggregates: readonly Column[]): DataFrame {
  try {
    return frame.agg(aggregates);
  } catch (cause) {
    if (!(cause instanceof KindlingError) || cause.errorClass !== "MISSING_GROUP_BY") throw cause;
    throw new KindlingError(
      "INVALID_OBSERVED_METRICS.NON_AGGREGATE_FUNC_ARG_IS_ATTRIBUTE",
      "An observation can use a column only inside an aggregate, such as sum or max.",
      { cause },
    );
  }
}
