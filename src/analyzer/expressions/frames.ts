import { cast } from "../../functions/casts/cast.ts";
import { isDatetime } from "../../functions/casts/rules.ts";
import type { FunctionContext } from "../../functions/core/context.ts";
import { typeMismatch } from "../../functions/core/errors.ts";
import { native } from "../../functions/core/expressions.ts";
import { sql } from "../../functions/core/sql.ts";
import { microsOf } from "../../functions/datetime/clocks.ts";
import type { DataType } from "../../plan/data-type.ts";
import { isIntegral, isNumeric, types } from "../../plan/data-type.ts";
import type { FrameBound, WindowFrame } from "../../plan/expression.ts";
import { sameType, simpleString } from "../../plan/type-text.ts";
import type {
  Constant,
  SortKey,
  TypedExpression,
  TypedFrame,
  TypedFrameBound,
} from "../../plan/typed-expression.ts";
import { constant } from "../../plan/typed-expression.ts";
import type { Value } from "../../plan/value.ts";
import type { Scope } from "../analysis.ts";
import { emptyScope, resolveIn } from "../analysis.ts";

export interface ResolvedFrame {
  readonly frame: TypedFrame;
  readonly label: string;
}

type OffsetBound = Extract<TypedFrameBound, { offset: Constant }>;

const BOUND_LABELS = {
  unboundedPreceding: "UNBOUNDED PRECEDING",
  currentRow: "CURRENT ROW",
  unboundedFollowing: "UNBOUNDED FOLLOWING",
};

export function defaultFrame(orderBy: readonly SortKey[]): WindowFrame {
  const lower = { kind: "unboundedPreceding" } as const;
  return orderBy.length > 0
    ? { unit: "range", lower, upper: { kind: "currentRow" } }
    : { unit: "rows", lower, upper: { kind: "unboundedFollowing" } };
}

export function isWholePartition(frame: WindowFrame | TypedFrame | undefined): boolean {
  return frame?.lower.kind === "unboundedPreceding" && frame.upper.kind === "unboundedFollowing";
}

export function resolveFrame(
  { unit, lower, upper }: WindowFrame,
  orderBy: readonly SortKey[],
  scope: Scope,
): ResolvedFrame {
  if (lower.kind === "unboundedFollowing" || upper.kind === "unboundedPreceding") {
    throw typeMismatch(
      "SPECIFIED_WINDOW_FRAME_INVALID_BOUND",
      "A window frame cannot start after its end. Swap its bounds.",
    );
  }
  if (unit === "range" && orderBy.length === 0 && !isWholePartition({ unit, lower, upper })) {
    throw typeMismatch(
      "RANGE_FRAME_WITHOUT_ORDER",
      "A range frame needs an ordered window. Add an ORDER BY.",
    );
  }
  const [from, to] = [resolveBound(lower, unit, orderBy, scope), resolveBound(upper, unit, orderBy, scope)];
  if (from.type && to.type && !sameType(from.type, to.type)) {
    throw typeMismatch(
      "SPECIFIED_WINDOW_FRAME_DIFF_TYPES",
      "A window frame's two bounds must be of one type.",
    );
  }
  if ("offset" in from.bound && "offset" in to.bound && signedOffset(from.bound) > signedOffset(to.bound)) {
    throw typeMismatch(
      "SPECIFIED_WINDOW_FRAME_WRONG_COMPARISON",
      "A window frame cannot start after its end. Swap its bounds.",
    );
  }
  return {
    frame: { unit, ...inOneDirection(from.bound, to.bound) },
    label: `${unit.toUpperCase()} BETWEEN ${from.label} AND ${to.label}`,
  };
}

/** DuckDB takes a frame that ends before it starts, and so is empty, only if both its bounds point the same way. */
function inOneDirection(lower: TypedFrameBound, upper: TypedFrameBound): Pick<TypedFrame, "lower" | "upper"> {
  if (lower.kind === "following" && upper.kind === "preceding")
    return { lower: { kind: "currentRow" }, upper: { kind: "currentRow" } };
  if (lower.kind === "currentRow" && upper.kind === "preceding") return { lower: atZero(upper), upper };
  if (lower.kind === "following" && upper.kind === "currentRow") return { lower, upper: atZero(lower) };
  return { lower, upper };
}

function atZero({ kind, offset }: OffsetBound): OffsetBound {
  const zero = typeof offset.value === "bigint" ? 0n : 0;
  return { kind, offset: constant(offset.type, offset.type.kind === "calendarInterval" ? [0, 0, 0n] : zero) };
}

