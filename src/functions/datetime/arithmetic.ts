// Chooses what an operator means from the types of its operands, as Spark does.
import type { DataType, DayTimeIntervalType } from "../../plan/data-type.ts";
import { isNanoTimestamp, isNumeric, microsecondType, types } from "../../plan/data-type.ts";
import type { KindlingError } from "../../plan/errors.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { TypedExpression } from "../../plan/typed-expression.ts";
import { MICROS_PER_DAY, NANOS_PER_MICRO } from "../../values/datetime/calendar.ts";
import { literalLabel } from "../../values/value-text.ts";
import { cast } from "../casts/cast.ts";
import type { CastMode } from "../casts/mode.ts";
import { sessionMode } from "../casts/mode.ts";
import { isAnsiInterval, isTemporal } from "../casts/rules.ts";
import type { FunctionContext } from "../core/context.ts";
import { typeMismatch } from "../core/errors.ts";
import { literal, native, raise } from "../core/expressions.ts";
import type { Sql } from "../core/sql.ts";
import { sql } from "../core/sql.ts";
import { dateOf, isTimestamp, localOf, microsOf } from "./clocks.ts";
import {
  intervalQuotient,
  negatedCalendarInterval,
  scaledCalendarInterval,
  scaledInterval,
  sumOfCalendarIntervals,
  sumOfIntervals,
  withSign,
} from "./interval-arithmetic.ts";
import { keepingNanos } from "./nanoseconds.ts";
import {
  partsOf,
  plusCalendarInterval,
  plusDays,
  plusDayTime,
  plusMicros,
  plusMonths,
  timePlusMicros,
} from "./shifts.ts";

const TRY_OPERATORS = { try_add: "+", try_subtract: "-", try_multiply: "*", try_divide: "/" } as const;

type BinaryOperator = "+" | "-" | "*" | "/" | "div";
type UnaryOperator = "negative" | "abs";
export type TemporalOperator = BinaryOperator | UnaryOperator | keyof typeof TRY_OPERATORS;

interface Operation {
  readonly operator: BinaryOperator;
  readonly left: TypedExpression;
  readonly right: TypedExpression;
  readonly mode: CastMode;
  readonly context: FunctionContext;
}

/**
 * Arithmetic on dates, times, timestamps and intervals, or `undefined` if no operand is one. It throws for
 * operands that do not go together. The result of `+ - * / div` has Spark's default column name as its label.
 */
export function temporalArithmetic(
  operator: TemporalOperator,
  args: readonly TypedExpression[],
  context: FunctionContext,
): TypedExpression | undefined {
  if (!args.some((arg) => isTemporal(arg.type))) return undefined;
  const [left, right] = args.map((arg) => withLabel(arg, context)) as [TypedExpression, TypedExpression];
  const mode = sessionMode(context);
  switch (operator) {
    case "negative":
    case "abs":
      return unary(operator, left, mode);
    case "try_add":
    case "try_subtract":
    case "try_multiply":
    case "try_divide": {
      const result = binary({ operator: TRY_OPERATORS[operator], left, right, mode: "try", context });
      return { ...result, nullable: true, label: `${operator}(${left.label}, ${right.label})` };
    }
    default:
      return binary({ operator, left, right, mode, context });
  }
}

function unary(operator: UnaryOperator, value: TypedExpression, mode: CastMode): TypedExpression {
  if (isAnsiInterval(value.type)) return withSign(value, operator);
  if (value.type.kind === "calendarInterval" && operator === "negative")
    return negatedCalendarInterval(value, mode);
  throw typeMismatch(
    "UNEXPECTED_INPUT_TYPE",
    `${operator} takes a number or an interval, but ${value.label} is ${simpleString(value.type)}.`,
  );
}

function binary(operation: Operation): TypedExpression {
  const { operator, left, right } = operation;
  const result = RESOLVERS[operator](operation);
  if (!result) throw mismatch(operation);
  return result.label ? result : { ...result, label: `(${left.label} ${operator} ${right.label})` };
}

const RESOLVERS: Readonly<Record<BinaryOperator, (operation: Operation) => TypedExpression | undefined>> = {
  "+": (operation) => intervalSum(operation) ?? shift(operation) ?? shift(swapped(operation)),
  "-": (operation) => intervalSum(operation) ?? difference(operation) ?? shift(operation),
  "*": (operation) => scaling(operation, "*") ?? scaling(swapped(operation), "*"),
  "/": (operation) => scaling(operation, "/"),
  div: ({ left, right, mode, context }) => {
    const pair = alike(left, right, context);
    return pair && isAnsiInterval(pair[0].type) ? intervalQuotient(pair, mode) : undefined;
  },
};

