import { illegalArgument } from "../../plan/errors.ts";
import type { Relation, Sample } from "../../plan/relation.ts";

export type Seed = number | bigint;

/** A frame without a seed still gets one, so that all its actions see the same rows. */
export function seedOrRandom(seed: Seed | undefined): bigint {
  if (seed === undefined) return BigInt(Math.floor(Math.random() * Number.MAX_SAFE_INTEGER));
  if (typeof seed === "bigint" || Number.isInteger(seed)) return BigInt.asIntN(64, BigInt(seed));
  throw illegalArgument(`A seed must be a whole number, not ${seed}.`);
}

/** Reads `(fraction, seed)` and `(withReplacement, fraction, seed)`. */
export function sampleOf(input: Relation, args: readonly (boolean | Seed | undefined)[]): Sample {
  const [withReplacement, fraction, seed] = typeof args[0] === "boolean" ? args : [false, ...args];
  if (typeof fraction !== "number") throw illegalArgument("sample needs a fraction, such as 0.1.");
  return {
    kind: "sample",
    input,
    lowerBound: 0,
    upperBound: fraction,
    withReplacement: withReplacement === true,
    seed: seedOrRandom(seed as Seed | undefined),
  };
}

/** The parts draw the same random numbers and keep different ranges, so each row is in exactly one. */
export function splitsOf(input: Relation, weights: readonly number[], givenSeed: Seed | undefined): Sample[] {
  const seed = seedOrRandom(givenSeed);
  return sharesOf(weights).map((share) => ({
    kind: "sample",
    input,
    ...share,
    withReplacement: false,
    seed,
    isSplit: true,
  }));
}

/** Cuts the numbers from 0 to 1 into ranges of these relative widths. */
export function sharesOf(weights: readonly number[]): Pick<Sample, "lowerBound" | "upperBound">[] {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  if (weights.some((weight) => !(weight >= 0)) || !(total > 0 && total < Infinity)) {
    throw illegalArgument(
      `The weights must be 0 or more, and not all 0, but they are [${weights.join(", ")}].`,
    );
  }
  let reached = 0;
  return weights.map((weight) => {
    const lowerBound = reached / total;
    reached += weight;
    return { lowerBound, upperBound: reached / total };
  });
}
