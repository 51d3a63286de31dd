import { isIntegral, types } from "../../plan/data-type.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { bitsOf } from "../../values/whole-numbers.ts";
import type { Traits, ValueFunction } from "../core/definition.ts";
import { derived, infixLabel, scalar } from "../core/definition.ts";
import { native, nativeAs, raise, unlessNull } from "../core/expressions.ts";
import { any, family, int, integral, long, named, oneOf, plain } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { widenedSql, wrappedSql } from "../types/integers.ts";
import type { OperandRule } from "../types/operands.ts";
import { coerceOperands, promoteStrings } from "../types/operands.ts";

const INTEGERS: OperandRule = { description: "integral", accepts: isIntegral, fallback: types.int };

type Combine = (left: TypedExpression, right: TypedExpression) => Sql;

function infix(symbol: string, combine: Combine, help: string, result: string): ValueFunction {
  return derived(
    [any, any],
    (operands, context) => {
      const [left, right] = coerceOperands(promoteStrings(operands, context), INTEGERS, context);
      return native(left.type, combine(left, right));
    },
    { help, example: [`12 ${symbol} 10`, result], label: infixLabel(symbol), isSyntax: true },
  );
}

/** As in Java, only the low bits of the distance count. */
function shift(move: (value: TypedExpression, distance: Sql) => Sql, traits: Traits): ValueFunction {
  return derived(
    [named("value", oneOf(int, long)), named("bits", plain(int))],
    ([value, bits]) => nativeAs(value.type, move(value, sql`(${bits} & ${bitsOf(value.type) - 1})`)),
    traits,
  );
}

function asOperator(symbol: string, definition: ValueFunction): ValueFunction {
  return { ...definition, label: infixLabel(symbol), isSyntax: true };
}

// DuckDB's << refuses a negative value and any overflow, so this multiplies.
const shiftleft = shift(
  (value, distance) =>
    wrappedSql(
      sql`${widenedSql(value, value.type)} * (${widenedSql(1, value.type)} << ${distance})`,
      value.type,
    ),
  { help: "The bits moved left.", example: ["shiftleft(3, 4)", "48"] },
);

const shiftright = shift((value, distance) => sql`${value} >> ${distance}`, {
  help: "The bits moved right, keeping the sign.",
  example: ["shiftright(-48, 4)", "-3"],
});

const shiftrightunsigned = shift(
  (value, distance) => {
    const unsigned = sql`(${widenedSql(value, value.type)} & ${(1n << BigInt(bitsOf(value.type))) - 1n})`;
    return wrappedSql(sql`${unsigned} >> ${distance}`, value.type);
  },
  { help: "The bits moved right, with zeros coming in.", example: ["shiftrightunsigned(-1, 28)", "15"] },
);

function bitGetter(name: string): ValueFunction {
  return scalar(
    [named("value", integral), named("position", int)],
    types.byte,
    ([value, position]) => {
      const last = bitsOf(value.type) - 1;
      const failure = raise(
        "INVALID_PARAMETER_VALUE.BIT_POSITION_RANGE",
        `The position in ${name} must be from 0 to ${last}, not `,
        position,
        ".",
      );
      const isOutside = sql`${position} NOT BETWEEN 0 AND ${last}`;
      return sql`CASE WHEN ${isOutside} THEN ${unlessNull([value], failure)} ELSE (${value} >> ${position}) & 1 END`;
    },
    { help: "The bit at a position, counted from 0 at the right.", example: [`${name}(4, 2)`, "1"] },
  );
}

const countable = oneOf(
  integral,
  family("boolean", ({ kind }) => kind === "boolean"),
);

export const bitwiseFunctions = {
  "&": infix("&", (left, right) => sql`${left} & ${right}`, "The bits set in both.", "8"),
  "|": infix("|", (left, right) => sql`${left} | ${right}`, "The bits set in either.", "14"),
  "^": infix("^", (left, right) => sql`xor(${left}, ${right})`, "The bits set in exactly one.", "6"),
  "~": derived([integral], ([value]) => native(value.type, sql`~${value}`), {
    help: "Every bit flipped.",
    example: ["~5", "-6"],
    label: ([value]) => `~${value}`,
    isSyntax: true,
  }),
  shiftleft,
  shiftright,
  shiftrightunsigned,
  "<<": asOperator("<<", shiftleft),
  ">>": asOperator(">>", shiftright),
  ">>>": asOperator(">>>", shiftrightunsigned),
  // Spark counts in the value as a long, so a negative int has 32 more.
  bit_count: scalar(
    [named("value", countable)],
    types.int,
    ([value]) => sql`bit_count(CAST(${value} AS BIGINT))`,
    {
      help: "How many bits are set.",
      example: ["bit_count(13)", "3"],
    },
  ),
  bit_get: bitGetter("bit_get"),
  getbit: bitGetter("getbit"),
};