function swapped(operation: Operation): Operation {
  return { ...operation, left: operation.right, right: operation.left };
}

/** The operands, if they are of one kind once a NULL has taken the other's type. */
function alike(
  left: TypedExpression,
  right: TypedExpression,
  context: FunctionContext,
): [TypedExpression, TypedExpression] | undefined {
  if (left.type.kind === "null") return [cast(left, right.type, context), right];
  if (right.type.kind === "null") return [left, cast(right, left.type, context)];
  return left.type.kind === right.type.kind ? [left, right] : undefined;
}

function intervalSum({ operator, left, right, mode, context }: Operation): TypedExpression | undefined {
  const pair = alike(left, right, context);
  const sign = operator === "+" ? 1 : -1;
  if (pair && isAnsiInterval(pair[0].type)) return sumOfIntervals(pair, sign, mode);
  return pair?.[0].type.kind === "calendarInterval" ? sumOfCalendarIntervals(pair, sign, mode) : undefined;
}

function scaling(
  { left, right, mode, context }: Operation,
  operator: "*" | "/",
): TypedExpression | undefined {
  if (!isNumeric(right.type) && right.type.kind !== "string" && right.type.kind !== "null") return undefined;
  if (left.type.kind === "calendarInterval") {
    const result = scaledCalendarInterval([left, cast(right, types.double, context, mode)], operator, mode);
    return {
      ...result,
      label: `${operator === "*" ? "multiply" : "divide"}_interval(${left.label}, ${right.label})`,
    };
  }
  if (!isAnsiInterval(left.type)) return undefined;
  const factor = isNumeric(right.type) ? right : cast(right, types.double, context, mode);
  return {
    ...scaledInterval([left, factor], operator, mode),
    label: `(${left.label} ${operator} ${right.label})`,
  };
}

/** The interval between two dates, times or timestamps, measured on the session's clocks. */
function difference({ left, right, mode, context }: Operation): TypedExpression | undefined {
  const type = differenceType(microsecondType(left.type), microsecondType(right.type), context.ansi);
  if (!type) return undefined;
  if (type.kind === "time") {
    const [end, start] = [left, right].map((side) =>
      side.type.kind === "time" ? side : cast(side, type, context, mode),
    );
    const between = native(
      types.dayTimeInterval("hour", "second"),
      sql`(${end!} - ${start!}) // ${NANOS_PER_MICRO}`,
    );
    return { ...between, label: `${left.label} - ${right.label}` };
  }
  const [end, start] = [cast(left, type, context, mode), cast(right, type, context, mode)];
  if (type.kind === "date")
    return native(types.dayTimeInterval("day", "day"), sql`(${end} - ${start}) * ${MICROS_PER_DAY}`);
  return native(
    types.dayTimeInterval(),
    sql`${microsOf(localOf(end, context))} - ${microsOf(localOf(start, context))}`,
  );
}

function differenceType(left: DataType, right: DataType, isAnsi: boolean): DataType | undefined {
  // With ANSI mode off, the only string that Spark promotes is one that a date is taken from.
  const isPromoted = ({ kind }: DataType): boolean =>
    kind === "null" || (kind === "string" && (isAnsi || right.kind === "date"));
  const kinds = [left, right].filter((type) => !isPromoted(type)).map((type) => type.kind);
  if (kinds.every((kind) => kind === "time")) return types.time();
  if (!kinds.every((kind) => kind === "date" || kind === "timestamp" || kind === "timestampNtz"))
    return undefined;
  if (kinds.includes("timestampNtz")) return types.timestampNtz;
  return kinds.includes("timestamp") ? types.timestamp : types.date;
}

/** The left operand moved by the right one. */
function shift(operation: Operation): TypedExpression | undefined {
  const { operator, left, right, mode, context } = operation;
  const isNullAmount = right.type.kind === "null" && operator === "+" && isTemporal(left.type);
  const amount = isNullAmount ? literal.null(types.dayTimeInterval()) : right;
  const label = `${left.label} ${operator} ${right.label}`;
  if (left.type.kind === "date") {
    const byDays = dateShiftInDays(operation);
    if (byDays) return byDays;
  }
  if (
    left.type.kind === "string" &&
    (amount.type.kind === "dayTimeInterval" || amount.type.kind === "calendarInterval")
  ) {
    const moved = shiftByInterval(cast(left, types.timestamp, context, mode), amount, operation)!;
    return { ...cast(moved, types.string, context), label };
  }
  const moved = shiftByInterval(left, amount, operation);
  return moved && { ...moved, label };
}

