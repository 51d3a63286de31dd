import { illegalArgument } from "../../plan/errors.ts";
import { quoteName, sameName } from "../../plan/names.ts";
import type { Column } from "../column.ts";
import type { DataFrame } from "../dataset.ts";
import { call_function, col } from "../functions/columns.ts";
import type { Seed } from "../operations/sampling.ts";
import { seedOrRandom } from "../operations/sampling.ts";
import { wholeNumber } from "../whole-number.ts";
import { Window } from "../window.ts";
import { helperNames } from "./helper-columns.ts";

export function topRows(
  frame: DataFrame,
  count: number,
  keys: readonly Column[],
  order: readonly Column[],
): DataFrame {
  wholeNumber(count, "The number of rows to keep", 0);
  if (order.length === 0) throw illegalArgument("Name at least one column to order by, or use dedupByKey.");
  const rank = helperNames(frame)("rank");
  const ranked = frame.withColumn(
    rank,
    call_function("row_number").over(Window.partitionBy(keys).orderBy(order)),
  );
  return ranked.filter(col(rank).leq(count)).drop(rank);
}

export function randomRows(
  frame: DataFrame,
  count: number,
  keys: readonly Column[],
  seed: Seed | undefined,
): DataFrame {
  const draw = helperNames(frame)("draw");
  const drawn = frame.withColumn(draw, call_function("rand", seedOrRandom(seed)));
  return topRows(drawn, count, keys, [col(draw)]).drop(draw);
}

export function oneRowPerKey(frame: DataFrame, keys: readonly Column[]): DataFrame {
  const nameFor = helperNames(frame);
  const named = new Map(keys.map((key) => [nameFor("key"), key]));
  const names = [...named.keys()];
  return frame.withColumns(named).dropDuplicates(names).drop(names);
}

export interface Combination {
  readonly descending: boolean;
  readonly aggregates: readonly Column[];
  readonly columns: readonly string[];
  readonly keepsColumns: boolean;
}

/** An aggregate, so each group is reduced as its rows go by, and nothing is sorted. */
export function extremeRows(
  frame: DataFrame,
  keys: readonly Column[],
  order: readonly Column[],
  combination: Combination,
): DataFrame {
  const { descending, aggregates, columns, keepsColumns } = combination;
  if (order.length === 0) throw illegalArgument("Name at least one column to order by, or use dedupByKey.");
  if (order.some(({ expression }) => expression.kind === "sortOrder")) {
    throw illegalArgument(
      "dedupWithCombiner takes plain columns to order by. Give the direction as its third argument.",
    );
  }
  const nameFor = helperNames(frame, ...(aggregates.length > 0 ? [frame.agg(aggregates)] : []));
  const row = nameFor("row");
  const keyNames = keys.map(() => nameFor("key"));
  const isListed = (name: string): boolean => columns.some((listed) => sameName(listed, name));
  // A name that is missing throws here, with suggestions.
  for (const name of columns) frame.col(quoteName(name));
  const kept =
    columns.length === 0
      ? ["*"]
      : frame.columns.filter((name) => isListed(name) === keepsColumns).map(quoteName);
  // In a struct, a null is only the least value. On its own, it would make the aggregate skip its row.
  const best = call_function(
    descending ? "max_by" : "min_by",
    call_function("struct", ...kept),
    call_function("struct", ...order),
  );
  return frame
    .groupBy(keys.map((key, at) => key.as(keyNames[at]!)))
    .agg(best.as(row), ...aggregates)
    .select(`${row}.*`, "*")
    .drop(row, keyNames);
}

export function mergedOnAllExcept(frame: DataFrame, name: string, aggregate: string): DataFrame {
  const merged = call_function(aggregate, frame.col(quoteName(name)));
  const helper = helperNames(frame)("merged");
  const keys = frame.columns.filter((other) => !sameName(other, name)).map(quoteName);
  const inPlace = frame.columns.map((each) =>
    sameName(each, name) ? col(helper).as(each) : col(quoteName(each)),
  );
  // With no other column there is no key, and an aggregate of no rows would still give one.
  const groups = keys.length > 0 ? frame.groupBy(keys) : frame.groupBy(call_function("isnull", null));
  return groups.agg(merged.as(helper)).select(inPlace);
}
