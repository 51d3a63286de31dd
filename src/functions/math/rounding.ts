import type { DecimalType } from "../../plan/data-type.ts";
import { isFloating, isIntegral, MAX_PRECISION, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import { doubleText, parseDecimal } from "../../values/number-text.ts";
import type { Rounding } from "../../values/whole-numbers.ts";
import { powerOfTen, rescale, saturated } from "../../values/whole-numbers.ts";
import { cast } from "../casts/cast.ts";
import { sessionMode } from "../casts/mode.ts";
import type { CallContext } from "../core/context.ts";
import type { Traits, ValueFunction } from "../core/definition.ts";
import { derived } from "../core/definition.ts";
import { engineType } from "../core/engine-types.ts";
import { literal, native, nativeAs } from "../core/expressions.ts";
import { any, foldable, int, named, numeric, optional, plain, withDefault } from "../core/parameters.ts";
import { unexpectedInput } from "../core/errors.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { checkedIntegral, overflowError } from "../operators/number-arithmetic.ts";
import {
  asDecimal,
  checkedDecimal,
  fitDecimal,
  impliedDecimal,
  narrowWhereItFits,
  roundedType,
  wholeDigits,
} from "../types/decimals.ts";
import { EXACT_POWER, roundedDigits, shifted } from "../types/doubles.ts";
import type { Exact } from "../core/exact.ts";
import { asKernel, folded, withFallback } from "../core/exact.ts";
import { halfEvenSql } from "./elementary.ts";

function round(
  value: TypedExpression,
  scale: number,
  rounding: Rounding,
  context: CallContext,
): TypedExpression {
  if (isFloating(value.type)) return roundFloating(value, scale, rounding, context);
  if (isIntegral(value.type)) return roundIntegral(value, scale, rounding, context);
  return roundDecimal(value, scale, rounding, context);
}

function roundFloating(
  value: TypedExpression,
  scale: number,
  rounding: Rounding,
  context: CallContext,
): TypedExpression {
  const double = cast(value, types.double, context);
  const exact: Exact = {
    name: context.name,
    args: [double],
    type: types.double,
    compute(number: number) {
      const digits = parseDecimal(doubleText(number));
      if (!digits) return number;
      const kept = Math.min(scale, digits.scale);
      return Number(`${rescale(digits.unscaled, digits.scale, kept, rounding)}e${-kept}`);
    },
  };
  return cast(
    folded(exact) ?? roundDouble(double, scale, rounding === "halfEven", exact),
    value.type,
    context,
  );
}

function roundDouble(
  value: TypedExpression,
  scale: number,
  isHalfEven: boolean,
  exact: Exact,
): TypedExpression {
  // Adding zero turns -0.0 into 0.0.
  if (scale === 0)
    return native(types.double, sql`${isHalfEven ? halfEvenSql(value) : sql`round(${value})`} + 0`);
  if (Math.abs(scale) > EXACT_POWER) return asKernel(exact);
  return withFallback(shifted(roundedDigits(value, scale, isHalfEven), -scale), exact);
}

function roundIntegral(
  value: TypedExpression,
  scale: number,
  rounding: Rounding,
  context: CallContext,
): TypedExpression {
  if (scale >= 0) return value;
  const { type } = value;
  const exact: Exact = {
    name: context.name,
    args: [value],
    type,
    compute: (whole: number | bigint) =>
      checkedIntegral(roundDigits(BigInt(whole), 0, scale, rounding), type, sessionMode(context)),
  };
  const attempt = nearestMultiple(value, scale, rounding);
  return (
    folded(exact) ??
    (attempt ? withFallback(sql`TRY_CAST(${attempt} AS ${engineType(type)})`, exact) : asKernel(exact))
  );
}

function roundDecimal(
  value: TypedExpression,
  scale: number,
  rounding: Rounding,
  context: CallContext,
): TypedExpression {
  const from = value.type as DecimalType;
  const kept = Math.min(scale, from.scale);
  const type = roundedType(from, kept);
  const exact: Exact = {
    name: context.name,
    args: [value],
    type,
    compute: (unscaled: bigint) =>
      checkedDecimal(roundDigits(unscaled, from.scale, kept, rounding), type, "ansi"),
  };
  const known = folded(exact);
  if (known) return known;
  if (kept === from.scale || (rounding === "halfUp" && kept >= 0)) return fitDecimal(value, type, "ansi");
  if (kept === 0 && rounding === "floor")
    return narrowWhereItFits(value, type, (number) => sql`floor(${number})`);
  if (kept === 0 && rounding === "ceiling")
    return narrowWhereItFits(value, type, (number) => sql`ceil(${number})`);
  const attempt = nearestMultiple(value, kept, rounding);
  if (!attempt) return asKernel(exact);
  const ofNarrow = (narrow: TypedExpression): TypedExpression =>
    nativeAs(roundedType(narrow.type as DecimalType, kept), nearestMultiple(narrow, kept, rounding)!);
  return narrowWhereItFits(value, type, ofNarrow, attempt);
}

/** The digits after rounding to a scale. Those of a negative scale are followed by its zeros. */
function roundDigits(unscaled: bigint, from: number, to: number, rounding: Rounding): bigint {
  const digits = rescale(unscaled, from, to, rounding);
  // More zeros than any type holds would only take memory.
  return to < 0 ? digits * powerOfTen(Math.min(-to, 2 * MAX_PRECISION)) : digits;
}

/** Rounds an exact number in SQL, unless the steps would need more digits than a decimal has. */
function nearestMultiple(value: TypedExpression, scale: number, rounding: Rounding): Sql | undefined {
  const from = asDecimal(value.type)!;
  const wide = types.decimal(Math.max(wholeDigits(from), 1 - scale) + from.scale + 1, from.scale);
  if (wide.precision > MAX_PRECISION) return undefined;
  const unit = powerOfTen(from.scale - scale);
  const [step, half, twoSteps] = [constant(wide, unit), constant(wide, unit / 2n), constant(wide, 2n * unit)];
  const widened = nativeAs(wide, sql`${value}`);
  const rest = sql`(${widened} % ${step})`;
  const goesOutward = {
    halfUp: sql`abs(${rest}) >= ${half}`,
    halfEven: sql`abs(${rest}) > ${half} OR (abs(${rest}) = ${half} AND abs(${widened} % ${twoSteps}) > ${step})`,
    floor: sql`${rest} < 0`,
    ceiling: sql`${rest} > 0`,
  }[rounding];
  const outward = sql`CASE WHEN ${value} < 0 THEN -${step} ELSE ${step} END`;
  return sql`CASE WHEN ${goesOutward} THEN ${widened} - ${rest} + ${outward} ELSE ${widened} - ${rest} END`;
}

function toNearest(rounding: Rounding, help: string, example: Traits["example"]): ValueFunction {
  return derived(
    [named("value", numeric), named("scale", withDefault(foldable(int), literal.int(0)))],
    ([value, scale], context) => {
      const rounded = round(value, (scale.value as number | null) ?? 0, rounding, context);
      return scale.value === null ? literal.null(rounded.type) : rounded;
    },
    { help, example, nullable: true },
  );
}

function toWhole(
  value: TypedExpression,
  rounding: "floor" | "ceiling",
  context: CallContext,
): TypedExpression {
  if (value.type.kind === "long") return value;
  if (value.type.kind === "decimal")
    return value.type.scale === 0 ? value : roundDecimal(value, 0, rounding, context);
  if (isIntegral(value.type)) return cast(value, types.long, context);
  const double = cast(value, types.double, context);
  const compute = (number: number): Value => {
    const whole = rounding === "floor" ? Math.floor(number) : Math.ceil(number);
    if (context.ansi && (whole >= 2 ** 63 || whole < -(2 ** 63))) throw overflowError(doubleText(whole));
    return saturated(whole, types.long);
  };
  const exact: Exact = { name: context.name, args: [double], type: types.long, compute };
  const whole = rounding === "floor" ? sql`floor(${double})` : sql`ceil(${double})`;
  return folded(exact) ?? withFallback(sql`TRY_CAST(${whole} AS BIGINT)`, exact);
}

function directed(rounding: "floor" | "ceiling", help: string, example: Traits["example"]): ValueFunction {
  return derived(
    [named("value", any), named("scale", optional(plain(any)))],
    ([value, scale], context) => {
      const type = scale ? impliedDecimal(value.type) : numeric.accept(value.type, context);
      if (!type) throw unexpectedInput(context, 0, "numeric", value);
      const number = cast(value, type, context);
      if (!scale) return toWhole(number, rounding, context);
      const places = scale.type.kind === "integer" ? context.constant(scale) : undefined;
      if (typeof places === "number") return roundDecimal(number, places, rounding, context);
      throw new KindlingError(
        "NON_FOLDABLE_ARGUMENT",
        `The scale of ${context.name} must be a constant int.`,
      );
    },
    {
      help,
      example,
      label: (args, { name }) =>
        `${args.length === 1 && name !== "ceiling" ? name.toUpperCase() : name}(${args.join(", ")})`,
      nullable: true,
    },
  );
}

export const roundingFunctions = {
  round: toNearest("halfUp", "Rounds to a number of places, halves away from zero.", [
    "round(1.005D, 2)",
    "1.01",
  ]),
  bround: toNearest("halfEven", "Rounds to a number of places, halves to the even digit.", [
    "bround(0.125, 2)",
    "0.12",
  ]),
  floor: directed("floor", "Rounds down, to a whole number or to a number of places.", [
    "floor(-7.21, 1)",
    "-7.3",
  ]),
  ceil: directed("ceiling", "Rounds up, to a whole number or to a number of places.", ["ceil(7.21)", "8"]),
  ceiling: directed("ceiling", "Another name for ceil.", ["ceiling(7.21, 1)", "7.3"]),
};
