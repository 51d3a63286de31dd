import type { CallContext } from "../../functions/core/context.ts";
import { engineAggregate, native, structField } from "../../functions/core/expressions.ts";
import { sql } from "../../functions/core/sql.ts";
import { plusMicros } from "../../functions/datetime/shifts.ts";
import { fixedWindows, sessionSpan, WINDOW_MARKERS, windowStruct } from "../../functions/datetime/windows.ts";
import { types } from "../../plan/data-type.ts";
import { sameExpression } from "../../plan/equality.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { Expression, UnresolvedFunction } from "../../plan/expression.ts";
import { attribute } from "../../plan/expression.ts";
import { sameName } from "../../plan/names.ts";
import type { TypedExpression, TypedFrame, WindowCall } from "../../plan/typed-expression.ts";
import { ascending, constant, windowCall } from "../../plan/typed-expression.ts";
import type { TypedRelation } from "../../plan/typed-relation.ts";
import { newAttribute, referenceTo } from "../../plan/typed-relation.ts";
import type { Analysis } from "../analysis.ts";
import { resolveIn, scopeOf } from "../analysis.ts";
import { matchInLayers } from "../expressions/columns.ts";
import { liftOne } from "../lifting.ts";
import type { Resolved } from "../resolved.ts";
import { columnFor, extend, materialize } from "../resolved.ts";

type WindowName = keyof typeof WINDOW_MARKERS;
type TimeWindowCall = UnresolvedFunction & { readonly name: WindowName };
type Rewrite = (expression: Expression) => Expression;

interface Windowed {
  readonly plan: TypedRelation;
  readonly window: TypedExpression;
}

/** Tells the new column from one of the input that is also called `window`. */
const QUALIFIER = "time window";

/**
 * Puts a call of `window` or `session_window` under a select or an aggregation, as a column of that name.
 * A row is repeated for each window that holds it, and dropped if none does. `rewrite` points calls at the column.
 */
export function withTimeWindows(
  input: Resolved,
  selected: readonly Expression[],
  keys: readonly Expression[],
  analysis: Analysis,
): { input: Resolved; rewrite: Rewrite } {
  const calls = [...keys, ...selected].flatMap(timeWindowsIn);
  const [first] = calls;
  if (!first) return { input, rewrite: (expression) => expression };

  const resolve = (expression: Expression): TypedExpression =>
    resolveIn(scopeOf(input, analysis), expression);
  const { name } = first;
  const args = first.args.map(resolve);
  const isSame = (other: TimeWindowCall): boolean =>
    other.name === name &&
    other.args.length === args.length &&
    other.args.every((arg, at) => sameExpression(resolve(arg), args[at]!));
  if (!calls.every(isSame)) {
    throw new KindlingError(
      "UNSUPPORTED_FEATURE.MULTIPLE_TIME_WINDOWS",
      "A select or an aggregation can have only one time window. Compute the others in separate steps.",
    );
  }

  const context: CallContext = { ...analysis.functions, name, isDistinct: false };
  let windowed =
    name === "window" ? inFixedWindows(input, args, context) : inOwnSessions(input, args, context);
  if (name === "session_window" && keys.length > 0) {
    const others = keys
      .map((key) => keyAsWritten(key, selected, input))
      .filter((key) => timeWindowsIn(key).length === 0);
    windowed = mergeSessions({ ...input, plan: windowed.plan }, windowed.window, others.map(resolve));
  }
  const column = {
    ...columnFor(name, windowed.window),
    qualifier: [QUALIFIER],
    metadata: { [WINDOW_MARKERS[name]]: true },
  };
  const plan = extend(windowed.plan, [{ id: column.id, expression: windowed.window }]);
  return {
    input: {
      ...input,
      plan,
      hidden: [...input.hidden.filter((other) => other.qualifier?.[0] !== QUALIFIER), column],
    },
    rewrite: (expression) => replaceTimeWindows(expression, () => attribute(QUALIFIER, name)),
  };
}

