import { cast } from "../../functions/casts/cast.ts";
import { drawingForEveryRow } from "../../functions/core/drawing.ts";
import { engineAggregate, literal, nativeAs } from "../../functions/core/expressions.ts";
import { sql } from "../../functions/core/sql.ts";
import { LAMBDA_HINT } from "../../plan/closure.ts";
import { types } from "../../plan/data-type.ts";
import { illegalArgument } from "../../plan/errors.ts";
import type { Expression, SortOrder } from "../../plan/expression.ts";
import { asSortOrder, attribute } from "../../plan/expression.ts";
import type { Hint, Repartition } from "../../plan/relation.ts";
import type { TypedExpression, WindowCall } from "../../plan/typed-expression.ts";
import { windowCall } from "../../plan/typed-expression.ts";
import type { Analysis, Scope } from "../analysis.ts";
import { resolveIn } from "../analysis.ts";
import { engineKeys, toSortKey } from "../expressions/checks.ts";
import { liftOne } from "../lifting.ts";
import type { Resolved } from "../resolved.ts";
import { numberRows } from "../row-numbers.ts";
import { scopeWithDropped } from "./rows.ts";

/**
 * The embedded engine moves no rows to repartition. It only notes each row's partition, for the few things that
 * can tell: the number of files written, `spark_partition_id` and RDDs.
 */
export function resolveRepartition(
  { partitions, keys, shuffle }: Repartition,
  source: Resolved,
  analysis: Analysis,
): Resolved {
  if (partitions !== undefined && !(Number.isInteger(partitions) && partitions > 0)) {
    throw illegalArgument(`The number of partitions must be a whole number above 0, not ${partitions}.`);
  }
  const scope = scopeWithDropped({ ...source, aggregation: undefined }, analysis);
  // Without a number, Spark's adaptive execution merges small partitions into one.
  const count = partitions ?? 1;
  if (!shuffle) return coalesce(source, count);
  const { input, value } =
    keys.length === 0
      ? roundRobin(source, count)
      : liftOne(source, drawingForEveryRow(partitionOf(keys, count, scope)));
  return { ...input, order: source.order, partitioning: count > 1 ? { count, index: value } : undefined };
}

function coalesce(input: Resolved, count: number): Resolved {
  const { partitioning } = input;
  if (!partitioning || partitioning.count <= count) return input;
  if (count === 1) return { ...input, partitioning: undefined };
  const index = nativeAs(
    types.int,
    sql`((CAST(${partitioning.index} AS BIGINT) + 1) * ${count} - 1) // ${partitioning.count}`,
  );
  return { ...input, partitioning: { ...partitioning, count, index } };
}

function roundRobin(source: Resolved, count: number): { input: Resolved; value: TypedExpression } {
  const { input, position } = numberRows(source);
  return { input, value: nativeAs(types.int, sql`${position} % ${count}`) };
}

function partitionOf(keys: readonly Expression[], count: number, scope: Scope): TypedExpression {
  const { functions } = scope.analysis;
  const [first] = keys;
  if (keys.some(({ kind }) => kind === "sortOrder"))
    return rangePartition(keys.map(asSortOrder), count, scope);
  const isDirect = first?.kind === "unresolvedFunction" && first.name === "direct_shuffle_partition_id";
  const values = (isDirect ? first.args : keys).map((key) => resolveIn(scope, key));
  const number = isDirect
    ? functions.call("coalesce", ...values, literal.int(0))
    : functions.call("hash", ...values);
  return cast(functions.call("pmod", number, literal.int(count)), types.int, functions);
}

/** By rank, so that equal keys share a partition. */
function rangePartition(order: readonly SortOrder[], count: number, scope: Scope): TypedExpression {
  const orderBy = engineKeys(order.map((key) => toSortKey(resolveIn(scope, key.child), key)));
  const over = (name: string, keys: typeof orderBy): WindowCall =>
    windowCall(engineAggregate(name, [], types.long, { nullable: false }), [], keys);
  return nativeAs(types.int, sql`(${over("rank", orderBy)} - 1) * ${count} // ${over("count", [])}`);
}

/** Hints about joins change no result, and the engine chooses its own strategy. */
export function resolveHint(
  { name, parameters, input: relation }: Hint,
  input: Resolved,
  analysis: Analysis,
): Resolved {
  const hint = name.toLowerCase();
  if (hint === LAMBDA_HINT && parameters[0]?.kind === "literal")
    analysis.lambdaNotes.add(parameters[0].value as string);
  if (!["coalesce", "repartition", "repartition_by_range", "rebalance"].includes(hint)) return input;
  const [first, ...rest] = parameters;
  const hasCount = first?.kind === "literal" && first.type.kind !== "string";
  const columns = (hasCount ? rest : parameters).map((key) =>
    key.kind === "literal" && typeof key.value === "string" ? attribute(key.value) : key,
  );
  const keys = hint === "repartition_by_range" ? columns.map(asSortOrder) : columns;
  const partitions = hasCount ? Number(first.value) : undefined;
  if (hint === "coalesce" && (!hasCount || rest.length > 0))
    throw illegalArgument("The hint COALESCE takes one number of partitions.");
  // Spark merges the small partitions of a rebalance, whatever their number.
  if (hint === "rebalance")
    return resolveRepartition({ kind: "repartition", input: relation, keys, shuffle: true }, input, analysis);
  return resolveRepartition(
    { kind: "repartition", input: relation, partitions, keys, shuffle: hint !== "coalesce" },
    input,
    analysis,
  );
}
