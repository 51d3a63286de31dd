import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import type { ValueFunction } from "../core/definition.ts";
import { aggregate } from "../core/definition.ts";
import { engineAggregate, lambda, makeStruct, native, structField, unlessNull } from "../core/expressions.ts";
import { double, named, numeric } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { allPresent, countOf, listOf, over } from "./leaves.ts";

type Population = "pop" | "samp";

/** DuckDB's own variance raises an error for NaN and infinity, where Spark gives NaN. Its covariance does not. */
function variance(value: TypedExpression, of: Population, filter?: TypedExpression): TypedExpression {
  return engineAggregate(`covar_${of}`, [value, value], types.double, { filter });
}

function ofOne(
  name: string,
  help: string,
  result: string,
  compute: (value: TypedExpression) => Sql,
): ValueFunction {
  return aggregate([double], ([value]) => native(types.double, compute(value), true), {
    help,
    example: [`round(${name}(x), 3) ${over("(1), (2), (6)")}`, result],
  });
}

const sampleVariance = (value: TypedExpression): Sql => sql`${variance(value, "samp")}`;
const sampleDeviation = (value: TypedExpression): Sql => sql`sqrt(${variance(value, "samp")})`;

/** The mean power of the distances from the mean. DuckDB's own sums raw powers, which loses digits for large values. */
function standardizedMoment(value: TypedExpression, power: number): Sql {
  const centre = engineAggregate("avg", [value], types.double);
  const distances = sql`list_transform(${listOf(value)}, ${lambda([value], (each) => sql`pow(${each} - ${centre}, ${power})`)})`;
  return sql`list_avg(${distances}) / pow(nullif(${variance(value, "pop")}, 0), ${power} / 2)`;
}

/** Moments over the rows in which both values are there. */
interface Pair {
  readonly count: TypedExpression;
  readonly meanX: TypedExpression;
  readonly meanY: TypedExpression;
  readonly varianceX: TypedExpression;
  readonly varianceY: TypedExpression;
  covariance(of?: Population): TypedExpression;
}

function pairOf(y: TypedExpression, x: TypedExpression): Pair {
  const filter = allPresent(x, y);
  return {
    count: countOf([], { filter }),
    meanX: engineAggregate("avg", [x], types.double, { filter }),
    meanY: engineAggregate("avg", [y], types.double, { filter }),
    varianceX: variance(x, "pop", filter),
    varianceY: variance(y, "pop", filter),
    covariance: (of = "pop") => engineAggregate(`covar_${of}`, [x, y], types.double),
  };
}

/** DISTINCT on each of DuckDB's aggregates would drop different rows from each, so the pairs are listed first. */
function distinctPairOf(y: TypedExpression, x: TypedExpression): Pair {
  const point = makeStruct([
    ["x", x],
    ["y", y],
  ]);
  const points = listOf(point, { filter: allPresent(x, y) });
  const count = native(types.long, sql`len(${points})`);
  const meanOf = (term: (x: TypedExpression, y: TypedExpression) => Sql): TypedExpression => {
    const each = lambda([point], (held) => term(structField(held, 0), structField(held, 1)));
    return native(types.double, sql`list_avg(list_transform(${points}, ${each}))`);
  };
  const [meanX, meanY] = [meanOf((each) => sql`${each}`), meanOf((_, each) => sql`${each}`)];
  const covariance = meanOf((eachX, eachY) => sql`(${eachX} - ${meanX}) * (${eachY} - ${meanY})`);
  return {
    count,
    meanX,
    meanY,
    varianceX: meanOf((each) => sql`pow(${each} - ${meanX}, 2)`),
    varianceY: meanOf((_, each) => sql`pow(${each} - ${meanY}, 2)`),
    covariance: (of = "pop") =>
      of === "pop"
        ? covariance
        : native(types.double, sql`${covariance} * ${count} / nullif(${count} - 1, 0)`),
  };
}

const POINTS = over("(2, 1), (4, 2), (9, 3)", "y, x");

function ofPair(name: string, help: string, result: string, compute: (pair: Pair) => Sql): ValueFunction {
  return aggregate(
    [named("y", double), named("x", double)],
    ([y, x], { isDistinct }) =>
      native(types.double, compute(isDistinct ? distinctPairOf(y, x) : pairOf(y, x)), true),
    { help, example: [`round(${name}(y, x), 3) ${POINTS}`, result] },
  );
}

function whereBothPresent(pair: readonly [TypedExpression, TypedExpression], which: 0 | 1): TypedExpression {
  return native(pair[which].type, unlessNull(pair, pair[which]), true);
}

