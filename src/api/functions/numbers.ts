import { randomInt } from "node:crypto";
import type { Column } from "../column.ts";
import type { Argument } from "./builtin.ts";
import { callBuiltin } from "./builtin.ts";

type Seed = number | bigint | Column;

/** The seed is chosen with the column, so that the column gives the same values wherever it is used. */
function newSeed(): number {
  return randomInt(2 ** 47);
}

/** A random double from 0 up to 1. A seed gives the same rows on every run. */
export function rand(seed: Seed = newSeed()): Column {
  return callBuiltin("rand", ["value"], [seed]);
}

/** A random double from the standard normal distribution. */
export function randn(seed: Seed = newSeed()): Column {
  return callBuiltin("randn", ["value"], [seed]);
}

/** The logarithm to a base, `log(2, "x")`, or with one argument the natural logarithm. */
export function log(...args: [value: Argument] | [base: Argument, value: Argument]): Column {
  return callBuiltin(args.length === 1 ? "ln" : "log", ["column", "..."], args);
}

/** The base raised to the exponent. */
export function pow(base: Argument, exponent: Argument): Column {
  return callBuiltin("power", ["column", "column"], [base, exponent]);
}

/** Another name for `negative`. */
export function negate(value: Argument): Column {
  return callBuiltin("negative", ["column"], [value]);
}

/** Every bit flipped. */
export function bitwise_not(value: Argument): Column {
  return callBuiltin("~", ["column"], [value]);
}

/** An older name for `bitwise_not`. */
export function bitwiseNOT(value: Argument): Column {
  return bitwise_not(value);
}

/** An older name for `shiftleft`. */
export function shiftLeft(value: Argument, bits: number): Column {
  return callBuiltin("shiftleft", ["column", "value"], [value, bits]);
}

/** An older name for `shiftright`. */
export function shiftRight(value: Argument, bits: number): Column {
  return callBuiltin("shiftright", ["column", "value"], [value, bits]);
}

/** An older name for `shiftrightunsigned`. */
export function shiftRightUnsigned(value: Argument, bits: number): Column {
  return callBuiltin("shiftrightunsigned", ["column", "value"], [value, bits]);
}

/** An older name for `degrees`. */
export function toDegrees(angle: Argument): Column {
  return callBuiltin("degrees", ["column"], [angle]);
}

/** An older name for `radians`. */
export function toRadians(angle: Argument): Column {
  return callBuiltin("radians", ["column"], [angle]);
}