function resolveBound(
  bound: FrameBound,
  unit: WindowFrame["unit"],
  orderBy: readonly SortKey[],
  { analysis }: Scope,
): { bound: TypedFrameBound; label: string; type?: DataType } {
  if (!("offset" in bound)) return { bound, label: BOUND_LABELS[bound.kind] };
  const given = resolveIn(emptyScope(analysis), bound.offset);
  const type = unit === "rows" ? rowOffsetType(given.type) : rangeOffsetType(given.type, orderBy);
  const value = analysis.functions.constant(cast(given, type, analysis.functions));
  if (value === undefined || value === null) {
    throw typeMismatch(
      "SPECIFIED_WINDOW_FRAME_WITHOUT_FOLDABLE",
      "A window frame's bound must be a constant, and not NULL.",
    );
  }
  // DuckDB takes no negative offset.
  const isNegative = (typeof value === "number" || typeof value === "bigint") && value < 0;
  const kind = isNegative === (bound.kind === "preceding") ? "following" : "preceding";
  const size = isNegative ? -value : value;
  const offset = engineOffset(size, type, orderBy);
  const distance =
    unit === "range"
      ? distanceOnClock(constant(type, size), kind, orderBy[0]!, analysis.functions)
      : undefined;
  // Spark's name for a bound that it had to cast shows it as a negated FOLLOWING.
  const isNegated = bound.kind === "preceding" && unit === "range" && !sameType(given.type, type);
  return {
    bound: { kind, offset, distance },
    type,
    label: isNegated ? `(- ${given.label}) FOLLOWING` : `${given.label} ${bound.kind.toUpperCase()}`,
  };
}

function rowOffsetType(given: DataType): DataType {
  if (isIntegral(given) && given.kind !== "long") return types.long;
  throw typeMismatch(
    "SPECIFIED_WINDOW_FRAME_UNACCEPTED_TYPE",
    `A rows frame counts rows with an int, not ${simpleString(given)}.`,
  );
}

function rangeOffsetType(given: DataType, [key, ...others]: readonly SortKey[]): DataType {
  if (!key || others.length > 0) {
    throw typeMismatch(
      "RANGE_FRAME_MULTI_ORDER",
      "A range frame with an offset needs exactly one ORDER BY key.",
    );
  }
  const { type } = key.expression;
  const isInterval = ["dayTimeInterval", "yearMonthInterval", "calendarInterval"].includes(given.kind);
  if (isNumeric(type) && !isInterval) return type;
  if (type.kind === "date" && isIntegral(given)) return types.int;
  const isFinerThanDate = type.kind === "date" && given.kind === "dayTimeInterval" && given.end !== "day";
  if (isInterval && !isFinerThanDate && (isDatetime(type) || type.kind === given.kind)) return given;
  throw typeMismatch(
    isNumeric(type) || isDatetime(type)
      ? "RANGE_FRAME_INVALID_TYPE"
      : "SPECIFIED_WINDOW_FRAME_UNACCEPTED_TYPE",
    `A range over ${simpleString(type)} cannot have a bound of ${simpleString(given)}. Use a rows frame, or another bound.`,
  );
}

/** The engine holds Spark's ANSI intervals as numbers, which it cannot add to a time. */
function engineOffset(value: Value, type: DataType, [key]: readonly SortKey[]): Constant {
  const isOverTime = key !== undefined && isDatetime(key.expression.type);
  if (isOverTime && type.kind === "dayTimeInterval") return constant(types.calendarInterval, [0, 0, value]);
  if (isOverTime && type.kind === "yearMonthInterval")
    return constant(types.calendarInterval, [value, 0, 0n]);
  return constant(type, value);
}

/** A day or a month is counted on the session's clock, where DuckDB would count it on UTC's. */
function distanceOnClock(
  interval: Constant,
  kind: "preceding" | "following",
  { expression: key, descending }: SortKey,
  context: FunctionContext,
): TypedExpression | undefined {
  if (key.type.kind !== "timestamp" || context.timeZone === "UTC") return undefined;
  const end = context.call((kind === "preceding") === descending ? "+" : "-", key, interval);
  const micros = sql`coalesce(abs(${microsOf(end)} - ${microsOf(key)}), 0)`;
  return native(types.calendarInterval, sql`to_microseconds(${micros})`, false);
}

function signedOffset({ kind, offset: { value } }: OffsetBound): number {
  return (kind === "preceding" ? -1 : 1) * (typeof value === "object" ? NaN : Number(value));
}
