import { inspect } from "node:util";
import { showValue } from "../../closures/failures.ts";
import { illegalArgument } from "../../plan/errors.ts";
import { Decimal } from "../../values/decimal.ts";
import { wholeNumber } from "../whole-number.ts";

export interface Moments {
  count: number;
  mean: number;
  /** The sum of squared distances from the mean. */
  squares: number;
  min: number;
  max: number;
}

export const NO_MOMENTS: Moments = { count: 0, mean: 0, squares: 0, min: Infinity, max: -Infinity };

export function asNumber(item: unknown): number {
  if (typeof item === "number") return item;
  if (typeof item === "bigint" || item instanceof Decimal) return Number(item);
  throw illegalArgument(
    `This action needs numbers, but an item is ${showValue(item)}. Map or filter the RDD first.`,
  );
}

/** Welford's update, which does not lose digits as a sum of squares would. */
export function addToMoments(moments: Moments, item: unknown): Moments {
  const value = asNumber(item);
  const distance = value - moments.mean;
  moments.mean += distance / ++moments.count;
  moments.squares += distance * (value - moments.mean);
  moments.min = Math.min(moments.min, value);
  moments.max = Math.max(moments.max, value);
  return moments;
}

export function mergeMoments(left: Moments, right: Moments): Moments {
  if (left.count === 0 || right.count === 0) return left.count === 0 ? right : left;
  const count = left.count + right.count;
  const distance = right.mean - left.mean;
  return {
    count,
    mean: (left.mean * left.count + right.mean * right.count) / count,
    squares: left.squares + right.squares + (distance * distance * left.count * right.count) / count,
    min: Math.min(left.min, right.min),
    max: Math.max(left.max, right.max),
  };
}

/** What `stats()` found, in one pass over an RDD of numbers. */
export class StatCounter {
  readonly #moments: Moments;

  /** @internal */
  constructor(moments: Moments) {
    this.#moments = moments;
  }

  /** How many numbers there are. */
  count(): number {
    return this.#moments.count;
  }

  /** Their mean, or 0 for none. */
  mean(): number {
    return this.#moments.mean;
  }

  /** Their count times their mean. */
  sum(): number {
    return this.#moments.count * this.#moments.mean;
  }

  /** The least, or infinity for none. */
  min(): number {
    return this.#moments.min;
  }

  /** The greatest, or minus infinity for none. */
  max(): number {
    return this.#moments.max;
  }

  /** The variance of the population. */
  variance(): number {
    return this.#moments.squares / this.#moments.count;
  }

  /** The variance of a sample, which divides by one less than the count. */
  sampleVariance(): number {
    return this.#moments.count > 1 ? this.#moments.squares / (this.#moments.count - 1) : NaN;
  }

  /** The standard deviation of the population. */
  stdev(): number {
    return Math.sqrt(this.variance());
  }

  /** The standard deviation of a sample. */
  sampleStdev(): number {
    return Math.sqrt(this.sampleVariance());
  }

  toString(): string {
    const parts = (["mean", "stdev", "max", "min"] as const).map(
      (name) => `${name}: ${this[name]().toFixed(6)}`,
    );
    return `(count: ${this.count()}, ${parts.join(", ")})`;
  }

  [inspect.custom](): string {
    return this.toString();
  }
}

/** The edges of buckets of one width from the least number to the greatest. */
export function evenEdges(stats: StatCounter, buckets: number): number[] {
  const [min, max] = [stats.min(), stats.max()];
  wholeNumber(buckets, "The number of buckets", 1);
  if (!Number.isFinite(min) || !Number.isFinite(max)) {
    throw illegalArgument(
      "An RDD that is empty, or holds NaN or infinity, has no even buckets. Give their edges.",
    );
  }
  if (min === max) return [min, max];
  return [...Array.from({ length: buckets }, (_, at) => min + (at * (max - min)) / buckets), max];
}

/** Adds a number to the count of its bucket. A bucket holds its lower edge, and the last one its upper edge too. */
export function bucketCounter(edges: readonly number[]): (counts: number[], item: unknown) => number[] {
  if (edges.length < 2 || edges.some((edge, at) => at > 0 && !(edge >= edges[at - 1]!))) {
    throw illegalArgument("A histogram needs two or more edges, in ascending order.");
  }
  return (counts, item) => {
    const value = asNumber(item);
    let [low, high] = [0, edges.length - 1];
    if (!(value >= edges[low]! && value <= edges[high]!)) return counts;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (value >= edges[middle]!) low = middle;
      else high = middle;
    }
    counts[low]!++;
    return counts;
  };
}
