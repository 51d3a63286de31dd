import { literal, native } from "../../functions/core/expressions.ts";
import { joined, sql } from "../../functions/core/sql.ts";
import { types } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import type { Sample } from "../../plan/relation.ts";
import { referenceTo } from "../../plan/typed-relation.ts";
import type { Analysis } from "../analysis.ts";
import { computed, kept } from "../expressions/stars.ts";
import type { Resolved } from "../resolved.ts";
import { filterBy } from "./rows.ts";
import { generatedItems, select } from "./select-list.ts";

const ROUNDING_SLACK = 1e-6;

export function resolveSample(
  { lowerBound, upperBound, withReplacement, seed }: Sample,
  input: Resolved,
  { functions }: Analysis,
): Resolved {
  const fraction = upperBound - lowerBound;
  if (!(
    fraction >= -ROUNDING_SLACK && (withReplacement ? fraction < Infinity : fraction <= 1 + ROUNDING_SLACK)
  )) {
    throw illegalArgument(
      `A sample's fraction must be from 0 to 1, or above with replacement, not ${fraction}.`,
    );
  }
  const draw = functions.call("rand", literal.long(seed));
  const plain = { ...input, aggregation: undefined };
  if (!withReplacement) {
    const isKept = native(
      types.boolean,
      sql`${draw} BETWEEN ${literal.double(lowerBound)} AND ${literal.double(justBelow(upperBound))}`,
    );
    return filterBy(plain, isKept);
  }
  const thresholds = joined(poissonThresholds(fraction).map(literal.double));
  const drawn = computed("draw", draw);
  const copies = sql`list_filter([${thresholds}], lambda threshold: threshold <= ${referenceTo(drawn.column)})`;
  const repeats = generatedItems(
    { columns: [{ name: "copy", values: native(types.array(types.double), copies) }] },
    [],
  );
  return { ...select(select(plain, [...input.output.map(kept), drawn]), repeats), output: input.output };
}

function justBelow(bound: number): number {
  return bound - Math.max(Math.abs(bound) * (Number.EPSILON / 2), Number.MIN_VALUE);
}

/** A uniform draw passes k of these with the Poisson probability of k. */
function poissonThresholds(mean: number): number[] {
  const thresholds: number[] = [];
  let logProbability = -mean;
  let cumulative = 0;
  for (let count = 1; count <= mean + 10 * Math.sqrt(mean) + 10; count++) {
    cumulative += Math.exp(logProbability);
    thresholds.push(cumulative);
    logProbability += Math.log(mean / count);
  }
  return thresholds;
}
