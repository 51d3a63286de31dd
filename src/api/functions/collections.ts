import type { Column } from "../column.ts";
import type { Argument } from "./builtin.ts";
import { callBuiltin } from "./builtin.ts";

/** PySpark's name for `map`: a map from keys and values in turn. */
export function create_map(...keysAndValues: (Argument | readonly Argument[])[]): Column {
  return callBuiltin("map", ["column", "..."], keysAndValues);
}
