import { isNumeric } from "../plan/data-type.ts";
import { illegalArgument } from "../plan/errors.ts";
import { quoteName } from "../plan/names.ts";
import type { ColumnOrName, Operand } from "./column.ts";
import { Column } from "./column.ts";
import { toExpression } from "./column-arguments.ts";
import type { DataFrame } from "./dataset.ts";
import { call_function, col, lit, when } from "./functions/columns.ts";
import type { Seed } from "./operations/sampling.ts";
import { seedOrRandom } from "./operations/sampling.ts";
import type { BloomFilter } from "./sketches/bloom-filter.ts";
import { bloomFilterOf, countMinSketchOf } from "./sketches/building.ts";
import { CountMinSketch } from "./sketches/count-min-sketch.ts";

const MAX_ACCURACY = 2 ** 31 - 1;

/** `df.stat`: statistics of columns. */
export class DataFrameStatFunctions {
  readonly #frame: DataFrame;

  /** @internal */
  constructor(frame: DataFrame) {
    this.#frame = frame;
  }

  /** Pearson's correlation. As in Spark, a null counts as 0. */
  corr(first: string, second: string, method = "pearson"): number {
    if (method !== "pearson")
      throw illegalArgument(`The only method of correlation is "pearson", not "${method}".`);
    return this.#ofPair("corr", first, second) ?? NaN;
  }

  /** The sample covariance. As in Spark, a null counts as 0. */
  cov(first: string, second: string): number {
    return this.#ofPair("covar_samp", first, second) ?? 0;
  }

  /** The values at these quantiles, leaving out nulls and NaNs. The embedded engine's are exact. */
  approxQuantile(column: string, probabilities: readonly number[], relativeError: number): number[];
  approxQuantile(
    columns: readonly string[],
    probabilities: readonly number[],
    relativeError: number,
  ): number[][];
  approxQuantile(
    columns: string | readonly string[],
    probabilities: readonly number[],
    relativeError: number,
  ): number[] | number[][] {
    if (!(relativeError >= 0))
      throw illegalArgument(`The relative error must be 0 or more, not ${relativeError}.`);
    const accuracy = Math.min(Math.max(Math.ceil(1 / relativeError), 1), MAX_ACCURACY);
    const quantiles = [columns].flat().map((name) => {
      const value = this.#number(name);
      return call_function(
        "percentile_approx",
        when(value.isNaN().not(), value),
        lit(probabilities).cast("array<double>"),
        accuracy,
      );
    });
    const results = [...this.#frame.agg(quantiles).first()].map((values) => (values ?? []) as number[]);
    return typeof columns === "string" ? results[0]! : results;
  }

  /** A table of counts, with a row for each value of the first column and a column for each of the second. */
  crosstab(first: string, second: string): DataFrame {
    const text = call_function("coalesce", col(second).cast("string"), lit("null"));
    const header = call_function("replace", text, lit("`"), lit(""));
    // With no `otherwise` the column is nullable, as Spark declares it.
    const key = when(col(first).isNull(), "null").when(col(first).isNotNull(), col(first).cast("string"));
    return this.#frame
      .groupBy(key.as(`${first}_${second}`))
      .pivot(header)
      .count()
      .na.fill(0);
  }

  /** For each column, an array of the values that at least this share of the rows has. */
  freqItems(columns: readonly string[], support = 0.01): DataFrame {
    if (!(support >= 1e-4 && support <= 1))
      throw illegalArgument(`The support must be from 0.0001 to 1, not ${support}.`);
    if (columns.length === 0) return this.#frame.select();
    const frequent = columns.map((name) => {
      const counts = this.#frame.groupBy(col(name).as("item")).count();
      const total = call_function("sum", "count").over();
      const common = counts
        .withColumn("total", total)
        .filter(col("count").geq(col("total").multiply(support)));
      // In a struct, so that a frequent null is kept.
      const items = call_function("collect_list", call_function("struct", "item")).getField("item");
      return common.agg(items.as(`${name}_freqItems`));
    });
    return frequent.reduce((left, right) => left.crossJoin(right));
  }

  /** A sample with its own fraction for each value of the column. Values that are not listed are left out. */
  sampleBy(
    column: ColumnOrName,
    fractions: ReadonlyMap<Operand, number> | Readonly<Record<string, number>>,
    seed?: Seed,
  ): DataFrame {
    const stratum = new Column(toExpression(column));
    const entries = (fractions instanceof Map ? [...fractions] : Object.entries(fractions)) as [
      Operand,
      number,
    ][];
    if (entries.some(([, fraction]) => !(fraction >= 0 && fraction <= 1)))
      throw illegalArgument("Every fraction must be from 0 to 1.");
    const shares = entries.reduce(
      (chain, [key, fraction]) => chain.when(stratum.eqNullSafe(key), fraction),
      when(lit(false), 0),
    );
    return this.#frame.filter(call_function("rand", seedOrRandom(seed)).lt(shares.otherwise(0)));
  }

  /** A Bloom filter of the column's values. A size below 1 is the share of false positives, and any other a number of bits. */
  bloomFilter(column: ColumnOrName, expectedItems: number, size: number): BloomFilter {
    return bloomFilterOf(this.#frame, toExpression(column), expectedItems, size);
  }

  /** A sketch of how often each value occurs: of a depth and a width, or if below 1, of a relative error and a confidence. */
  countMinSketch(
    column: ColumnOrName,
    depthOrError: number,
    widthOrConfidence: number,
    seed: number,
  ): CountMinSketch {
    const empty = CountMinSketch.create(depthOrError, widthOrConfidence, seed);
    return countMinSketchOf(this.#frame, toExpression(column), empty, seed);
  }

  #ofPair(aggregate: string, first: string, second: string): number | null {
    const orZero = (name: string): Column => call_function("coalesce", this.#number(name), 0);
    return this.#frame
      .agg(call_function(aggregate, orZero(first), orZero(second)))
      .first()
      .getAs(0);
  }

  #number(name: string): Column {
    const { fields } = this.#frame.sparkSession.backend.schemaOf(this.#frame.select(name).relation);
    if (fields.every(({ type }) => isNumeric(type))) return col(name).cast("double");
    throw illegalArgument(`${quoteName(name)} is not numeric. Cast it to double.`);
  }
}
