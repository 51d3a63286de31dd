// Casts between numbers and timestamps, times or intervals. A number counts seconds, or an interval's last field.
import type { DataType, DecimalType } from "../../plan/data-type.ts";
import { isFloating, isIntegral, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { fitsLong, floorDivide, MICROS_PER_SECOND } from "../../values/datetime/calendar.ts";
import type { AnsiIntervalType } from "../../values/datetime/intervals.ts";
import { FIELD_SIZES, intervalOfAmount } from "../../values/datetime/intervals.ts";
import { Decimal } from "../../values/decimal.ts";
import { doubleText } from "../../values/number-text.ts";
import { integralOrNothing, powerOfTen, rangeOf, saturated } from "../../values/whole-numbers.ts";
import type { CastMode } from "../casts/mode.ts";
import { engineType } from "../core/engine-types.ts";
import { native, nativeAs } from "../core/expressions.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { tiered } from "../core/tiers.ts";
import { floorDivided, fromMicros, microsOf } from "./clocks.ts";
import { castInvalidInput, castOverflow } from "./errors.ts";

/** Seconds that are safely within the range of a timestamp. */
const SAFE_SECONDS = 9e12;

/** From a timestamp or a time. */
export function castClockToNumber(
  value: TypedExpression,
  to: DataType,
  mode: CastMode,
): TypedExpression | undefined {
  const [count, scale] = value.type.kind === "time" ? [value, 9] : [microsOf(value), 6];
  if (isFloating(to)) return nativeAs(to, sql`${count} / ${10 ** scale}`);
  if (to.kind === "decimal")
    return toDecimal(value, to, mode === "ansi", (amount) => new Decimal(amount, scale));
  if (!isIntegral(to)) return undefined;
  return tiered("to_seconds", [value], to, {
    exact: (amount: bigint) => integralOrNothing(floorDivide(amount, powerOfTen(scale)), to),
    fast: sql`TRY_CAST(${floorDivided(count, 10 ** scale)} AS ${engineType(to)})`,
    failure: mode === "ansi" ? () => castOverflow(value.type, to) : undefined,
    nullable: value.nullable || to.kind !== "long",
  });
}

export function castNumberToTimestamp(value: TypedExpression, mode: CastMode): TypedExpression | undefined {
  const { type } = value;
  const fast = plainTimestampOfSeconds(value);
  if (isIntegral(type)) {
    const exact = (seconds: number | bigint): bigint =>
      saturated(BigInt(seconds) * MICROS_PER_SECOND, types.long);
    return tiered("to_timestamp", [value], types.timestamp, { exact, fast });
  }
  if (type.kind === "decimal") {
    const exact = (unscaled: bigint): bigint =>
      BigInt.asIntN(64, (unscaled * MICROS_PER_SECOND) / 10n ** BigInt(type.scale));
    return tiered("to_timestamp", [value], types.timestamp, { exact, fast });
  }
  if (!isFloating(type)) return undefined;
  const failure = (seconds: number): KindlingError =>
    Number.isFinite(seconds)
      ? castOverflow(type, types.timestamp)
      : castInvalidInput(doubleText(seconds), types.timestamp);
  return tiered("to_timestamp", [value], types.timestamp, {
    exact: (seconds: number) => {
      if (!Number.isFinite(seconds)) return undefined;
      const micros = truncatedMicros(seconds);
      return mode === "legacy" || fitsLong(micros) ? saturated(micros, types.long) : undefined;
    },
    fast,
    failure: mode === "ansi" ? failure : undefined,
    nullable: true,
  });
}

/** NULL for seconds near or beyond the end of a timestamp's range. Digits past the microsecond are cut. */
export function plainTimestampOfSeconds(seconds: TypedExpression): Sql | undefined {
  const { type } = seconds;
  let micros = sql`CAST(${seconds} AS BIGINT) * 1000000`;
  if (isFloating(type)) micros = sql`CAST(trunc(CAST(${seconds} AS DOUBLE) * 1e6) AS BIGINT)`;
  if (type.kind === "decimal") {
    if (type.scale > 18) return undefined;
    micros = sql`CAST(trunc(CAST(${seconds} AS DECIMAL(31,${type.scale})) * 1000000) AS BIGINT)`;
  }
  return sql`CASE WHEN abs(CAST(${seconds} AS DOUBLE)) < ${SAFE_SECONDS} THEN ${fromMicros(types.timestamp, micros)} END`;
}

function truncatedMicros(seconds: number): bigint {
  return BigInt(Math.trunc(Math.max(-1e30, Math.min(seconds * 1e6, 1e30))));
}

/** Overflow is an error with ANSI mode off too. */
export function castIntervalToNumber(
  value: TypedExpression,
  from: AnsiIntervalType,
  to: DataType,
  mode: CastMode,
): TypedExpression | undefined {
  const size = FIELD_SIZES[from.end];
  if (to.kind === "decimal") {
    return toDecimal(value, to, mode !== "try", (amount) =>
      from.end === "second" ? new Decimal(amount, 6) : new Decimal(amount / size),
    );
  }
  if (!isIntegral(to)) return undefined;
  const whole = sql`${value} // ${size}`;
  if (to.kind === "long") return nativeAs(to, whole);
  return tiered("to_integer", [value], to, {
    exact: (amount: number | bigint) => integralOrNothing(BigInt(amount) / size, to),
    fast: sql`TRY_CAST(${whole} AS ${engineType(to)})`,
    failure: mode === "try" ? undefined : () => castOverflow(from, to),
    nullable: value.nullable || mode === "try",
  });
}

export function castNumberToInterval(
  value: TypedExpression,
  to: AnsiIntervalType,
  mode: CastMode,
): TypedExpression | undefined {
  const from = value.type;
  if (!isIntegral(from) && from.kind !== "decimal") return undefined;
  const size = FIELD_SIZES[to.end];
  const scale = from.kind === "decimal" ? from.scale : 0;
  const limit = rangeOf(to.kind === "yearMonthInterval" ? types.int : types.long)[1] / size;
  return tiered("to_interval", [value], to, {
    exact: (count: number | bigint) =>
      intervalOfAmount(new Decimal(BigInt(count) * size, scale).withScale(0).unscaled, to),
    fast: isIntegral(from)
      ? sql`CASE WHEN ${value} BETWEEN ${-limit} AND ${limit} THEN CAST(${value} AS BIGINT) * ${size} END`
      : undefined,
    failure: mode === "try" ? undefined : () => castOverflow(from, to),
    nullable: value.nullable || mode === "try",
  });
}

/** Drops what lies past the target's last field. */
export function castBetweenIntervals(value: TypedExpression, to: AnsiIntervalType): TypedExpression {
  const size = to.end === "second" ? 1n : FIELD_SIZES[to.end];
  if (value.kind !== "constant")
    return native(to, size === 1n ? sql`${value}` : sql`${value} - ${value} % ${size}`);
  return tiered("to_interval", [value], to, {
    exact: (amount: number | bigint) => intervalOfAmount((BigInt(amount) / size) * size, to),
  });
}

function toDecimal(
  value: TypedExpression,
  to: DecimalType,
  failsOnOverflow: boolean,
  read: (amount: bigint) => Decimal,
): TypedExpression {
  const failure = (amount: number | bigint): KindlingError =>
    new KindlingError(
      "NUMERIC_VALUE_OUT_OF_RANGE",
      `${read(BigInt(amount)).toString()} does not fit ${simpleString(to)}. Use a wider decimal, or try_cast to get NULL.`,
    );
  return tiered("to_decimal", [value], to, {
    exact: (amount: number | bigint) => {
      const scaled = read(BigInt(amount)).withScale(to.scale);
      return scaled.precision <= to.precision ? scaled.unscaled : undefined;
    },
    failure: failsOnOverflow ? failure : undefined,
    nullable: true,
  });
}
