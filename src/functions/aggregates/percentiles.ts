import { isNumeric, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Constant, TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { widestInterval } from "../../values/datetime/intervals.ts";
import { cast } from "../casts/cast.ts";
import { coerceArgument } from "../core/arguments.ts";
import type { CallContext } from "../core/context.ts";
import type { ValueFunction } from "../core/definition.ts";
import { aggregate } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import {
  engineAggregate,
  lambda,
  literal,
  makeArray,
  makeStruct,
  native,
  nativeAs,
  unlessNull,
} from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { double, exactly, foldable, integral, named, oneOf, withDefault } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { allPresent, listOf, measure, measureOrTime, over } from "./leaves.ts";
import { requireWholePartition, soleWithinGroup } from "./within-group.ts";

const fractions = named("percentage", foldable(oneOf(double, exactly(types.array(types.double, false)))));

function checkFractions({ value }: Constant): void {
  const all = [value].flat() as (number | null)[];
  if (value === null) throw typeMismatch("UNEXPECTED_NULL", "A percentage cannot be NULL.");
  if (!all.every((fraction) => fraction !== null && fraction >= 0 && fraction <= 1)) {
    throw typeMismatch("VALUE_OUT_OF_RANGE", "A percentage must be from 0.0 to 1.0.");
  }
}

function asDouble(value: TypedExpression, context: CallContext): TypedExpression {
  if (isNumeric(value.type)) return cast(value, types.double, context);
  return nativeAs(types.double, sql`${value}`);
}

/** Applies a step to a percentile, or to each of an array of them. */
function eachResult(
  results: TypedExpression,
  step: (result: TypedExpression) => TypedExpression,
): TypedExpression {
  if (results.type.kind !== "array") return step(results);
  const each = lambda([{ type: types.double, nullable: false }], step);
  return native(types.array(each.type, false), sql`list_transform(${results}, ${each})`, true);
}

/** Percentiles are found among doubles. That of intervals or times is cut back to a whole count. */
function inTypeOf({ type }: TypedExpression, results: TypedExpression): TypedExpression {
  if (isNumeric(type)) return results;
  const resultType = type.kind === "time" ? type : widestInterval(type);
  return eachResult(results, (result) => nativeAs(resultType, sql`trunc(${result})`));
}

function quantile(method: "cont" | "disc", value: TypedExpression, fraction: Constant): TypedExpression {
  checkFractions(fraction);
  const type = fraction.type.kind === "array" ? types.array(value.type, false) : value.type;
  const result = engineAggregate(`quantile_${method}`, [value, fraction], type);
  return isEmpty(fraction) ? native(type, sql`nullif(${result}, [])`) : result;
}

/** Spark gives NULL for an empty array of percentages. */
function isEmpty({ value }: Constant): boolean {
  return Array.isArray(value) && value.length === 0;
}

/** DuckDB counts a negative fraction from the greatest value, but has no negative zero. */
function descendingQuantile(
  method: "cont" | "disc",
  value: TypedExpression,
  fraction: Constant,
): TypedExpression {
  checkFractions(fraction);
  const at = (share: number): TypedExpression =>
    engineAggregate(`quantile_${method}`, [value, literal.double(share === 0 ? 1 : -share)], value.type);
  if (typeof fraction.value === "number") return at(fraction.value);
  if (isEmpty(fraction)) return quantile(method, value, fraction);
  const results = (fraction.value as readonly number[]).map(at);
  return native(
    types.array(value.type, false),
    unlessNull(results.slice(0, 1), makeArray(value.type, results)),
    true,
  );
}

/** The percentile of values that each count a number of times. */
function weighted(
  value: TypedExpression,
  fraction: Constant,
  frequency: TypedExpression,
  context: CallContext,
): TypedExpression {
  checkFractions(fraction);
  const pair = makeStruct([
    ["value", value],
    ["count", cast(frequency, types.double, context)],
  ]);
  const compute = (pairs: readonly (readonly [number, number])[]): Value => {
    if (pairs.some(([, count]) => count < 0))
      throw new KindlingError("NEGATIVE_VALUES_IN_FREQUENCY_EXPRESSION", "A frequency cannot be negative.");
    const sorted = pairs.filter(([, count]) => count > 0).sort(([left], [right]) => nanLast(left, right));
    if (sorted.length === 0 || isEmpty(fraction)) return null;
    const at = (share: Value): number => interpolate(sorted, share as number);
    return Array.isArray(fraction.value) ? (fraction.value as readonly Value[]).map(at) : at(fraction.value);
  };
  const type = fraction.type.kind === "array" ? types.array(types.double, false) : types.double;
  return kernel("percentile", [listOf(pair, { filter: allPresent(value, frequency) })], type, compute);
}

function nanLast(left: number, right: number): number {
  return left - right || Number(Number.isNaN(left)) - Number(Number.isNaN(right));
}

function interpolate(sorted: readonly (readonly [value: number, count: number])[], fraction: number): number {
  const position = (sorted.reduce((total, [, count]) => total + count, 0) - 1) * fraction;
  const valueAt = (index: number): number => {
    let passed = 0;
    return sorted.find(([, count]) => (passed += count) > index)![0];
  };
  const [lower, upper] = [Math.floor(position), Math.ceil(position)];
  const [low, high] = [valueAt(lower), valueAt(upper)];
  return low === high ? low : (upper - position) * low + (position - lower) * high;
}

function orderedSet(method: "cont" | "disc", help: string, result: string): ValueFunction {
  const name = `percentile_${method}`;
  return aggregate(
    [fractions],
    ([fraction], context) => {
      const { expression, descending } = soleWithinGroup(context);
      requireWholePartition(context);
      const value = coerceArgument(measure, expression, 0, context);
      const find = descending ? descendingQuantile : quantile;
      return inTypeOf(value, find(method, asDouble(value, context), fraction));
    },
    {
      help,
      example: [`${name}(0.5) WITHIN GROUP (ORDER BY x) ${over("(4), (7)")}`, result],
      accepts: ["withinGroup"],
      label: ([fraction], context) => {
        const { expression, descending } = soleWithinGroup(context);
        return `${name}(${fraction}) WITHIN GROUP (ORDER BY ${expression.label}${descending ? " DESC" : ""})`;
      },
    },
  );
}

function approximate(name: string, help: string): ValueFunction {
  return aggregate(
    [measureOrTime, fractions, named("accuracy", withDefault(foldable(integral), literal.int(10_000)))],
    ([value, fraction, accuracy]) => {
      if (!(Number(accuracy.value) > 0 && Number(accuracy.value) < 2 ** 31)) {
        throw typeMismatch(
          accuracy.value === null ? "UNEXPECTED_NULL" : "VALUE_OUT_OF_RANGE",
          "The accuracy must be an int above 0.",
        );
      }
      return quantile("disc", value, fraction);
    },
    { help, example: [`${name}(x, 0.5) ${over("(4), (7), (20)")}`, "7"] },
  );
}

export const percentiles = {
  percentile: aggregate(
    [measure, fractions, named("frequency", withDefault(integral, literal.long(1)))],
    ([value, fraction, frequency], context) => {
      const number = asDouble(value, context);
      const countsOnce = Number(context.constant(frequency)) === 1;
      return inTypeOf(
        value,
        countsOnce ? quantile("cont", number, fraction) : weighted(number, fraction, frequency, context),
      );
    },
    {
      help: "The exact percentile, or an array of them, interpolated between the nearest values.",
      example: [`percentile(x, 0.25) ${over("(4), (8)")}`, "5.0"],
    },
  ),
  median: aggregate(
    [measure],
    ([value], context) => {
      requireWholePartition(context);
      return context.call("percentile", value, literal.double(0.5));
    },
    {
      help: "The middle value, or the mean of the two in the middle.",
      example: [`median(x) ${over("(4), (7)")}`, "5.5"],
    },
  ),
  percentile_cont: orderedSet("cont", "The percentile of the WITHIN GROUP key, interpolated.", "5.5"),
  percentile_disc: orderedSet(
    "disc",
    "The first value of the WITHIN GROUP key that reaches the percentile.",
    "4.0",
  ),
  percentile_approx: approximate(
    "percentile_approx",
    "The first value that reaches the percentile. Spark estimates it; the embedded engine is exact.",
  ),
  approx_percentile: approximate("approx_percentile", "Another name for `percentile_approx`."),
};
