import { Random } from "../../closures/random.ts";
import { illegalArgument } from "../../plan/errors.ts";
import type { Seed } from "../operations/sampling.ts";
import { seedOrRandom } from "../operations/sampling.ts";
import { wholeNumber } from "../whole-number.ts";
import type { RDD } from "./rdd.ts";
import type { SparkContext } from "./spark-context.ts";

/** How many items, in how many partitions, and from which seed. One seed always gives the same items. */
type Extent = [size: number, partitions?: number, seed?: Seed];
type Matrix = [rows: number, columns: number, partitions?: number, seed?: Seed];

function drawn<Item>(
  context: SparkContext,
  [size, partitions, seed]: Extent,
  draw: (random: Random) => Item,
): RDD<Item> {
  const fixed = seedOrRandom(seed);
  // Spark takes 0 for the default number of partitions.
  return context
    .range(0, wholeNumber(size, "The size", 0), 1, partitions || undefined)
    .mapPartitionsWithIndex(function* (partition, places) {
      const random = new Random(fixed, partition);
      while (!places.next().done) yield draw(random);
    });
}

function vectors(
  context: SparkContext,
  [rows, columns, ...rest]: Matrix,
  draw: (random: Random) => number,
): RDD<number[]> {
  const length = wholeNumber(columns, "The number of columns", 1);
  return drawn(context, [rows, ...rest], (random) => Array.from({ length }, () => draw(random)));
}

function positive(value: number, what: string): void {
  if (!(value > 0 && value < Infinity)) throw illegalArgument(`The ${what} must be above 0, not ${value}.`);
}

/** RDDs of independent random numbers. */
export const RandomRDDs = {
  /** Evenly spread from 0 to 1. */
  uniformRDD(context: SparkContext, ...extent: Extent): RDD<number> {
    return drawn(context, extent, (random) => random.uniform());
  },

  /** Normal, with a mean of 0 and a standard deviation of 1. */
  normalRDD(context: SparkContext, ...extent: Extent): RDD<number> {
    return drawn(context, extent, (random) => random.normal());
  },

  /** Numbers whose logarithms are normal with this mean and standard deviation. */
  logNormalRDD(context: SparkContext, mean: number, deviation: number, ...extent: Extent): RDD<number> {
    positive(deviation, "standard deviation");
    return drawn(context, extent, (random) => Math.exp(mean + deviation * random.normal()));
  },

  /** Poisson counts with this mean. */
  poissonRDD(context: SparkContext, mean: number, ...extent: Extent): RDD<number> {
    positive(mean, "mean");
    return drawn(context, extent, (random) => random.poisson(mean));
  },

  /** Exponential, with this mean. */
  exponentialRDD(context: SparkContext, mean: number, ...extent: Extent): RDD<number> {
    positive(mean, "mean");
    return drawn(context, extent, (random) => mean * random.exponential());
  },

  /** Gamma, with this shape and scale. */
  gammaRDD(context: SparkContext, shape: number, scale: number, ...extent: Extent): RDD<number> {
    positive(shape, "shape");
    positive(scale, "scale");
    return drawn(context, extent, (random) => scale * random.gamma(shape));
  },

  /** Arrays of numbers that are evenly spread from 0 to 1. */
  uniformVectorRDD(context: SparkContext, ...matrix: Matrix): RDD<number[]> {
    return vectors(context, matrix, (random) => random.uniform());
  },

  /** Arrays of standard normal numbers. */
  normalVectorRDD(context: SparkContext, ...matrix: Matrix): RDD<number[]> {
    return vectors(context, matrix, (random) => random.normal());
  },
};
