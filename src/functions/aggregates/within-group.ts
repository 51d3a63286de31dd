import { KindlingError } from "../../plan/errors.ts";
import type { SortKey } from "../../plan/typed-expression.ts";
import type { CallContext } from "../core/context.ts";

function invalid(problem: string, message: string): KindlingError {
  return new KindlingError(`INVALID_WITHIN_GROUP_EXPRESSION.${problem}`, message);
}

export function refuseDistinct({ name, isDistinct }: CallContext): void {
  if (isDistinct)
    throw invalid("DISTINCT_UNSUPPORTED", `${name} cannot be DISTINCT. Remove duplicates in a subquery.`);
}

/** The one key of a function that takes its values from WITHIN GROUP. */
export function soleWithinGroup(context: CallContext): SortKey {
  const { name, withinGroup } = context;
  refuseDistinct(context);
  if (!withinGroup) throw invalid("WITHIN_GROUP_MISSING", `${name} needs WITHIN GROUP (ORDER BY column).`);
  const [key, ...others] = withinGroup;
  if (!key || others.length > 0)
    throw invalid("WRONG_NUM_ORDERINGS", `${name} takes one key in WITHIN GROUP.`);
  return key;
}

/** Spark computes some aggregates only over a window's whole partition. */
export function requireWholePartition({ name, window }: CallContext): void {
  if (!window || (window.orderBy.length === 0 && window.isWholePartition)) return;
  throw new KindlingError(
    "INVALID_WINDOW_SPEC_FOR_AGGREGATION_FUNC",
    `The window of ${name} can have no order and no frame. Remove them.`,
  );
}
