import type { Treatment } from "../../closures/shipping/capture.ts";
import { Column } from "../column.ts";
import { Dataset } from "../dataset.ts";
import { RDD } from "../rdd/rdd.ts";
import { Broadcast, SparkContext } from "../rdd/spark-context.ts";
import { SparkSession } from "../session.ts";
import { UserDefinedAggregateFunction } from "../udf/aggregate-function.ts";
import { Aggregator } from "../udf/aggregator.ts";

const REFUSED = new Map<abstract new (...args: never[]) => object, string>([
  [Dataset, "a DataFrame"],
  [RDD, "an RDD"],
  [SparkSession, "the session"],
  [SparkContext, "the SparkContext"],
  [Column, "a Column"],
]);

/** The methods of these base classes only build plans, and would take the whole API along. */
const BASES = new Map<object, object>([
  [Aggregator, class Aggregator {}],
  [UserDefinedAggregateFunction, class UserDefinedAggregateFunction {}],
]);

/** How the API's own objects are sent when a function uses them. */
export function treatmentOf(value: object): Treatment | undefined {
  if (value instanceof Broadcast) return { standIn: { value: value.value as unknown }, isShared: true };
  const base = BASES.get(value);
  if (base) return { standIn: base };
  const refusedAs = [...REFUSED].find(([type]) => value instanceof type)?.[1];
  return refusedAs === undefined ? undefined : { refusedAs };
}
