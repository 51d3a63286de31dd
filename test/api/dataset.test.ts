import test from "ava";
import { $, abs, count, Decimal, greatest, lit, max, Observation, Row, udf } from "kindling";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";

const people = spark.createDataFrame(
  [
    [1, "Ana", 34],
    [2, "Ben", null],
    [3, "Cleo", 19],
  ],
  "id int, name string, age int",
);

test("a wrong column throws on its line, with suggestions", (t) => {
  t.throws(() => people.select("nmae"), { message: /Did you mean `name`/ });
  t.throws(() => people.groupBy("nmae"), { message: /Did you mean `name`/ });
  t.throws(() => people.col("nmae"), { message: /Did you mean `name`/ });
});

test("JavaScript's operators on a column throw, naming the method", (t) => {
  t.throws(() => $("age") > 1, { message: /gt/ });
  t.throws(() => people.filter($("age") === 1), { message: /equalTo/ });
});

test("a frame's column is followed through a self-join", (t) => {
  const older = people.filter("age > 20");
  const joined = people.join(older, people.col("id").gt(older.col("id")));
  t.deepEqual(cellsOf(joined.select(older.col("name")).distinct()), [["Ana"]]);
  t.is(
    errorClassOf(() => people.join(people, people.col("id").equalTo(people.col("id")))),
    "AMBIGUOUS_COLUMN_REFERENCE",
  );
  t.is(
    errorClassOf(() => spark.range(1).select(people.col("id"))),
    "CANNOT_RESOLVE_DATAFRAME_COLUMN",
  );
});

test("names and values that look like SQL stay text", (t) => {
  const name = `a"; DROP TABLE x; --'`;
  const value = "it's \0 \\ \" $1 ? --";
  const frame = spark.createDataFrame([{ [name]: { [name]: value } }]);
  t.is(
    frame
      .select($(`\`${name}\``).getField(name).as("v"))
      .filter($("v").equalTo(value))
      .first().v,
    value,
  );
});

test("every kind of value comes back as it went in, from few rows and from many", (t) => {
  const schema =
    "l bigint, d decimal(30,4), t timestamp, day date, b binary, m map<string,array<double>>, s struct<x:string>";
  const values = [
    2n ** 62n,
    new Decimal("-12345678901234567890.1234"),
    new Date("1969-07-20T20:17:40.123Z"),
    new Date("2026-01-01"),
    Uint8Array.of(0, 255),
    new Map([["a string beyond twelve bytes", [-0, NaN, null]]]),
  ];
  for (const rows of [1, 3000]) {
    const row = spark
      .createDataFrame(Array(rows).fill(Row(...values, { x: "é😀" })), schema)
      .collect()
      .at(-1);
    t.deepEqual([...row].slice(0, -1), values);
    t.is(row.s.x, "é😀");
  }
});

test("a value that does not fit its column is an error, never cut", (t) => {
  t.throws(() => spark.createDataFrame([[1.5]], "n int"), { message: /`n` is int, which cannot hold 1.5/ });
  t.throws(() => spark.createDataFrame([[1], ["a"]]), { message: /holds both 1 and 'a'/ });
  t.throws(() => spark.createDataFrame([[1, 2], [3]], "a int, b int"), { message: /Row 2 has 1 values/ });
});

test("an error late in a long result is raised, not swallowed", (t) => {
  t.is(
    errorClassOf(() => spark.range(400_000).selectExpr("1 / (id - 300000)").collect()),
    "DIVIDE_BY_ZERO",
  );
});

test("a cached frame is computed once, until it is unpersisted", (t) => {
  let calls = 0;
  const counted = udf((id) => (calls++, id), "long");
  const frame = spark.range(10).select(counted("id").as("id")).cache();
  t.is(calls, 0);
  t.deepEqual(
    [frame.count(), frame.filter("id > 4").collect().length, frame.join(frame.toDF("id"), "id").count()],
    [10, 5, 10],
  );
  t.is(calls, 10);
  t.is(frame.unpersist().storageLevel, "NONE");
  frame.collect();
  t.is(calls, 20);
});

test("thirty rounds of self-joining a cached frame stay small", (t) => {
  let frame = spark.range(5).withColumn("v", lit(1));
  for (let round = 0; round < 30; round++) {
    frame = frame.join(frame.toDF("id", "w"), "id").select("id", greatest("v", "w").plus(1).as("v")).cache();
  }
  t.is(frame.agg(max("v")).first().get(0), 31);
});

test("a function nested in itself does not double its SQL at each level", (t) => {
  let value = $("id").cast("double");
  for (let level = 0; level < 40; level++) value = lit(1).divide(value.plus(1));
  t.is(spark.range(1).select(value).first().get(0).toFixed(6), "0.618034");
});

test("zip, nearestByJoin and observe", (t) => {
  t.deepEqual(cellsOf(people.select("name").zip(people.select($("id").plus(1)))), [
    ["Ana", "2"],
    ["Ben", "3"],
    ["Cleo", "4"],
  ]);
  const targets = spark.createDataFrame([[20], [30]], "target int");
  const nearest = targets.nearestByJoin(people, abs($("age").minus($("target"))), 1, "exact", "distance");
  t.deepEqual(cellsOf(nearest.orderBy("target").select("name")), [["Cleo"], ["Ana"]]);
  const observation = new Observation();
  people.observe(observation, count("age").as("known")).collect();
  t.deepEqual(observation.get, { known: 2 });
});

test("freqItems and sameSemantics", (t) => {
  const letters = spark.createDataFrame(["a", "a", "a", "b"]);
  t.deepEqual({ ...letters.stat.freqItems(["value"], 0.5).first() }, { value_freqItems: ["a"] });
  t.deepEqual(letters.stat.freqItems([]).columns, []);
  t.true(people.filter("id > 1").sameSemantics(people.filter("id > 1")));
  t.false(people.filter("id > 1").sameSemantics(people.filter("id > 2")));
});

test("explain shows the plan, the SQL and the engine's plan", (t) => {
  const text = spark.backend.explain(people.filter("age > 20").groupBy("name").count().relation);
  t.regex(
    text,
    /== Plan ==\n.*Aggregate by \[name\].*Filter \(age > 20\).*== SQL ==\nSELECT .*== Physical Plan ==/s,
  );
});

test("isin takes the values of any iterable, but bytes as one value", (t) => {
  const odd = new Map([
    [1, "one"],
    [3, "three"],
  ]);
  t.is(spark.range(5).filter($("id").isin(odd.keys())).count(), 2);
  t.is(
    spark
      .sql("SELECT X'0102' AS b")
      .filter($("b").isin(Uint8Array.of(1, 2)))
      .count(),
    1,
  );
});
