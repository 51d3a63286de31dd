import type { DataType } from "../../plan/data-type.ts";
import { isIntegral, isNumeric, types } from "../../plan/data-type.ts";
import { valueText } from "../../values/value-text.ts";
import type { Column } from "../column.ts";
import { abs, floor, greatest, least, lit, when } from "../functions/index.ts";

const SECONDS_IN_DAY = 86_400;
const DAYS_THAT_HIDE_THE_TIME = 10;
const SIGNIFICANT_DIGITS = 4;
const MAX_DIGITS = 17;

export interface Range {
  readonly low: number;
  readonly high: number;
}

/** A column as numbers that can be placed along a line. */
export interface Axis {
  /** A double. It is null where the value is null, NaN or infinite. */
  readonly position: Column;
  readonly isWhole: boolean;
  readonly isTime: boolean;
  label(position: number, range: Range): string;
}

/** Only numbers, dates and timestamps have one. */
export function axisOf(column: Column, type: DataType, timeZone: string): Axis | undefined {
  if (isNumeric(type)) {
    const value = column.cast("double");
    const position = when(abs(value).lt(lit(Infinity)), value);
    return { position, isWhole: isIntegral(type), isTime: false, label: numberLabel };
  }
  if (type.kind !== "date" && type.kind !== "timestamp" && type.kind !== "timestampNtz") return undefined;
  const label = (seconds: number, { low, high }: Range): string => {
    const text = valueText(BigInt(Math.round(seconds)) * 1_000_000n, types.timestamp, {
      timeZone,
      purpose: "show",
    });
    const hidesTime = type.kind === "date" || high - low > DAYS_THAT_HIDE_THE_TIME * SECONDS_IN_DAY;
    return hidesTime ? text.split(" ")[0]! : text;
  };
  return { position: column.cast("timestamp").cast("double"), isWhole: false, isTime: true, label };
}

/** Which of `count` equal parts of the range a position falls in, from 0. */
export function binOf(position: Column, { low, high }: Range, count: number): Column {
  // Halves, since the whole span of two doubles can overflow.
  const share =
    low === high
      ? lit(0.5)
      : position
          .divide(2)
          .minus(low / 2)
          .divide(high / 2 - low / 2);
  // The nudge keeps a value on an edge, such as 0.3, from being rounded into the bin below.
  const bin = least(greatest(floor(share.multiply(count).plus(1e-9)), lit(0)), lit(count - 1));
  return when(position.isNotNull(), bin);
}

/** As many digits as tell apart the values of this range. */
export function numberLabel(value: number, { low, high }: Range): string {
  const sharedDigits = high > low ? Math.log10(Math.abs(value) / (high - low)) : 0;
  const wholeDigits = Math.abs(value) < 1e15 ? Math.log10(Math.abs(value)) + 1 : 0;
  const digits = Math.floor(Math.max(SIGNIFICANT_DIGITS + Math.max(0, sharedDigits), wholeDigits));
  const rounded = Number(value.toPrecision(Math.min(digits, MAX_DIGITS)));
  return Math.abs(rounded) >= 1e15 ? rounded.toExponential() : String(rounded);
}
