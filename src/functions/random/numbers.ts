import type { DataType } from "../../plan/data-type.ts";
import { isFloating, isIntegral, isNumeric, types } from "../../plan/data-type.ts";
import type { Constant, TypedExpression } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { bitsOf } from "../../values/whole-numbers.ts";
import { cast } from "../casts/cast.ts";
import type { CallContext } from "../core/context.ts";
import type { Traits, ValueFunction } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { typeMismatch } from "../core/errors.ts";
import { native } from "../core/expressions.ts";
import { family, foldable, int, named } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import { holdsExactly } from "../types/decimals.ts";
import { drawn, seedParameter } from "./draws.ts";
import { Draws, XorShift } from "./xorshift.ts";

const ALPHABET = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

const bound = foldable(family("numeric", (type) => isNumeric(type) || type.kind === "null"));

function fromXorShift(
  type: DataType,
  draw: (random: XorShift) => Value,
  seed: TypedExpression | undefined,
  context: CallContext,
): TypedExpression {
  return drawn({ type, seed, stream: (own) => new Draws(own, draw) }, context);
}

function randomDouble(
  name: string,
  draw: (random: XorShift) => number,
  help: string,
  example: Traits["example"],
): ValueFunction {
  return derived([seedParameter], ([seed], context) => fromXorShift(types.double, draw, seed, context), {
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
  const fraction = fromXorShift(types.double, nextDouble, seed, context);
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
      return fromXorShift(types.string, (random) => randomText(random, length), seed, context);
    },
    { help: "A random string of letters and digits.", example: ["length(randstr(8))", "8"] },
  ),
};
