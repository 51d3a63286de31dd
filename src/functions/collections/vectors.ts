import { types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import type { Traits } from "../core/definition.ts";
import { aggregate, derived } from "../core/definition.ts";
import { engineAggregate, native, nativeAs, raise, unlessNull } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { family, named, strictly, withDefault } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { hasNullElement, once, transformList } from "./lists.ts";

const VECTOR = types.array(types.float);
const MISMATCH = ["VECTOR_DIMENSION_MISMATCH", "The vectors must have the same number of elements."] as const;

const vector = named(
  "vector",
  family("array<float>", (type) => type.kind === "array" && type.element.kind === "float"),
);
const degree = named("degree", withDefault(strictly(types.float), constant(types.float, 2)));

/** Spark computes in doubles and rounds the result once. */
function doubles(list: TypedExpression): Sql {
  return sql`CAST(${list} AS DOUBLE[])`;
}

function innerProduct(left: TypedExpression, right: TypedExpression): Sql {
  return sql`list_inner_product(${doubles(left)}, ${doubles(right)})`;
}

/** A plain cast would fail on a double that is too large for a float. */
function toFloat(value: Sql): TypedExpression {
  const result = native(types.double, value, true);
  return nativeAs(
    types.float,
    sql`coalesce(TRY_CAST(${result} AS FLOAT), ${result} * CAST('inf' AS DOUBLE))`,
  );
}

function measure(body: (left: TypedExpression, right: TypedExpression) => Sql, traits: Traits) {
  return derived(
    [named("left", vector), named("right", vector)],
    ([left, right]) => {
      const guarded = sql`CASE WHEN len(${left}) <> len(${right}) THEN ${raise(...MISMATCH)}
        WHEN NOT (${hasNullElement(left)} OR ${hasNullElement(right)}) THEN ${body(left, right)} END`;
      return toFloat(unlessNull([left, right], guarded));
    },
    traits,
  );
}

function norm(list: TypedExpression, power: TypedExpression): Sql {
  const sizes = transformList(list, (element) => native(types.double, sql`abs(CAST(${element} AS DOUBLE))`));
  const refusal = raise(
    "INVALID_VECTOR_NORM_DEGREE",
    "A norm's degree is 1, 2 or infinity, not ",
    power,
    ".",
  );
  const body = sql`CASE WHEN ${power} NOT IN (1, 2, CAST('inf' AS FLOAT)) THEN ${refusal}
    WHEN ${hasNullElement(list)} THEN NULL
    WHEN ${power} = 2 THEN sqrt(${innerProduct(list, list)})
    WHEN ${power} = 1 THEN coalesce(list_sum(${sizes}), 0)
    ELSE coalesce(list_max(${sizes}), 0) END`;
  return unlessNull([list, power], body);
}

function normalize([list, power]: readonly [TypedExpression, TypedExpression]): TypedExpression {
  return once(native(types.double, norm(list, power), true), (size) => {
    const scaled = transformList(list, (element) => nativeAs(types.float, sql`${element} / ${size}`));
    return native(
      VECTOR,
      sql`CASE WHEN ${size} <> 0 OR (${size} = 0 AND len(${list}) = 0) THEN ${scaled} END`,
      true,
    );
  });
}

type Vector = readonly number[];

/** Folds a group's vectors in floats, as Spark does. It skips any that is null or holds a null. */
function elementWise(step: (state: number, next: number, count: number) => number, traits: Traits) {
  const fold = ([first, ...others]: readonly Vector[]): Value =>
    others.reduce((state, next, at) => {
      if (next.length !== state.length) throw new KindlingError(...MISMATCH);
      return state.map((element, place) => Math.fround(step(element, next[place]!, at + 2)));
    }, first!);
  return aggregate(
    [vector],
    ([list], { name }) => {
      const filter = native(types.boolean, sql`${list} IS NOT NULL AND NOT (${hasNullElement(list)})`);
      return kernel(
        name,
        [engineAggregate("list", [list], types.array(VECTOR), { filter })],
        types.array(types.float, false),
        fold,
      );
    },
    traits,
  );
}

function runningMean(mean: number, next: number, count: number): number {
  return mean + Math.fround(Math.fround(next - mean) * Math.fround(1 / count));
}

export const vectorFunctions = {
  vector_inner_product: measure(innerProduct, {
    help: "The dot product of two arrays of floats.",
    example: ["vector_inner_product(array(1F, 2F), array(5F, 10F))", "25.0"],
  }),
  vector_l2_distance: measure((left, right) => sql`list_distance(${doubles(left)}, ${doubles(right)})`, {
    help: "The Euclidean distance between two arrays of floats.",
    example: ["vector_l2_distance(array(0F, 0F), array(5F, 12F))", "13.0"],
  }),
  vector_cosine_similarity: measure(
    (left, right) =>
      sql`${innerProduct(left, right)} / nullif(sqrt(${innerProduct(left, left)} * ${innerProduct(right, right)}), 0)`,
    {
      help: "The cosine of the angle between two arrays of floats.",
      example: ["vector_cosine_similarity(array(2F, 0F), array(-7F, 0F))", "-1.0"],
    },
  ),
  vector_norm: derived([vector, degree], ([list, power]) => toFloat(norm(list, power)), {
    help: "The norm of an array of floats, of degree 1, 2 or infinity.",
    example: ["vector_norm(array(5F, 12F))", "13.0"],
  }),
  vector_normalize: derived([vector, degree], normalize, {
    help: "An array of floats divided by its norm.",
    example: ["vector_normalize(array(1F, 3F), 1F)", "[0.25, 0.75]"],
  }),
  vector_sum: elementWise((sum, next) => sum + next, {
    help: "The sum of a group's arrays of floats, element by element.",
    example: ["vector_sum(v) FROM VALUES (array(1F, 5F)), (array(2F, 0F)) AS t(v)", "[3.0, 5.0]"],
  }),
  vector_avg: elementWise(runningMean, {
    help: "The mean of a group's arrays of floats, element by element.",
    example: ["vector_avg(v) FROM VALUES (array(1F, 5F)), (array(2F, 0F)) AS t(v)", "[1.5, 2.5]"],
  }),
};
