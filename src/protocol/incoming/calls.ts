import { illegalArgument } from "../../plan/errors.ts";
import type { Expression, UnresolvedFunction } from "../../plan/expression.ts";
import { isInternalFunction } from "../../plan/internal-functions.ts";

/** Where a client passes as an argument what SQL writes as IGNORE NULLS. */
const IGNORE_NULLS_POSITIONS = new Map([
  ["nth_value", 2],
  ["lag", 3],
  ["lead", 3],
]);

/** A client's call, under the name and with the arguments that it has in a plan. */
export function callOf(given: string, args: readonly Expression[]): UnresolvedFunction {
  const name = given === "==" ? "=" : given.toLowerCase();
  const call: UnresolvedFunction = { kind: "unresolvedFunction", name, args };
  if (isInternalFunction(name)) return { ...call, isBuiltin: true };
  // Its argument only advises Spark to cache the input.
  if (name === "distributed_sequence_id") return { ...call, args: [] };
  if (args.length - 1 !== IGNORE_NULLS_POSITIONS.get(name)) return call;
  const last = args.at(-1)!;
  if (last.kind !== "literal" || typeof last.value !== "boolean")
    throw illegalArgument(`The last argument of ${name} must be true or false.`);
  return { ...call, args: args.slice(0, -1), ignoreNulls: last.value };
}