function dateShiftInDays({ operator, left, right }: Operation): TypedExpression | undefined {
  const isSum = operator === "+";
  const { type } = right;
  if (type.kind === "byte" || type.kind === "short" || type.kind === "integer") {
    const moved = plusDays(left, isSum ? right : sql`-CAST(${right} AS INTEGER)`);
    return { ...moved, label: `${isSum ? "date_add" : "date_sub"}(${left.label}, ${right.label})` };
  }
  if (type.kind !== "dayTimeInterval" || type.end !== "day") return undefined;
  const days = `extractansiintervaldays(${right.label})`;
  const moved = plusDays(left, sql`${right} // ${isSum ? MICROS_PER_DAY : -MICROS_PER_DAY}`);
  return { ...moved, label: `date_add(${left.label}, ${isSum ? days : `(- ${days})`})` };
}

function shiftByInterval(
  value: TypedExpression,
  interval: TypedExpression,
  operation: Operation,
): TypedExpression | undefined {
  const { operator, mode, context } = operation;
  const { type } = value;
  if (isNanoTimestamp(type) && isAnsiInterval(interval.type))
    return keepingNanos(value, (timestamp) => shiftByInterval(timestamp, interval, operation)!);
  const signed = operator === "+" ? sql`${interval}` : sql`(-${interval})`;
  if (type.kind === "time" && interval.type.kind === "dayTimeInterval") {
    return timePlusMicros(value, signed, timePrecision(type.precision, interval.type), mode === "try");
  }
  if (type.kind !== "date" && !isTimestamp(type)) return undefined;
  const amount = native(interval.type, mode === "try" ? unlessTooFar(value, interval, signed) : signed);
  const timestamp = type.kind === "date" ? cast(value, types.timestamp, context) : value;
  switch (interval.type.kind) {
    case "yearMonthInterval":
      return plusMonths(value, amount, context);
    case "dayTimeInterval":
      return isUnderADay(interval) ? plusMicros(timestamp, amount) : plusDayTime(timestamp, amount, context);
    case "calendarInterval":
      if (type.kind !== "date") return plusCalendarInterval(value, amount, context);
      return dateOf(plusCalendarInterval(timestamp, wholeDays(amount, mode), context), context);
    default:
      return undefined;
  }
}

function isUnderADay(interval: TypedExpression): boolean {
  return interval.kind === "constant" && Math.abs(Number(interval.value)) < MICROS_PER_DAY;
}

function timePrecision(precision: number, interval: DayTimeIntervalType): number {
  return interval.end === "second" ? Math.max(precision, 6) : precision;
}

/** NULL in place of an amount that takes the value beyond the range of a timestamp. */
function unlessTooFar(value: TypedExpression, interval: TypedExpression, signed: Sql): Sql {
  const microsPerUnit = interval.type.kind === "yearMonthInterval" ? sql`2.63e12` : sql`1e0`;
  const micros =
    interval.type.kind === "calendarInterval"
      ? sql`epoch(${signed}) * 1e6`
      : sql`${signed} * ${microsPerUnit}`;
  return sql`CASE WHEN abs(epoch(${value}) * 1e6 + ${micros}) < 9.22e18 THEN ${signed} END`;
}

/** In ANSI mode, an interval that is added to a date must have no time. */
function wholeDays(interval: TypedExpression, mode: CastMode): TypedExpression {
  if (mode === "legacy") return interval;
  const refusal =
    mode === "try"
      ? sql`NULL`
      : raise(
          "INVALID_INTERVAL_WITH_MICROSECONDS_ADDITION",
          "An interval with a time of day cannot be added to a date. Cast the date to a timestamp.",
        );
  return native(
    interval.type,
    sql`CASE WHEN ${partsOf(interval).micros} <> 0 THEN ${refusal} ELSE ${interval} END`,
  );
}

function mismatch({ operator, left, right }: Operation): KindlingError {
  const [first, second] = [simpleString(left.type), simpleString(right.type)];
  return typeMismatch(
    first === second ? "BINARY_OP_WRONG_TYPE" : "BINARY_OP_DIFF_TYPES",
    `${operator} does not take ${first} and ${second}, in ${left.label} ${operator} ${right.label}. Cast an operand, or use an interval.`,
  );
}

function withLabel(arg: TypedExpression, { timeZone }: FunctionContext): TypedExpression {
  if (arg.label !== undefined) return arg;
  return { ...arg, label: arg.kind === "constant" ? literalLabel(arg.value, arg.type, timeZone) : "" };
}
