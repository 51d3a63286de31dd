import type { AggregatorClosure, ScalarClosure, UserFunction } from "../../plan/closure.ts";
import type { StructType } from "../../plan/data-type.ts";
import type { Batch } from "../../plan/vector.ts";
import { withoutAccumulating } from "../accumulator.ts";
import { asIterable, failedOn } from "../failures.ts";
import { aggregatorItems, foldItems } from "../folds/aggregator-run.ts";
import { resultsOf } from "../running/scalar.ts";

/** What the function gives for a sample. A row on which it throws is left for the real run, unless all do. */
export function sampleResults(
  closure: ScalarClosure,
  inputs: StructType,
  batches: Iterable<Batch>,
): unknown[] {
  const errors: unknown[] = [];
  const skipped = closure.yields === "elements" ? [] : undefined;
  const fn: UserFunction = (...args) => {
    try {
      const result = closure.fn(...args);
      return closure.yields === "elements" ? [...asIterable(result)] : result;
    } catch (thrown) {
      errors.push(failedOn(thrown, args));
      return skipped;
    }
  };
  const results = withoutAccumulating(() =>
    [...batches].flatMap((batch) => resultsOf({ ...closure, fn }, inputs, batch)),
  );
  if (errors.length > 0 && errors.length === results.length) throw errors[0];
  return closure.yields === "elements" ? results.flat() : results;
}

/** What the aggregator gives for a few starts of a sample, since one result may be whole by chance. */
export function sampleFolds(
  closure: AggregatorClosure,
  inputs: StructType,
  batches: Iterable<Batch>,
): unknown[] {
  return withoutAccumulating(() => {
    const items = [...batches].flatMap((batch) => aggregatorItems(closure, inputs, batch));
    const lengths = [2, 3, 5, 7].filter((length) => length < items.length);
    return [...lengths, items.length].map((length) => foldItems(closure, items.slice(0, length)));
  });
}
