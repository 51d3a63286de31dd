import type { DataType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { ValueFunction } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { any, named } from "../core/parameters.ts";
import { cast } from "./cast.ts";

function castTo(type: DataType, example: readonly [string, string]): ValueFunction {
  return derived([named("value", any)], ([value], context) => cast(value, type, context), {
    help: `Casts the value to ${simpleString(type)}.`,
    example,
    label: ([value = ""]) => value,
    isSyntax: true,
  });
}

/** The casts that are written as a call of the type's name. */
export const castFunctions = {
  boolean: castTo(types.boolean, ["boolean('yes')", "true"]),
  tinyint: castTo(types.byte, ["tinyint('12')", "12"]),
  smallint: castTo(types.short, ["smallint(12.9)", "12"]),
  int: castTo(types.int, ["int(' 42 ')", "42"]),
  bigint: castTo(types.long, ["bigint(1e10)", "10000000000"]),
  float: castTo(types.float, ["float('2.5')", "2.5"]),
  double: castTo(types.double, ["double(3)", "3.0"]),
  decimal: castTo(types.decimal(10, 0), ["decimal(2.5)", "3"]),
  string: castTo(types.string, ["string(1e7)", "1.0E7"]),
  binary: castTo(types.binary, ["hex(binary('hi'))", "6869"]),
  date: castTo(types.date, ["date('2026-3-1')", "2026-03-01"]),
  time: castTo(types.time(), ["time('8:30:00')", "08:30:00"]),
  timestamp: castTo(types.timestamp, ["timestamp('2026-03-01T08:30')", "2026-03-01 08:30:00"]),
};
