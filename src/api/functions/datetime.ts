import type { Column } from "../column.ts";
import type { Argument } from "./builtin.ts";
import { callBuiltin } from "./builtin.ts";

/** The timestamp a number of units later. The unit is a word from "MICROSECOND" to "YEAR". */
export function timestamp_add(unit: string, quantity: Argument, timestamp: Argument): Column {
  return callBuiltin("timestampadd", ["value", "column", "column"], [unit, quantity, timestamp]);
}

/** The whole units from one timestamp to another. The unit is a word from "MICROSECOND" to "YEAR". */
export function timestamp_diff(unit: string, start: Argument, end: Argument): Column {
  return callBuiltin("timestampdiff", ["value", "column", "column"], [unit, start, end]);
}

/** Moves a timestamp_ntz from one zone's clocks to another's. With no source, or a null one, it is the session's zone. */
export function convert_timezone(
  ...args:
    | [targetTz: Column | string, sourceTs: Argument]
    | [sourceTz: Column | string | null, targetTz: Column | string, sourceTs: Argument]
): Column {
  const given = args.length === 3 && args[0] === null ? args.slice(1) : args;
  const zones = given.slice(1).map(() => "value" as const);
  return callBuiltin("convert_timezone", [...zones, "column"], given);
}
