import { types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import { knownText } from "../core/arguments.ts";
import type { ValueFunction } from "../core/definition.ts";
import { derived, scalar } from "../core/definition.ts";
import { literal, native, unlessNull } from "../core/expressions.ts";
import { kernel } from "../core/kernel.ts";
import { int, named, optional, plain, string } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { keyword, sql } from "../core/sql.ts";
import type { CallContext } from "../core/context.ts";
import { allBinaryOrText, atomic, isBinary, str } from "./operands.ts";

type Trim = "trim" | "ltrim" | "rtrim";
type Pad = "lpad" | "rpad";

const TRIM_SIDES = { trim: "BOTH", ltrim: "LEADING", rtrim: "TRAILING" };

function trim(side: Trim, value: TypedExpression, characters?: TypedExpression): Sql {
  const name = keyword(side);
  if (characters) return sql`${name}(${value}, ${characters})`;
  // DuckDB's trim is slow enough to be worth avoiding, and with one argument would take Unicode's other spaces too.
  const isPadded = sql`prefix(${value}, ' ') OR suffix(${value}, ' ')`;
  return sql`CASE WHEN ${isPadded} THEN ${name}(${value}, ' ') ELSE ${value} END`;
}

/** With two arguments, SQL puts the characters to remove first. */
function trimFunction(side: Trim, where: string, result: string): ValueFunction {
  return scalar(
    [named("trimStr", string), named("str", optional(string))],
    types.string,
    ([first, second]) => (second ? trim(side, second, first) : trim(side, first)),
    {
      help: `Removes spaces from ${where}. Of two arguments in SQL, the first has the characters to remove.`,
      example: [`${side}('*', '*ash*')`, result],
      label: ([first, second]) =>
        second === undefined ? `${side}(${first})` : `TRIM(${TRIM_SIDES[side]} ${first} FROM ${second})`,
    },
  );
}

function padBytes(side: Pad, bytes: Uint8Array, length: number, filler: Uint8Array): Uint8Array {
  if (length <= bytes.length || filler.length === 0) return bytes.subarray(0, Math.max(length, 0));
  const padding = Buffer.alloc(length - bytes.length, filler);
  return Buffer.concat(side === "lpad" ? [padding, bytes] : [bytes, padding]);
}

function pad(
  side: Pad,
  [given, length, filling]: readonly [TypedExpression, TypedExpression, TypedExpression | undefined],
  context: CallContext,
): TypedExpression {
  const blank = isBinary(given) ? constant(types.binary, Uint8Array.of(0)) : literal.string(" ");
  const [value, filler] = allBinaryOrText([given, filling ?? blank], context);
  if (isBinary(value)) {
    return kernel(
      side,
      [value, length, filler],
      types.binary,
      (bytes: Uint8Array, size: number, fill: Uint8Array) => padBytes(side, bytes, size, fill),
    );
  }
  const padded = sql`${keyword(side)}(${value}, ${length}, ${filler})`;
  if (knownText(filler, context)) return native(types.string, padded);
  // DuckDB refuses to pad with nothing.
  const cut = unlessNull([length], sql`left(${value}, greatest(${length}, 0))`);
  return native(types.string, sql`CASE WHEN ${filler} = '' THEN ${cut} ELSE ${padded} END`);
}

function padFunction(side: Pad, where: string, result: string): ValueFunction {
  return derived(
    [named("str", atomic), named("len", int), named("pad", plain(optional(atomic)))],
    (args, context) => pad(side, args, context),
    {
      help: `Pads a string or binary on the ${where} to a length, or cuts it to that length.`,
      example: [`${side}('7', 3, '0')`, result],
      label: ([value, length, filler], _, { type }) =>
        `${side}(${value}, ${length}, ${filler ?? (type.kind === "binary" ? "X'00'" : " ")})`,
    },
  );
}

export const paddingFunctions = {
  trim: trimFunction("trim", "both ends", "ash"),
  ltrim: trimFunction("ltrim", "the start", "ash*"),
  rtrim: trimFunction("rtrim", "the end", "*ash"),
  btrim: scalar(
    [str, named("trimStr", optional(string))],
    types.string,
    ([value, characters]) => trim("trim", value, characters),
    {
      help: "Removes spaces, or the given characters, from both ends.",
      example: ["btrim('*ash*', '*')", "ash"],
    },
  ),
  lpad: padFunction("lpad", "left", "007"),
  rpad: padFunction("rpad", "right", "700"),
};
