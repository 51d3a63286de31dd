import { cast } from "../../functions/casts/cast.ts";
import { makeStruct, native, structField } from "../../functions/core/expressions.ts";
import { sql } from "../../functions/core/sql.ts";
import { isIntegral, isOrderable, types } from "../../plan/data-type.ts";
import { KindlingError } from "../../plan/errors.ts";
import type { UnresolvedFunction, Window, WindowFrame } from "../../plan/expression.ts";
import { simpleString } from "../../plan/type-text.ts";
import type { AggregateCall, SortKey, TypedExpression, TypedFrame } from "../../plan/typed-expression.ts";
import { windowCall } from "../../plan/typed-expression.ts";
import { sortKeyLabel } from "../../values/plan-text.ts";
import type { Scope } from "../analysis.ts";
import { resolveIn } from "../analysis.ts";
import { definitionOf } from "./calls.ts";
import { applyAggregate } from "./aggregate-calls.ts";
import { engineKeys, toSortKey } from "./checks.ts";
import { defaultFrame, isWholePartition, resolveFrame } from "./frames.ts";

/** The one window function that reads its frame. The others have a frame of their own. */
const READS_FRAME = "nth_value";
const TAKES_NO_FILTER = new Set(["first_value", "last_value"]);

export function resolveWindow({ function: call, spec }: Window, outerScope: Scope): TypedExpression {
  const scope: Scope = { ...outerScope, leadingAliases: undefined, aliasesRefusedIn: "WINDOW" };
  const definition = call.kind === "unresolvedFunction" ? definitionOf(call, scope) : undefined;
  if (
    call.kind !== "unresolvedFunction" ||
    (definition?.kind !== "aggregate" && definition?.kind !== "window")
  ) {
    // A fault in the function itself comes first.
    resolveIn(scope, call);
    throw new KindlingError(
      "UNSUPPORTED_EXPR_FOR_WINDOW",
      "Only an aggregate or a window function can go over a window. Put over() on that function itself.",
    );
  }
  if (call.isDistinct && !call.withinGroup) {
    throw new KindlingError(
      "DISTINCT_WINDOW_FUNCTION_UNSUPPORTED",
      `${call.name} cannot be DISTINCT over a window. For a count, use size(collect_set(...)).`,
    );
  }
  const partitionBy = spec.partitionBy.map((key) => checkedPartitionKey(resolveIn(scope, key)));
  const orderBy = spec.orderBy.map((order) => toSortKey(resolveIn(scope, order.child), order));
  if (definition.kind === "window" && orderBy.length === 0) {
    throw new KindlingError(
      "WINDOW_FUNCTION_FRAME_NOT_ORDERED",
      `${call.name} needs an ordered window. Add an ORDER BY.`,
    );
  }
  const hasOwnFrame = definition.kind === "window" && call.name !== READS_FRAME;
  const { frame, label } = hasOwnFrame
    ? { frame: undefined, label: ownFrameLabel(call, spec.frame, scope) }
    : resolveFrame(spec.frame ?? defaultFrame(orderBy), orderBy, scope);
  const keys = engineKeys(widenedForRange(orderBy, frame, scope));
  const window = { orderBy, isWholePartition: isWholePartition(frame) };
  const overWindow = (leaf: AggregateCall): TypedExpression => ({
    ...windowCall(leaf, partitionBy, keys),
    frame,
  });
  const result = applyAggregate(call, definition, scope, window, (leaf) =>
    leaf.filter && TAKES_NO_FILTER.has(leaf.engineFunction)
      ? structField(overWindow(withFilterAsNulls(leaf, leaf.filter)), 0)
      : overWindow(leaf),
  );
  const clauses = [
    ...(partitionBy.length > 0 ? [`PARTITION BY ${partitionBy.map((key) => key.label).join(", ")}`] : []),
    ...(orderBy.length > 0 ? [`ORDER BY ${orderBy.map(sortKeyLabel).join(", ")}`] : []),
    label,
  ];
  return { ...result, label: `${result.label} OVER (${clauses.join(" ")})` };
}

function checkedPartitionKey(key: TypedExpression): TypedExpression {
  if (isOrderable(key.type)) return key;
  throw new KindlingError(
    "EXPRESSION_TYPE_IS_NOT_ORDERABLE",
    `${key.label} is ${simpleString(key.type)}, so a window cannot be partitioned by it. Use a part of it.`,
  );
}

/** Each value that passes goes into a struct, so that IGNORE NULLS skips only the other rows. */
function withFilterAsNulls(leaf: AggregateCall, filter: TypedExpression): AggregateCall {
  const value = leaf.args[0]!;
  const boxed = makeStruct([["value", value]]);
  const passes = leaf.ignoreNulls ? sql`${filter} AND ${value} IS NOT NULL` : filter;
  const kept = native(boxed.type, sql`CASE WHEN ${passes} THEN ${boxed} END`, true);
  return { ...leaf, args: [kept], type: kept.type, filter: undefined, ignoreNulls: true };
}

function ownFrameLabel(
  { name, args }: UnresolvedFunction,
  given: WindowFrame | undefined,
  scope: Scope,
): string {
  const isOffset = name === "lag" || name === "lead";
  const unit = name === "cume_dist" ? "range" : "rows";
  const isItsOwn =
    given?.unit === unit && given.lower.kind === "unboundedPreceding" && given.upper.kind === "currentRow";
  if (given && (isOffset || !isItsOwn)) {
    throw new KindlingError(
      "WINDOW_FUNCTION_AND_FRAME_MISMATCH",
      `${name} has a frame of its own. Remove the window's.`,
    );
  }
  if (!isOffset) return `${unit.toUpperCase()} BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW`;
  const distance = args[1] ? Number(scope.analysis.functions.constant(resolveIn(scope, args[1]))) : 1;
  const offset = name === "lag" ? -distance : distance;
  return `ROWS BETWEEN ${offset} FOLLOWING AND ${offset} FOLLOWING`;
}

/** DuckDB adds a range's offset in the key's own type, where a small integer would overflow. */
function widenedForRange(orderBy: SortKey[], frame: TypedFrame | undefined, { analysis }: Scope): SortKey[] {
  const hasOffset = frame?.unit === "range" && ("offset" in frame.lower || "offset" in frame.upper);
  return orderBy.map((key) =>
    hasOffset && isIntegral(key.expression.type)
      ? { ...key, expression: cast(key.expression, types.long, analysis.functions) }
      : key,
  );
}
