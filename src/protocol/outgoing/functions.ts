// The calls that Spark Connect knows in another form than our plans do.
import { types } from "../../plan/data-type.ts";
import { notImplemented } from "../../plan/errors.ts";
import type { Expression, UnresolvedFunction } from "../../plan/expression.ts";
import { alias, call, literalOf } from "../../plan/expression.ts";
import { expressionText } from "../../values/plan-text.ts";

type Rewrite = (args: readonly Expression[]) => Expression;

function likeEach(joiner: "and" | "or", isNegated: boolean): Rewrite {
  return ([text, ...patterns]) =>
    patterns
      .map((pattern) => call("like", text!, pattern))
      .map((test) => (isNegated ? call("not", test) : test))
      .reduce((left, right) => call(joiner, left, right));
}

const REWRITES = new Map<string, Rewrite>([
  ["unary_minus", (args) => call("negative", ...args)],
  ["isunknown", (args) => call("isnull", ...args)],
  ["isnotunknown", (args) => call("isnotnull", ...args)],
  ["likeall", likeEach("and", false)],
  ["likeany", likeEach("or", false)],
  ["notlikeall", likeEach("and", true)],
  ["notlikeany", likeEach("or", true)],
  [
    "count_distinct_up_to",
    ([value, limit]) => {
      const child = call("least", { ...call("count", value!), isDistinct: true }, limit!);
      return alias(
        { kind: "cast", child, type: types.int },
        expressionText(call("count_distinct_up_to", value!, limit!)),
      );
    },
  ],
]);

/** The number of arguments before the flag that ignores nulls, with the defaults of those that may be left out. */
const BEFORE_IGNORE_NULLS = new Map<string, readonly Expression[]>([
  ["lag", [literalOf(types.int, 1), literalOf(types.null, null)]],
  ["lead", [literalOf(types.int, 1), literalOf(types.null, null)]],
  ["nth_value", [literalOf(types.int, 1)]],
  ...["first", "first_value", "last", "last_value", "any_value"].map((name) => [name, []] as const),
]);

/** Spark would draw a new seed for each action, and so give a Dataset other rows each time. */
const SEEDED = new Set(["rand", "randn", "random"]);
const seeds = new WeakMap<UnresolvedFunction, Expression>();

/** Another expression for the call, if it needs one. */
export function rewrittenCall(given: UnresolvedFunction): Expression | undefined {
  const { name, args, filter, withinGroup, ignoreNulls } = given;
  const keepsNulls = ignoreNulls === false && /^(collect_|array_agg)/.test(name);
  if (filter || withinGroup || keepsNulls || (ignoreNulls && !BEFORE_IGNORE_NULLS.has(name))) {
    throw notImplemented(`Sending this clause of ${name} to a cluster as part of a plan`, "Use spark.sql.");
  }
  if (ignoreNulls) {
    const defaults = BEFORE_IGNORE_NULLS.get(name)!.slice(args.length - 1);
    return call(name, ...args, ...defaults, literalOf(types.boolean, true));
  }
  const [only, ...others] = args;
  const countsRows =
    name === "count" && only?.kind === "unresolvedStar" && !only.target && others.length === 0;
  // A pivot takes no star.
  if (countsRows && !given.isDistinct) return call(name, literalOf(types.int, 1));
  if (SEEDED.has(name) && args.length === 0) {
    if (!seeds.has(given))
      seeds.set(given, literalOf(types.long, BigInt(Math.floor(Math.random() * 2 ** 53))));
    return call(name, seeds.get(given)!);
  }
  return REWRITES.get(name)?.(args);
}