/** DISTINCT applies to the one value here, and not to the pair. */
function squaresInPairs(name: string, which: 0 | 1, help: string, result: string): ValueFunction {
  return aggregate(
    [named("y", double), named("x", double)],
    (args) => {
      const value = whereBothPresent(args, which);
      return native(types.double, sql`${variance(value, "pop")} * ${countOf([value])}`, true);
    },
    { help, example: [`round(${name}(y, x), 3) ${POINTS}`, result] },
  );
}

/** These keep a decimal's own type, as `avg` does. */
function meanInPairs(name: string, which: 0 | 1, help: string, result: string): ValueFunction {
  return aggregate(
    [named("y", numeric), named("x", numeric)],
    (args, context) => context.call("avg", whereBothPresent(args, which)),
    { help, example: [`${name}(y, x) ${POINTS}`, result] },
  );
}

const slope = (pair: Pair): Sql => sql`${pair.covariance()} / nullif(${pair.varianceX}, 0)`;

function determination(pair: Pair): Sql {
  const { varianceX, varianceY } = pair;
  const explained = sql`pow(${pair.covariance()}, 2) / (${varianceX} * ${varianceY})`;
  return sql`CASE WHEN ${varianceX} = 0 THEN NULL WHEN ${varianceY} = 0 THEN 1 ELSE ${explained} END`;
}

export const statistics = {
  variance: ofOne("variance", "The sample variance.", "7.0", sampleVariance),
  var_samp: ofOne("var_samp", "The sample variance.", "7.0", sampleVariance),
  var_pop: ofOne("var_pop", "The population variance.", "4.667", (value) => sql`${variance(value, "pop")}`),
  stddev: ofOne("stddev", "The sample standard deviation.", "2.646", sampleDeviation),
  std: ofOne("std", "The sample standard deviation.", "2.646", sampleDeviation),
  stddev_samp: ofOne("stddev_samp", "The sample standard deviation.", "2.646", sampleDeviation),
  stddev_pop: ofOne(
    "stddev_pop",
    "The population standard deviation.",
    "2.16",
    (value) => sql`sqrt(${variance(value, "pop")})`,
  ),
  skewness: ofOne("skewness", "The population skewness.", "0.595", (value) => standardizedMoment(value, 3)),
  kurtosis: ofOne(
    "kurtosis",
    "The population's excess kurtosis.",
    "-1.5",
    (value) => sql`${standardizedMoment(value, 4)} - 3`,
  ),
  covar_pop: ofPair("covar_pop", "The population covariance.", "2.333", (pair) => sql`${pair.covariance()}`),
  covar_samp: ofPair(
    "covar_samp",
    "The sample covariance.",
    "3.5",
    (pair) => sql`${pair.covariance("samp")}`,
  ),
  corr: ofPair(
    "corr",
    "Pearson's correlation.",
    "0.971",
    (pair) => sql`${pair.covariance()} / nullif(sqrt(${pair.varianceX} * ${pair.varianceY}), 0)`,
  ),
  regr_slope: ofPair("regr_slope", "The slope of the least-squares line of y on x.", "3.5", slope),
  regr_intercept: ofPair(
    "regr_intercept",
    "The intercept of the least-squares line of y on x.",
    "-2.0",
    (pair) => sql`${pair.meanY} - ${slope(pair)} * ${pair.meanX}`,
  ),
  regr_r2: ofPair(
    "regr_r2",
    "The share of y's variance that the least-squares line explains.",
    "0.942",
    determination,
  ),
  regr_sxx: squaresInPairs("regr_sxx", 1, "The sum of the squared distances of x from its mean.", "2.0"),
  regr_syy: squaresInPairs("regr_syy", 0, "The sum of the squared distances of y from its mean.", "26.0"),
  regr_sxy: ofPair(
    "regr_sxy",
    "The sum of the products of both distances from the means.",
    "7.0",
    (pair) => sql`${pair.covariance()} * ${pair.count}`,
  ),
  regr_avgx: meanInPairs("regr_avgx", 1, "The mean of x over the rows that have both values.", "2.0"),
  regr_avgy: meanInPairs("regr_avgy", 0, "The mean of y over the rows that have both values.", "5.0"),

  regr_count: aggregate(
    [named("y", numeric), named("x", numeric)],
    ([y, x], context) => context.call("count", y, x),
    {
      help: "The number of rows that have both values.",
      example: [`regr_count(y, x) ${POINTS}`, "3"],
    },
  ),
};
