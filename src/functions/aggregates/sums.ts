import type { DecimalType } from "../../plan/data-type.ts";
import { isIntegral, isNumeric, MAX_PRECISION, types } from "../../plan/data-type.ts";
import { ansiRemedy } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import { widestInterval } from "../../values/datetime/intervals.ts";
import type { CastMode } from "../casts/mode.ts";
import { sessionMode } from "../casts/mode.ts";
import { isAnsiInterval } from "../casts/rules.ts";
import type { Traits, ValueFunction } from "../core/definition.ts";
import { aggregate } from "../core/definition.ts";
import { engineAggregate, native, nativeAs, raise } from "../core/expressions.ts";
import type { Parameter } from "../core/parameters.ts";
import { double } from "../core/parameters.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { divideDecimals } from "../operators/decimal-arithmetic.ts";
import { countOf, over } from "./leaves.ts";

const SUM_DIGITS = 10;
const MEAN_DIGITS = 4;

const summable: Parameter<TypedExpression> = {
  description: "numeric or interval",
  accept: (type) => {
    if (isIntegral(type) || isAnsiInterval(type) || type.kind === "decimal") return type;
    return isNumeric(type) || ["string", "null", "timestamp"].includes(type.kind) ? types.double : undefined;
  },
};

/** DuckDB sums whole numbers in 128 bits, so only the total can overflow. */
function wideSum(value: TypedExpression): TypedExpression {
  const scale = value.type.kind === "decimal" ? value.type.scale : 0;
  return engineAggregate("sum", [value], types.decimal(MAX_PRECISION, scale));
}

/** `result` if the total fits in a signed integer of so many bits, and otherwise what the mode asks. */
function ifFits(total: TypedExpression, bits: bigint, result: Sql, mode: CastMode, overflow: Sql): Sql {
  const limit = 1n << (bits - 1n);
  const otherwise = {
    ansi: overflow,
    legacy: sql`((${total} + ${limit}) & ${limit * 2n - 1n}) - ${limit}`,
    try: sql`NULL`,
  };
  // DuckDB plans thousands of BETWEENs in quadratic time.
  const beyond = otherwise[mode];
  return sql`CASE WHEN ${total} < ${-limit} THEN ${beyond} WHEN ${total} >= ${limit} THEN ${beyond} ELSE ${result} END`;
}

/** Intervals never wrap. */
function intervalIfFits(value: TypedExpression, total: TypedExpression, result: Sql, mode: CastMode): Sql {
  return ifFits(
    total,
    value.type.kind === "yearMonthInterval" ? 32n : 64n,
    result,
    mode === "try" ? "try" : "ansi",
    raise(
      "INTERVAL_ARITHMETIC_OVERFLOW.WITH_SUGGESTION",
      "The sum of the intervals overflows. Use try_sum or try_avg to get NULL.",
    ),
  );
}

function sum(value: TypedExpression, mode: CastMode): TypedExpression {
  const { type } = value;
  if (type.kind === "double") return engineAggregate("sum", [value], type);
  const total = wideSum(value);
  if (type.kind === "decimal") return decimalSum(total, type, mode);
  if (isAnsiInterval(type)) return nativeAs(type, intervalIfFits(value, total, sql`${total}`, mode));
  const narrowed = nativeAs(types.long, sql`${total}`);
  if (type.kind !== "long") return narrowed;
  const overflow = raise("ARITHMETIC_OVERFLOW", `The sum overflows. ${ansiRemedy("try_sum")}`);
  // DuckDB plans a thousand casts of a CASE in quadratic time, so the cast goes inside where it can.
  if (mode !== "legacy") return native(types.long, ifFits(total, 64n, sql`${narrowed}`, mode, overflow));
  return nativeAs(types.long, ifFits(total, 64n, sql`${total}`, mode, overflow));
}

function decimalSum(
  total: TypedExpression,
  { precision, scale }: DecimalType,
  mode: CastMode,
): TypedExpression {
  // With ten digits to spare, it takes ten billion rows to overflow.
  if (precision + SUM_DIGITS <= MAX_PRECISION)
    return nativeAs(types.decimal(precision + SUM_DIGITS, scale), sql`${total}`);
  const largest = constant(total.type, 10n ** BigInt(MAX_PRECISION) - 1n);
  const tooLarge = raise(
    "NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION",
    `The sum has more than ${MAX_PRECISION} digits. ${ansiRemedy("try_sum")}`,
  );
  return native(
    total.type,
    sql`CASE WHEN abs(${total}) > ${largest} THEN ${mode === "ansi" ? tooLarge : sql`NULL`} ELSE ${total} END`,
  );
}

function mean(value: TypedExpression, mode: CastMode): TypedExpression {
  const { type } = value;
  if (type.kind === "double") return engineAggregate("avg", [value], type);
  // Spark adds doubles too, and those hold any likely total of ints exactly. One aggregate is quicker than two.
  if (isIntegral(type) && type.kind !== "long")
    return engineAggregate("avg", [nativeAs(types.double, sql`${value}`)], types.double);
  const [total, count] = [wideSum(value), countOf([value])];
  if (type.kind === "decimal") {
    const result = types.decimal(
      Math.min(type.precision + MEAN_DIGITS, MAX_PRECISION),
      Math.min(type.scale + MEAN_DIGITS, MAX_PRECISION),
    );
    const divisor = native(types.long, sql`nullif(${count}, 0)`, true);
    return divideDecimals(sum(value, mode), divisor, result, mode);
  }
  if (!isAnsiInterval(type)) return native(types.double, sql`CAST(${total} AS DOUBLE) / ${count}`);
  const halfUp = sql`sign(${total}) * ((2 * abs(${total}) + ${count}) // (2 * ${count}))`;
  return nativeAs(widestInterval(type), intervalIfFits(value, total, halfUp, mode));
}

function definition(compute: typeof mean, isTry: boolean, traits: Traits): ValueFunction {
  return aggregate([summable], ([value], context) => compute(value, isTry ? "try" : sessionMode(context)), {
    nullable: true,
    ...traits,
  });
}

const TWO_LONGS = over("(9223372036854775807), (1)");

export const sums = {
  sum: definition(sum, false, {
    help: "The sum of the values.",
    example: [`sum(x) ${over("(4), (NULL), (7)")}`, "11"],
  }),
  try_sum: definition(sum, true, {
    help: "Like `sum`, but NULL if it overflows.",
    example: [`try_sum(x) ${TWO_LONGS}`, "NULL"],
  }),
  product: aggregate([double], ([value]) => engineAggregate("product", [value], types.double), {
    help: "The product of the values, as a double.",
    example: [`product(x) ${over("(4), (NULL), (7)")}`, "28.0"],
    nullable: true,
  }),
  avg: definition(mean, false, {
    help: "The mean of the values.",
    example: [`avg(x) ${over("(4), (NULL), (7)")}`, "5.5"],
  }),
  mean: definition(mean, false, {
    help: "Another name for `avg`.",
    example: [`mean(x) ${over("(4), (7)")}`, "5.5"],
  }),
  try_avg: definition(mean, true, {
    help: "Like `avg`, but NULL if it overflows.",
    example: [`try_avg(x) ${over("(4), (7)")}`, "5.5"],
  }),
};
