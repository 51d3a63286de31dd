import type { Column } from "../column.ts";
import type { Argument } from "./builtin.ts";
import { callBuiltin } from "./builtin.ts";

/** SQL takes the characters to remove first, and the DataFrame API last. */
function callTrim(name: string, str: Argument, trimStr: Argument | undefined): Column {
  return trimStr === undefined
    ? callBuiltin(name, ["column"], [str])
    : callBuiltin(name, ["value", "column"], [trimStr, str]);
}

/** Removes spaces, or the given characters, from both ends. */
export function trim(str: Argument, trimStr?: Argument): Column {
  return callTrim("trim", str, trimStr);
}

/** Removes spaces, or the given characters, from the start. */
export function ltrim(str: Argument, trimStr?: Argument): Column {
  return callTrim("ltrim", str, trimStr);
}

/** Removes spaces, or the given characters, from the end. */
export function rtrim(str: Argument, trimStr?: Argument): Column {
  return callTrim("rtrim", str, trimStr);
}

/** The value's type, as DDL writes it. JavaScript keeps the bare name for itself, so write `F.typeof`. */
function typeOf(value: Argument): Column {
  return callBuiltin("typeof", ["column"], [value]);
}

export { typeOf as typeof };
