import { showValue } from "../closures/failures.ts";
import { illegalArgument } from "../plan/errors.ts";

/** Checks an argument that counts something. `what` starts the error's sentence. */
export function wholeNumber(value: unknown, what: string, least: number): number {
  if (Number.isSafeInteger(value) && (value as number) >= least) return value as number;
  throw illegalArgument(`${what} must be a whole number of ${least} or more, not ${showValue(value)}.`);
}
