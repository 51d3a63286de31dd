// A filter that follows a join or a cartesian, with what can be done of it before the sides are paired.
import type { Pair } from "../../closures/keys.ts";
import type { Side, SideFunctions } from "../../closures/predicates.ts";
import { splitBySide } from "../../closures/predicates.ts";
import type { UserFunction } from "../../plan/closure.ts";
import type { Pipeline } from "./pipeline.ts";
import { then } from "./pipeline.ts";
import type { Shuffle } from "./shuffles.ts";
import { mapStep } from "./shuffles.ts";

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

function screened(side: Pipeline, { mayPass }: SideFunctions): Pipeline {
  return mayPass ? then(side, { kind: "filter", fn: mayPass }) : side;
}

/** The join, without pairs that the filter is sure to drop. */
export function joinFor(filter: UserFunction, left: Pipeline, right: Pipeline, shuffle: Shuffle): Pipeline {
  const [first, second] = splitBySide(filter, JOIN_SIDES);
  return shuffle.join(screened(left, first), screened(right, second));
}

/** The cartesian product, without pairs that the filter is sure to drop. Where it compares keys, that is a join. */
export function cartesianFor(
  filter: UserFunction,
  left: Pipeline,
  right: Pipeline,
  shuffle: Shuffle,
  rightPartitions: number,
): Pipeline {
  const [first, second] = splitBySide(filter, CARTESIAN_SIDES);
  const [lefts, rights] = [screened(left, first), screened(right, second)];
  if (!first.key || !second.key) return shuffle.cartesian(lefts, rights, rightPartitions);
  const keyed = (side: Pipeline, key: UserFunction): Pipeline =>
    then(
      side,
      mapStep((item) => [key(item), item]),
    );
  return then(
    shuffle.join(keyed(lefts, first.key), keyed(rights, second.key)),
    mapStep((pair: Pair) => pair[1]),
  );
}
