import type { DataType } from "../../plan/data-type.ts";
import { field, isFloating, types } from "../../plan/data-type.ts";
import type { Value } from "../../plan/value.ts";
import { aggregate } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { kernel } from "../core/kernel.ts";
import { foldable, int, named } from "../core/parameters.ts";
import { listOf, measureOrTime, over } from "./leaves.ts";

type Bin = [centre: number, height: number];

/** Ben-Haim and Tom-Tov's streaming histogram: each value is a bin, and the two nearest bins merge while there are too many. */
function mergeIntoBins(values: readonly number[], limit: number): Bin[] {
  const bins: Bin[] = [];
  for (const value of values) {
    const next = bins.findIndex(([centre]) => centre >= value);
    if (bins[next]?.[0] === value) bins[next][1]++;
    else bins.splice(next < 0 ? bins.length : next, 0, [value, 1]);
    if (bins.length > limit) mergeNearest(bins);
  }
  return bins;
}

function mergeNearest(bins: Bin[]): void {
  const gapAfter = (at: number): number => bins[at + 1]![0] - bins[at]![0];
  let nearest = 0;
  for (let at = 1; at < bins.length - 1; at++) {
    if (gapAfter(at) < gapAfter(nearest)) nearest = at;
  }
  const [[left, leftHeight], [right, rightHeight]] = bins.slice(nearest) as [Bin, Bin];
  const height = leftHeight + rightHeight;
  bins.splice(nearest, 2, [left * (leftHeight / height) + (right / height) * rightHeight, height]);
}

/** A bin's centre is cut back to the type of the values. */
function inType(centre: number, sample: Value, type: DataType): Value {
  if (isFloating(type)) return centre;
  return typeof sample === "bigint" ? BigInt(Math.trunc(centre)) : Math.trunc(centre);
}

export const histograms = {
  histogram_numeric: aggregate(
    [measureOrTime, named("bins", foldable(int))],
    ([value, bins]) => {
      const limit = Number(bins.value);
      if (!(limit >= 2)) throw typeMismatch("VALUE_OUT_OF_RANGE", "A histogram needs at least 2 bins.");
      const type = types.array(types.struct([field("x", value.type), field("y", types.double)]));
      const compute = (values: readonly Value[]): Value =>
        mergeIntoBins(values.map(Number), limit).map(([centre, height]) => [
          inType(centre, values[0]!, value.type),
          height,
        ]);
      return kernel("histogram_numeric", [listOf(value, { isOrderSensitive: true })], type, compute);
    },
    {
      help: "A histogram with uneven bins, as their centres x and heights y.",
      example: [`histogram_numeric(x, 2) ${over("(1), (3), (20)")}`, "[{2, 2.0}, {20, 1.0}]"],
    },
  ),
};
