import type { DataType } from "../../plan/data-type.ts";
import { field, isFloating, types } from "../../plan/data-type.ts";
import type { Value } from "../../plan/value.ts";
import { Decimal } from "../../values/decimal.ts";
import { decimalText } from "../../values/number-text.ts";
import { saturated } from "../../values/whole-numbers.ts";
import { aggregate } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { kernel } from "../core/kernel.ts";
import { foldable, int, named } from "../core/parameters.ts";
import { JavaRandom } from "../random/java-random.ts";
import { listOf, measureOrTime, over } from "./leaves.ts";

type Bin = [centre: number, height: number];

/** Spark chooses among equal gaps at random, but always from this seed. */
const TIE_SEED = 31183n;

/** Ben-Haim and Tom-Tov's streaming histogram: each value is a bin, and the two nearest bins merge while there are too many. */
function mergeIntoBins(values: readonly number[], limit: number): Bin[] {
  const bins: Bin[] = [];
  const random = new JavaRandom(TIE_SEED);
  for (const value of values) {
    const at = placeOf(value, bins);
    if (bins[at]?.[0] === value) bins[at][1]++;
    else bins.splice(at, 0, [value, 1]);
    if (bins.length > limit) mergeNearest(bins, random);
  }
  return bins;
}

/** A binary search. NaN stops it at once, which is where Spark puts one. */
function placeOf(value: number, bins: readonly Bin[]): number {
  let [low, high] = [0, bins.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    const [centre] = bins[middle]!;
    if (centre > value) high = middle;
    else if (centre < value) low = middle + 1;
    else return middle;
  }
  return low;
}

function mergeNearest(bins: Bin[], random: JavaRandom): void {
  const gapAfter = (at: number): number => bins[at + 1]![0] - bins[at]![0];
  let [nearest, ties] = [0, 1];
  for (let at = 1; at < bins.length - 1; at++) {
    if (gapAfter(at) < gapAfter(nearest)) [nearest, ties] = [at, 1];
    else if (gapAfter(at) === gapAfter(nearest) && random.nextDouble() <= 1 / ++ties) nearest = at;
  }
  const [[left, leftHeight], [right, rightHeight]] = bins.slice(nearest) as [Bin, Bin];
  const height = leftHeight + rightHeight;
  bins.splice(nearest, 2, [left * (leftHeight / height) + (right / height) * rightHeight, height]);
}

function asNumber(value: Value, type: DataType): number {
  return type.kind === "decimal" ? Number(decimalText(value as bigint, type.scale)) : Number(value);
}

/** A bin's centre goes back to the type of the values: a decimal is rounded, and a whole number cut. */
function inType(centre: number, sample: Value, type: DataType): Value {
  if (isFloating(type)) return centre;
  if (type.kind === "decimal") return new Decimal(centre).withScale(type.scale).unscaled;
  return typeof sample === "bigint" ? saturated(centre, types.long) : Math.trunc(centre);
}

export const histograms = {
  histogram_numeric: aggregate(
    [measureOrTime, named("bins", foldable(int))],
    ([value, bins]) => {
      const limit = Number(bins.value);
      if (!(limit >= 2)) throw typeMismatch("VALUE_OUT_OF_RANGE", "A histogram needs at least 2 bins.");
      const type = types.array(types.struct([field("x", value.type), field("y", types.double)]));
      const compute = (values: readonly Value[]): Value =>
        mergeIntoBins(
          values.map((each) => asNumber(each, value.type)),
          limit,
        ).map(([centre, height]) => [inType(centre, values[0]!, value.type), height]);
      return kernel("histogram_numeric", [listOf(value, { isOrderSensitive: true })], type, compute);
    },
    {
      help: "A histogram with uneven bins, as their centres x and heights y.",
      example: [`histogram_numeric(x, 2) ${over("(1), (3), (20)")}`, "[{2, 2.0}, {20, 1.0}]"],
    },
  ),
};
