// A filter that follows a join or a cartesian, with what can be done of it before the sides are paired.
import type { Pair } from "../../closures/serialization/keys.ts";
import type { Side, SideFunctions } from "../../closures/syntax/predicates.ts";
import { splitBySide } from "../../closures/syntax/predicates.ts";
import type { Step, UserFunction } from "../../plan/closure.ts";
import type { Pipeline } from "./pipeline.ts";
import { mapStep, then } from "./pipeline.ts";
import type { Shuffle } from "./shuffles.ts";

/** A joined item is `[key, [left, right]]`. */
const JOIN_SIDES: readonly [Side, Side] = [
  {
    holds: ([first, second]) => first === "0" || (first === "1" && second === "0"),
    itemOf: (own, blank) => [(own as Pair)[0], [(own as Pair)[1], blank]],
  },
  {
    holds: ([first, second]) => first === "0" || (first === "1" && second === "1"),
    itemOf: (own, blank) => [(own as Pair)[0], [blank, (own as Pair)[1]]],
  },
];

const CARTESIAN_SIDES: readonly [Side, Side] = [
  { holds: ([first]) => first === "0", itemOf: (own, blank) => [own, blank] },
  { holds: ([first]) => first === "1", itemOf: (own, blank) => [blank, own] },
];

/** A side without the items that the filter is sure to drop, and if asked, with each under its key. */
function screened(side: Pipeline, functions: () => SideFunctions, { isKeyed = false } = {}): Pipeline {
  const steps = (): Step[] => {
    const { mayPass, key } = functions();
    const screen: Step[] = mayPass ? [{ kind: "filter", fn: mayPass }] : [];
    return isKeyed ? [...screen, mapStep((item) => [key!(item), item])] : screen;
  };
  return then(side, { kind: "deferred", steps });
}

/** The join, without pairs that the filter is sure to drop. */
export function joinFor(filter: UserFunction, left: Pipeline, right: Pipeline, shuffle: Shuffle): Pipeline {
  return shuffle.join(
    screened(left, () => splitBySide(filter, JOIN_SIDES)[0]),
    screened(right, () => splitBySide(filter, JOIN_SIDES)[1]),
  );
}

/** The cartesian product, without pairs that the filter is sure to drop. Where it compares keys, that is a join. */
export function cartesianFor(
  filter: UserFunction,
  left: Pipeline,
  right: Pipeline,
  shuffle: Shuffle,
  rightPartitions: number,
): Pipeline {
  const split = (): [SideFunctions, SideFunctions] => splitBySide(filter, CARTESIAN_SIDES);
  const isKeyed = split()[0].key !== undefined;
  const lefts = screened(left, () => split()[0], { isKeyed });
  const rights = screened(right, () => split()[1], { isKeyed });
  if (!isKeyed) return shuffle.cartesian(lefts, rights, rightPartitions);
  return then(
    shuffle.join(lefts, rights),
    mapStep((pair: Pair) => pair[1]),
  );
}
