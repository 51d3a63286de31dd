import { literalOf } from "../../plan/expression.ts";
import { quoteName } from "../../plan/names.ts";
import { collectValues } from "../actions.ts";
import { Column } from "../column.ts";
import type { DataFrame } from "../dataset.ts";
import { call_function, col, lit, when } from "../functions/columns.ts";
import type { JoinOn } from "../operations/joins.ts";
import { parseJoinType } from "../operations/joins.ts";
import { Window } from "../window.ts";
import { helperNames } from "./helper-columns.ts";

/** Spreads each key of `skewed` over shards, and copies every row of `other` to each shard. */
export function saltedJoin(
  skewed: DataFrame,
  other: DataFrame,
  on: JoinOn,
  shards: number,
  how: string,
): DataFrame {
  const nameFor = helperNames(skewed, other);
  const [salt, shard, otherRow, shared, misses] = ["salt", "shard", "row", "shared", "misses"].map(
    nameFor,
  ) as [string, string, string, string, string];
  const rowId = call_function("monotonically_increasing_id");
  const salted = skewed.withColumn(salt, call_function("pmod", rowId, shards).cast("int"));
  const copied = other
    .withColumn(otherRow, rowId)
    .withColumn(shard, call_function("explode", call_function("sequence", 0, shards - 1)));

  const conditions = on === null ? [] : [on].flat();
  const isByName = conditions.length > 0 && conditions.every((part) => typeof part === "string");
  const joined = isByName
    ? salted
        .withColumn(shared, col(salt))
        .join(copied.withColumn(shared, col(shard)), [...conditions, shared], how)
    : salted.join(copied, [...(conditions as Column[]), col(salt).equalTo(col(shard))], how);

  const helpers = [salt, shard, otherRow, shared, misses];
  if (!["rightOuter", "fullOuter"].includes(parseJoinType(how))) return joined.drop(helpers);
  // A row of `other` is unmatched only if all its copies are, and then one copy stands for it.
  // The matched rows are counted too, but apart by their salt, so that they stay spread.
  const counted = joined.withColumn(
    misses,
    call_function("count", 1).over(Window.partitionBy(otherRow, salt)),
  );
  const standsForUnmatched = col(misses).equalTo(shards).and(col(shard).equalTo(0));
  return counted.filter(col(salt).isNotNull().or(standsForUnmatched)).drop(helpers);
}

/** Joins the most frequent keys of `skewed` by broadcasting their few rows of `other`, and the rest as usual. */
export function splitJoin(
  other: DataFrame,
  skewed: DataFrame,
  key: string,
  hotKeys: number,
  how: string,
): DataFrame {
  const { backend } = other.sparkSession;
  const name = quoteName(key);
  // Both sides must agree on which keys are hot, so they compare them in the type that the join does.
  const bothKeys = other.select(col(name).as("a")).crossJoin(skewed.select(col(name).as("b")));
  const { type } = backend.schemaOf(bothKeys.select(call_function("coalesce", "a", "b")).relation).fields[0]!;
  const comparable = new Column({ kind: "cast", child: col(name).expression, type });

  const counts = skewed.filter(col(name).isNotNull()).groupBy(comparable.as("key")).count();
  const frequent = collectValues(backend, counts.orderBy(col("count").desc()).limit(hotKeys).relation);
  const isHot = when(
    comparable.isin(frequent.map(([value]) => new Column(literalOf(type, value!)))),
    true,
  ).otherwise(lit(false));
  const hot = other.filter(isHot).hint("broadcast").join(skewed.filter(isHot), key, how);
  return hot.union(other.filter(isHot.not()).join(skewed.filter(isHot.not()), key, how));
}
