// Under an aggregate, a function's rows come back some batches late. None may be lost, repeated or mismatched.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";
import { col, count, expr, first, length, lit, max, sum, udf, when, Window } from "kindling";
import { spark } from "../support/session.ts";
import { explanationOf, opaque, plain, sorted } from "./support.ts";

const ROWS = 50_000;
const numbers = (rows = ROWS) =>
  spark.range(rows).selectExpr("int(id) AS n", "concat('group number ', id % 7) AS name", "id % 3 AS kind");
const twice = udf(
  opaque((n) => n * 2),
  "int",
);
const rowsOf = (frame) => sorted(plain(frame.collect()));
const isOverlapped = (frame) => explanationOf(frame).includes("FULL JOIN");

for (const rows of [0, 1, 2048, 2049, 7 * 2048, 600_000]) {
  test(`a sum over ${rows} rows sees each row once`, (t) => {
    const calls = spark.sparkContext.longAccumulator();
    const counted = udf((n) => (calls.add(1), n), "int");
    const total = numbers(rows).agg(sum(counted("n")).as("sum"), count(lit(1)).as("count"));
    t.true(isOverlapped(total));
    t.deepEqual(rowsOf(total), [{ sum: rows === 0 ? null : (rows * (rows - 1)) / 2, count: rows }]);
    t.is(calls.value, rows);
  });
}

test("hashes are overlapped too, and stay beside their own keys", (t) => {
  const hashed = numbers().selectExpr("kind", "hash(n, name) AS h");
  const expected = [0, 0, 0];
  for (const { kind, h } of hashed.collect()) expected[kind] += h;
  const totals = hashed.groupBy("kind").agg(sum("h").as("total")).orderBy("kind");
  t.true(isOverlapped(totals));
  t.deepEqual(
    totals.collect().map(({ total }) => total),
    expected,
  );
});

const SHAPES = {
  "a key beside the result": (rows, f) => rows.groupBy("name").agg(sum(f("n")).as("x")),
  "the result as the key": (rows, f) => rows.groupBy(f(col("n").mod(5)).as("x")).agg(sum("n")),
  "two calls": (rows, f) => rows.agg(sum(f("n").minus(f(expr("int(kind)")))).as("x")),
  "a call in a call": (rows, f) => rows.agg(sum(f(f("n"))).as("x")),
  "a column made earlier": (rows, f) =>
    rows.withColumn("a", f("n")).withColumn("b", expr("a - n")).groupBy("kind").sum("b"),
  "a filter": (rows, f) =>
    rows.filter(col("kind").gt(0)).filter(f("n").mod(3).equalTo(1)).groupBy("name").count(),
  "a distinct count": (rows, f) => rows.select(f(col("n").mod(99)).as("x")).agg(expr("count(DISTINCT x)")),
  "a limit below": (rows, f) => rows.limit(9000).agg(sum(f("n")).as("x")),
  "a join below": (rows, f) => rows.join(spark.range(2).toDF("kind"), "kind").agg(sum(f("n")).as("x")),
  "two aggregates": (rows, f) =>
    rows
      .groupBy("name")
      .agg(max(f("n")).as("x"))
      .agg(sum(f("x")).as("y")),
  "a sort and a limit above": (rows, f) =>
    rows
      .groupBy("name")
      .agg(sum(f("n")).as("x"))
      .orderBy("x")
      .limit(2),
};
const natively = (value) => (typeof value === "string" ? col(value) : value).multiply(2);

for (const [title, shape] of Object.entries(SHAPES)) {
  test(`late rows give the right answer with ${title}`, (t) => {
    t.true(isOverlapped(shape(numbers(), twice)));
    t.deepEqual(rowsOf(shape(numbers(), twice)), rowsOf(shape(numbers(), natively)));
  });
}

const IN_TURN = {
  "an aggregate that follows the order": (rows, f) => rows.agg(first(f("n")).as("x")),
  "a call under a condition": (rows, f) => rows.agg(sum(when(col("kind").gt(0), f("n"))).as("x")),
  "a filter above": (rows, f) =>
    rows
      .groupBy("kind")
      .agg(sum(f("n")).as("x"))
      .filter("kind = 1"),
  "a window above": (rows, f) =>
    rows
      .groupBy("name")
      .agg(sum(f("n")).as("x"))
      .withColumn("peers", count("x").over(Window.partitionBy(length("name")))),
  "many other columns": (rows, f) => rows.groupBy("name", "kind").agg(sum(f("n")).as("x"), max("n")),
};

for (const [title, shape] of Object.entries(IN_TURN)) {
  test(`rows are not late with ${title}`, (t) => {
    t.false(isOverlapped(shape(numbers(), twice)));
    t.deepEqual(rowsOf(shape(numbers(), twice)), rowsOf(shape(numbers(), natively)));
  });
}

test("late rows keep nulls, long strings and nested results beside their own keys", (t) => {
  const wrap = udf(
    (n) => (n % 5 === 0 ? null : [{ text: "é".repeat(n % 40), n }, null]),
    "array<struct<text:string,n:int>>",
  );
  const wrapped = numbers().withColumn("x", wrap("n"));
  const isRight = "x <=> IF(n % 5 = 0, NULL, array(named_struct('text', repeat('é', n % 40), 'n', n), NULL))";
  const checked = wrapped.groupBy(expr(isRight).as("isRight")).count();
  t.true(isOverlapped(checked));
  t.deepEqual(rowsOf(checked), [{ isRight: true, count: ROWS }]);
});

test("batches too large for the queue are mixed with small ones", (t) => {
  const padded = udf((n) => "x".repeat(n % 20_000 < 3000 ? 2000 : 1), "string");
  const total = numbers().agg(sum(length(padded("n"))).as("x"));
  t.deepEqual(rowsOf(total), [{ x: 9000 * 2000 + 41_000 }]);
});

test("sorted rows reach a function in order, though large batches take another way", (t) => {
  const seen = [];
  const note = udf((n, text) => (seen.push(n), text.length), "int").asNondeterministic();
  const rows = numbers(80_000).selectExpr("n", "repeat('x', if(n div 2048 % 3 = 2, 600, 1)) AS text");
  const total = rows.orderBy(col("n").desc()).select(note("n", "text").as("x")).agg(sum("x"));
  t.true(isOverlapped(total));
  total.collect();
  t.is(
    seen.findIndex((n, at) => n !== 79_999 - at),
    -1,
  );
  t.is(seen.length, 80_000);
});

test("rows that JavaScript reads from a file can be late too", (t) => {
  const folder = mkdtempSync(join(tmpdir(), "kindling-overlap-"));
  t.teardown(() => rmSync(folder, { recursive: true }));
  numbers().write.format("avro").save(join(folder, "rows"));
  const total = spark.read
    .format("avro")
    .load(join(folder, "rows"))
    .agg(sum(twice("n")).as("x"));
  t.true(isOverlapped(total));
  t.deepEqual(rowsOf(total), [{ x: ROWS * (ROWS - 1) }]);
});

for (const failing of [0, 20_000, ROWS - 1]) {
  test(`a throw on row ${failing} names it, and leaves nothing for the next query`, (t) => {
    const picky = udf((n) => {
      if (n === failing) throw new Error("not this one");
      return n;
    }, "int");
    const error = t.throws(() =>
      numbers()
        .agg(sum(picky("n")))
        .collect(),
    );
    t.regex(error.message, new RegExp(`not this one[^]*${failing}|${failing}[^]*not this one`));
    t.deepEqual(rowsOf(numbers().agg(sum(twice("n")).as("x"))), [{ x: ROWS * (ROWS - 1) }]);
  });
}
