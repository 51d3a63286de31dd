// Spark's own aggregates cannot stand beside a Python one, so an aggregator is made of UDFs around Spark's own.
import type { RowTask } from "../../engines/connect/executor/task.ts";
import type { AggregatorClosure } from "../../plan/closure.ts";
import type { StructType } from "../../plan/data-type.ts";
import { types } from "../../plan/data-type.ts";
import type { Expression, UnresolvedFunction, Window } from "../../plan/expression.ts";
import { alias, call, literalOf, sortOrder } from "../../plan/expression.ts";
import type { CallSite } from "../../protocol/outgoing/context.ts";
import type { BoundCall } from "./bound-calls.ts";
import { expandsStarInCall, mayVary, planNodes } from "./plan-nodes.ts";

/** Gives the call that runs a task on the executors. */
export type RunTask = (task: RowTask, args: readonly Expression[]) => Expression;

type AggregatorCall = BoundCall &
  Pick<UnresolvedFunction, "isDistinct" | "filter"> & { readonly closure: AggregatorClosure };
type TypedCall = AggregatorCall & { readonly inputs: StructType };

const TRUE = literalOf(types.boolean, true);
const FALSE = literalOf(types.boolean, false);
const ONE = literalOf(types.int, 1);
/** `row_number` demands an order. */
const ANY_ORDER = [sortOrder(ONE)];

/** Holds a group's rows only where there is no other way. */
export function aggregatorCall(given: AggregatorCall, site: CallSite, run: RunTask): Expression {
  const { inputs } = given;
  // A star would take in the columns that are computed ahead.
  const place = expandsStarInCall(site.operator) ? { ...site, ahead: undefined } : site;
  const fold = site.window ? foldedInOrder : foldedByBatch;
  return (inputs && fold({ ...given, inputs }, place, run)) ?? gathered(given, site, run);
}

export function over(window: Window["spec"] | undefined, aggregate: Expression): Expression {
  return window ? { kind: "window", function: aggregate, spec: window } : aggregate;
}

/** Each batch is folded before the shuffle, and Spark gathers only the buffers. */
function foldedByBatch(
  { closure, args, inputs, result, isDistinct, filter = TRUE }: TypedCall,
  { operator, keys, ahead }: CallSite,
  run: RunTask,
): Expression | undefined {
  if (!keys || mayVary(keys)) return undefined;
  const hasGroupingSets = operator.kind === "aggregate" && operator.keys !== undefined;
  let isIncluded = filter;
  if (isDistinct) {
    if (!ahead || hasGroupingSets || mayVary([...args, filter])) return undefined;
    const number = over({ partitionBy: [...keys, ...args, filter], orderBy: ANY_ORDER }, call("row_number"));
    isIncluded = call("and", filter, call("=", ahead(number), ONE));
  }
  const partial = run({ kind: "partial", closure, inputs }, [...args, isIncluded, ...keys]);
  // Spark repeats a row for each grouping set, and its buffer must be repeated with it.
  const buffers = hasGroupingSets ? ahead?.(partial) : partial;
  return buffers && run({ kind: "merge", closure, result }, [call("collect_list", buffers)]);
}

/** For a frame that grows from the start of its partition. The rows are folded as they leave Spark's sort. */
function foldedInOrder(
  { closure, args, inputs, result, isDistinct, filter = TRUE }: TypedCall,
  { operator, window, ahead }: CallSite,
  run: RunTask,
): Expression | undefined {
  const { partitionBy, orderBy, frame } = window!;
  const grows = !frame || (frame.lower.kind === "unboundedPreceding" && !("offset" in frame.upper));
  const isProjection = operator.kind === "project" || operator.kind === "withColumns";
  const hasOtherWindow = planNodes(args).some(({ kind }) => kind === "window");
  if (!ahead || !grows || !isProjection || isDistinct || hasOtherWindow) return undefined;
  if (mayVary([...partitionBy, ...orderBy])) return undefined;

  const ordered = { partitionBy, orderBy: orderBy.length > 0 ? orderBy : ANY_ORDER };
  const number = ahead(over(ordered, call("row_number")));
  const endsFrame = call("=", number, ahead(over({ ...ordered, frame }, call("count", ONE))));
  const running = ahead(
    run({ kind: "running", closure, inputs, result }, [...args, filter, number, endsFrame]),
  );
  const endsEveryFrame = frame?.unit === "rows" && frame.upper.kind === "currentRow";
  return endsEveryFrame ? running : over({ ...ordered, frame }, call("max_by", running, number));
}

function gathered(
  { closure, args, inputs, result, isDistinct, filter }: AggregatorCall,
  { window }: CallSite,
  run: RunTask,
): Expression {
  const row = call("struct", ...args.map((arg, at) => alias(arg, `_${at + 1}`)));
  const rows = { ...call("collect_list", filter ? call("when", filter, row) : row), isDistinct };
  return run({ kind: "fold", closure, inputs, result }, [over(window, rows), FALSE]);
}