function inFixedWindows(input: Resolved, args: readonly TypedExpression[], context: CallContext): Windowed {
  const { time, lastStart, size, slide } = fixedWindows(args, context);
  const timed = filtered(
    input.plan,
    time.nullable ? native(types.boolean, sql`${time} IS NOT NULL`, false) : undefined,
  );
  const windowFrom = (start: TypedExpression): TypedExpression =>
    windowStruct(start, plusMicros(start, size));
  if (size === slide) return { plan: timed, window: windowFrom(lastStart) };

  const lag = newAttribute("lag", types.long, false);
  const lags = native(types.array(types.long, false), sql`range(0, ${size}, ${slide})`, false);
  const repeated: TypedRelation = {
    kind: "generate",
    input: timed,
    arrays: [{ id: lag.id, expression: lags }],
    isOuter: false,
  };
  const start = plusMicros(lastStart, sql`-${referenceTo(lag)}`);
  const holdsTime =
    size % slide === 0n ? undefined : native(types.boolean, sql`${time} < ${plusMicros(start, size)}`);
  // Spark declares a sliding window nullable, though it never is.
  return { plan: filtered(repeated, holdsTime), window: { ...windowFrom(start), nullable: true } };
}

function inOwnSessions(input: Resolved, args: readonly TypedExpression[], context: CallContext): Windowed {
  const span = sessionSpan(args, context);
  const { plan, references } = materialize(input.plan, [span.start, span.end]);
  const [start, end] = references as [TypedExpression, TypedExpression];
  return {
    plan: filtered(plan, native(types.boolean, sql`${start} < ${end}`)),
    window: windowStruct(start, end),
  };
}

/** A row opens a session if every earlier row of its group has ended before it starts. */
function mergeSessions(input: Resolved, span: TypedExpression, keys: readonly TypedExpression[]): Windowed {
  const [start, end] = [structField(span, 0), structField(span, 1)];
  const earlierRows: TypedFrame = {
    unit: "rows",
    lower: { kind: "unboundedPreceding" },
    upper: { kind: "preceding", offset: constant(types.int, 1) },
  };
  const earlierEnd = { ...latest(end, keys), orderBy: [ascending(start)], frame: earlierRows };
  const opening = native(
    start.type,
    sql`CASE WHEN ${earlierEnd} >= ${start} THEN NULL ELSE ${start} END`,
    true,
  );
  const sessionStart = { ...latest(opening, keys), orderBy: [ascending(start)] };
  const lifted = liftOne(input, windowStruct(sessionStart, latest(end, [...keys, sessionStart])));
  return { plan: lifted.input.plan, window: lifted.value };
}

function latest(time: TypedExpression, partitionBy: readonly TypedExpression[]): WindowCall {
  return windowCall(engineAggregate("max", [time], time.type), partitionBy);
}

function filtered(input: TypedRelation, condition: TypedExpression | undefined): TypedRelation {
  return condition ? { kind: "filter", input, condition } : input;
}

/** The expression behind a key that is a position or an alias in the select list. */
function keyAsWritten(key: Expression, selected: readonly Expression[], input: Resolved): Expression {
  if (key.kind === "ordinal") return selected[key.position - 1] ?? key;
  if (key.kind !== "unresolvedAttribute" || matchInLayers([input], key.parts)) return key;
  return (
    selected.find((item) => item.kind === "alias" && sameName(item.names[0]!, key.parts.join("."))) ?? key
  );
}

function timeWindowsIn(expression: Expression): TimeWindowCall[] {
  const calls: TimeWindowCall[] = [];
  // In a loop, since `a + b + c ...` can be deeper than the stack.
  const pending = [expression];
  const queue: Rewrite = (operand) => {
    pending.push(operand);
    return operand;
  };
  for (const next of pending) {
    if (isTimeWindow(next)) calls.push(next);
    else mapOperands(next, queue);
  }
  return calls;
}

function replaceTimeWindows(
  expression: Expression,
  replace: (call: TimeWindowCall) => Expression,
): Expression {
  if (isTimeWindow(expression)) return replace(expression);
  return mapOperands(expression, (operand) => replaceTimeWindows(operand, replace));
}

function isTimeWindow(expression: Expression): expression is TimeWindowCall {
  return expression.kind === "unresolvedFunction" && Object.hasOwn(WINDOW_MARKERS, expression.name);
}

function mapOperands(expression: Expression, visit: Rewrite): Expression {
  switch (expression.kind) {
    case "unresolvedFunction":
      return { ...expression, args: expression.args.map(visit) };
    case "alias":
    case "cast":
      return { ...expression, child: visit(expression.child) };
    case "unresolvedExtractValue":
      return { ...expression, base: visit(expression.base) };
    case "window": {
      const spec = { ...expression.spec, partitionBy: expression.spec.partitionBy.map(visit) };
      return { ...expression, spec };
    }
    default:
      return expression;
  }
}
