// What the shell loads before PySpark connects.
import type { Column, DataFrame } from "kindling";
import { col, SparkSession } from "kindling";

export function adults(people: DataFrame, { from }: { from: number }): DataFrame {
  return people.filter(col("age").geq(from));
}

export function doubled(column: Column): Column {
  return column.multiply(2);
}

export function echo(...values: unknown[]): Promise<unknown[]> {
  return Promise.resolve(values);
}

export function broken(): never {
  throw new RangeError("out of paper");
}

const spark = SparkSession.builder().getOrCreate();
spark.udf.register("reversed", (text: string) => [...text].reverse().join(""), "string");
spark.udf.register(
  "longest",
  {
    zero: () => "",
    reduce: (best: string, text: string) => (text.length > best.length ? text : best),
    merge: (left: string, right: string) => (right.length > left.length ? right : left),
    finish: (best: string) => best,
  },
  "string",
);
spark.range(3).createOrReplaceTempView("from_shell");
