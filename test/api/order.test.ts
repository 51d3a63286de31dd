import test from "ava";
import { $, collect_list, desc, first, last, row_number, Window } from "kindling";
import { cellsOf, spark } from "../support/session.ts";

// Large enough for the engine to work on several threads.
const ROWS = 400_000;
const shuffled = spark.range(ROWS).select($("id").multiply(7919).mod(ROWS).as("n"), $("id").mod(5).as("k"));
const valuesOf = (frame) => frame.collect().map((row) => row.get(0));

test("a sort holds through a select that drops its key, a filter and a limit", (t) => {
  const doubled = shuffled.orderBy(desc("n")).select($("n").multiply(2).as("twice"));
  t.deepEqual(valuesOf(doubled.filter("twice % 3 = 0").offset(1).limit(3)), [799_992, 799_986, 799_980]);
});

test("a sort holds through a filter that the engine runs as a join", (t) => {
  const kept = shuffled.orderBy("n").filter($("n").isin(spark.range(0, ROWS, 1000)));
  t.deepEqual(valuesOf(kept), valuesOf(spark.range(0, ROWS, 1000)));
});

test("a sort holds through a view and a cache", (t) => {
  const sorted = shuffled.orderBy(desc("n")).select("k").cache();
  sorted.createOrReplaceTempView("sorted");
  t.deepEqual(
    valuesOf(spark.sql("SELECT k FROM sorted LIMIT 4")),
    valuesOf(shuffled.orderBy(desc("n")).select("k").limit(4)),
  );
  sorted.unpersist();
});

test("first, last, collect_list and dropDuplicates follow an earlier sort", (t) => {
  const sorted = shuffled.orderBy(desc("n"));
  const [row] = sorted.agg(first("n"), last("n")).collect();
  t.deepEqual([...row], [ROWS - 1, 0]);
  t.deepEqual(sorted.filter("n < 4").agg(collect_list("n")).first().get(0), [3, 2, 1, 0]);
  t.is(
    sorted
      .dropDuplicates("k")
      .filter(`n >= ${ROWS - 5}`)
      .count(),
    5,
  );
});

test("first and dropDuplicates never mix two rows", (t) => {
  const twins = shuffled.select("k", "n", $("n").cast("string").as("text"));
  t.is(twins.dropDuplicates("k").filter("text = string(n)").count(), 5);
  t.is(
    twins.groupBy("k").agg(first("n").as("n"), first("text").as("text")).filter("text = string(n)").count(),
    5,
  );
});

test("a window keeps peers in the order of an earlier sort", (t) => {
  const numbered = shuffled.orderBy(desc("n")).withColumn("at", row_number().over(Window.orderBy("k")));
  t.is(numbered.filter("at = 1").first().n, shuffled.filter("k = 0").agg({ n: "max" }).first().get(0));
});

test("a union keeps each side's order", (t) => {
  const down = spark.range(3).orderBy(desc("id"));
  t.deepEqual(valuesOf(down.union(spark.range(7, 9)).union(down)), [2, 1, 0, 7, 8, 2, 1, 0]);
});

test("tail and zipWithIndex count in order", (t) => {
  const sorted = shuffled.orderBy("n");
  t.deepEqual(
    sorted.tail(2).map((row) => row.n),
    [ROWS - 2, ROWS - 1],
  );
  t.is(sorted.zipWithIndex().filter("index <> n").count(), 0);
});

test("a long range gives each number once to an aggregate, and in order to one that follows order", (t) => {
  for (const [start, end, step] of [
    [0, 1_000_001, 1],
    [-5, 3_000_000, 3],
    [2_000_003, 0, -2],
  ]) {
    const count = Math.ceil((end - start) / step);
    const final = start + (count - 1) * step;
    const numbers = `range(${start}, ${end}, ${step})`;
    t.deepEqual(cellsOf(`SELECT count(*), sum(id) FROM ${numbers}`), [
      [count, (count * (start + final)) / 2].map(String),
    ]);
    t.deepEqual(cellsOf(`SELECT first(id), last(id) FROM ${numbers} GROUP BY id * 0`), [
      [start, final].map(String),
    ]);
  }
});
