import { randomInt } from "node:crypto";
import type { DataType } from "../../plan/data-type.ts";
import { isFloating, isIntegral, isNumeric, types } from "../../plan/data-type.ts";
import { KindlingError, notImplemented } from "../../plan/errors.ts";
import type { Constant, RowProperty, TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import type { Batch, Vector } from "../../plan/vector.ts";
import { decodeVector } from "../../values/vector-decoder.ts";
import { encodeVector } from "../../values/vector-encoder.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import type { Traits, ValueFunction } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal, native } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { family, foldable, int, named, optional, plain } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { holdsExactly } from "../types/decimals.ts";
import { bitsOf } from "../types/integers.ts";
import { Draws, XorShift } from "./xorshift.ts";

const ALPHABET = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
export const PARTITION: RowProperty = {
  kind: "rowProperty",
  property: "partition",
  type: types.int,
  nullable: false,
};
export const INDEX: RowProperty = {
  kind: "rowProperty",
  property: "index",
  type: types.long,
  nullable: false,
};

const seedType = family(
  "int or bigint",
  ({ kind }) => kind === "integer" || kind === "long" || kind === "null",
);
export const seedParameter = named("seed", optional(plain(seedType)));
const bound = foldable(family("numeric", (type) => isNumeric(type) || type.kind === "null"));

/** The seed is fixed when the expression is typed, so that a DataFrame gives the same values on each action. */
export function seedOf(seed: TypedExpression | undefined, context: CallContext): bigint {
  if (!seed) return BigInt(randomInt(2 ** 47));
  if (context.repeatsWithinRow)
    throw notImplemented(`${context.name} with a seed in a lambda or a recursion`, "Leave the seed out.");
  const value = context.constant(seed) as number | bigint | null | undefined;
  if (value !== undefined) return BigInt(value ?? 0);
  throw new KindlingError("SEED_EXPRESSION_IS_UNFOLDABLE", `The seed of ${context.name} must be a constant.`);
}

function drawn(
  type: DataType,
  draw: (random: XorShift) => Value,
  seed: TypedExpression | undefined,
  context: CallContext,
): TypedExpression {
  const base = seedOf(seed, context);
  if (!context.repeatsWithinRow) return drawnByRow(type, (own) => new Draws(own, draw), base, context);
  const random = new XorShift(base);
  return kernel(context.name, [literal.int(0)], type, () => draw(random), { isVolatile: true });
}

/** A double from 0 up to 1. */
export function randomFraction(seed: TypedExpression | undefined, context: CallContext): TypedExpression {
  return drawn(types.double, nextDouble, seed, context);
}

interface RowValues {
  at(row: number): Value;
}

/** As in Spark, each partition has a generator of its own, from which its rows draw in order. */
export function drawnByRow(
  type: DataType,
  start: (seed: bigint) => RowValues,
  base: bigint,
  context: CallContext,
): TypedExpression {
  const byPartition: RowValues[] = [];
  const run = (batch: Batch): Vector => {
    const partitions = decodeVector(batch.columns[0]!, types.int) as number[];
    const rows = decodeVector(batch.columns[1]!, types.double) as number[];
    const values = partitions.map((partition, at) => {
      const draws = (byPartition[partition] ??= start(base + BigInt(partition)));
      return draws.at(rows[at]!);
    });
    return encodeVector(values, type);
  };
  const args = [PARTITION, cast(INDEX, types.double, context)];
  return {
    kind: "closure",
    description: context.name,
    args,
    type,
    nullable: false,
    isVolatile: true,
    isKernel: true,
    run,
  };
}

function randomDouble(
  name: string,
  draw: (random: XorShift) => number,
  help: string,
  example: Traits["example"],
): ValueFunction {
  return derived([seedParameter], ([seed], context) => drawn(types.double, draw, seed, context), {
    help,
    example,
    label: (args) => `${name}(${args.join(", ")})`,
  });
}

function nextDouble(random: XorShift): number {
  return random.nextDouble();
}

function uniformType(min: DataType, max: DataType): DataType {
  if ([min, max].some(({ kind }) => kind === "null" || kind === "double")) return types.double;
  if (isFloating(min) || isFloating(max)) return types.float;
  if (isIntegral(min) && isIntegral(max)) return bitsOf(min) > bitsOf(max) ? min : max;
  if (min.kind === "decimal" && max.kind === "decimal") return holdsExactly(min, max) ? min : max;
  return min.kind === "decimal" ? min : max;
}

function uniform(
  min: Constant,
  max: Constant,
  seed: TypedExpression | undefined,
  context: CallContext,
): TypedExpression {
  const [low, high] = [cast(min, types.double, context), cast(max, types.double, context)];
  const fraction = randomFraction(seed, context);
  const number = native(types.double, sql`${low} + (${high} - ${low}) * ${fraction}`);
  return cast(number, uniformType(min.type, max.type), context);
}

function randomText(random: XorShift, length: number): string {
  let text = "";
  while (text.length < length) text += ALPHABET[Math.abs(random.nextInt() % ALPHABET.length)];
  return text;
}

export const randomFunctions = {
  rand: randomDouble(
    "rand",
    nextDouble,
    "A random double from 0 up to 1. A seed gives the same rows on every run.",
    ["round(rand(42), 3)", "0.619"],
  ),
  random: randomDouble("rand", nextDouble, "Another name for rand.", ["random() < 1", "true"]),
  randn: randomDouble(
    "randn",
    (random) => random.nextGaussian(),
    "A random double from the standard normal distribution.",
    ["round(randn(42), 3)", "2.384"],
  ),
  uniform: derived(
    [named("min", bound), named("max", bound), seedParameter],
    ([min, max, seed], context) => uniform(min, max, seed, context),
    {
      help: "A random number from min up to max, of their type.",
      example: ["uniform(0, 100, 42)", "61"],
      nullable: false,
    },
  ),
  randstr: derived(
    [named("length", foldable(int)), seedParameter],
    ([{ value }, seed], context) => {
      const length = (value as number | null) ?? 0;
      if (length < 0)
        throw typeMismatch(
          "VALUE_OUT_OF_RANGE",
          `The length of randstr cannot be ${length}. Give 0 or more.`,
        );
      return drawn(types.string, (random) => randomText(random, length), seed, context);
    },
    { help: "A random string of letters and digits.", example: ["length(randstr(8))", "8"] },
  ),
};
