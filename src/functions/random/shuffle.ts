import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { anyArray } from "../collections/element-types.ts";
import { selectFrom } from "../collections/lists.ts";
import type { CallContext } from "../core/context.ts";
import { derived } from "../core/definition.ts";
import { nativeAs } from "../core/expressions.ts";
import { foldable, long, named, optional } from "../core/parameters.ts";
import { sql } from "../core/sql.ts";
import type { Stream } from "./draws.ts";
import { drawn } from "./draws.ts";
import { MersenneTwister } from "./mersenne-twister.ts";

/** Orders of the positions from 1 to a size, by the inside-out form of Fisher and Yates's shuffle. */
function permutations(seed: bigint): Stream {
  const words = new MersenneTwister(seed);
  let used = 0;
  // Java's way to a number below a bound: the high bits for a power of two, and else an unbiased remainder.
  const nextBelow = (bound: number): number => {
    for (;;) {
      const bits = words.at(used++) >>> 1;
      if ((bound & -bound) === bound) return Math.floor((bound * bits) / 2 ** 31);
      if (bits - (bits % bound) + bound <= 2 ** 31) return bits % bound;
    }
  };
  return {
    at(_turn, size) {
      const order = new Array<number>(size);
      for (let last = 0; last < size; last++) {
        const chosen = nextBelow(last + 1);
        order[last] = order[chosen]!;
        order[chosen] = last + 1;
      }
      return order;
    },
  };
}

function shuffled(
  list: TypedExpression,
  seed: TypedExpression | undefined,
  context: CallContext,
): TypedExpression {
  const size = nativeAs(types.int, sql`len(${list})`);
  return selectFrom(
    list,
    drawn({ type: types.array(types.int, false), seed, stream: permutations, size }, context),
  );
}

export const shuffleFunctions = {
  shuffle: derived(
    [anyArray, named("seed", optional(foldable(long)))],
    ([list, seed], context) => shuffled(list, seed, context),
    {
      help: "The array in a random order. A seed gives the same order on every run.",
      example: ["sort_array(shuffle(array(5, 2, 8)))", "[2, 5, 8]"],
      label: ([list]) => `shuffle(${list})`,
    },
  ),
};
