// Steps that choose items at random. Each partition draws from a stream of its own, so a seed fixes the choice.
import { Random } from "../../closures/random.ts";
import type { Step } from "../../plan/closure.ts";
import { illegalArgument } from "../../plan/errors.ts";
import type { Seed } from "../operations/sampling.ts";
import { seedOrRandom, sharesOf } from "../operations/sampling.ts";
import { partitionStep } from "./pipeline.ts";

export function sampleStep(withReplacement: boolean, fraction: number, givenSeed: Seed | undefined): Step {
  const most = withReplacement ? Number.MAX_VALUE : 1;
  if (typeof withReplacement !== "boolean" || !(fraction >= 0 && fraction <= most)) {
    throw illegalArgument(
      "sample takes whether to replace, then a fraction from 0 to 1, or above with replacement.",
    );
  }
  const seed = seedOrRandom(givenSeed);
  return partitionStep(function* (items, partition) {
    const random = new Random(seed, partition);
    for (const item of items) {
      const copies = withReplacement ? random.poisson(fraction) : Number(random.uniform() < fraction);
      for (let copy = 0; copy < copies; copy++) yield item;
    }
  });
}

/** The steps draw the same numbers and keep different ranges, so each item passes exactly one. */
export function splitSteps(weights: readonly number[], givenSeed: Seed | undefined): Step[] {
  const seed = seedOrRandom(givenSeed);
  return sharesOf(weights).map(({ lowerBound, upperBound }) =>
    partitionStep((items, partition) => {
      const random = new Random(seed, partition);
      return items.filter(() => {
        const draw = random.uniform();
        return draw >= lowerBound && draw < upperBound;
      });
    }),
  );
}
