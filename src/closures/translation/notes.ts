import type { Translation, UserFunction } from "../../plan/closure.ts";
import { describeFunction } from "../failures.ts";

/** The line of `explain()` that says how a function runs. */
export function lambdaNote(
  fn: UserFunction,
  outcome: Pick<Translation, "unless" | "isTotal"> | { readonly reason: string },
): string {
  const name = describeFunction(fn);
  if ("reason" in outcome) return `${name}\n  runs in JavaScript, since it ${outcome.reason}`;
  return `${name}\n  translated${outcome.isTotal ? "" : ", but for unusual rows, on which it is called"}`;
}
