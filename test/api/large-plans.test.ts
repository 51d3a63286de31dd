import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";
import {
  $,
  count,
  desc,
  expr,
  first,
  lag,
  lit,
  max,
  rand,
  SparkSession,
  sum,
  udaf,
  when,
  Window,
} from "kindling";
import { errorClassOf, spark } from "../support/session.ts";

const DEEP = 5000;
const times = (length, make) => Array.from({ length }, (_, at) => make(at));
const valuesOf = (frame) => frame.collect().map((row) => row.get(0));
const repeated = (rounds, start, step) => times(rounds, Number).reduce(step, start);
const wide = (width) => spark.range(3).select(times(width, (at) => $("id").plus(at).as(`c${at}`)));

test("a chain of dependent columns keeps every column, of any type", (t) => {
  let frame = spark.range(2).toDF("n0");
  for (let at = 1; at <= 100; at++) {
    const before = $(`n${at - 1}`);
    frame = frame
      .withColumn(`n${at}`, before.plus(1))
      .withColumn(`s${at}`, when(before.mod(2).eq(0), before.cast("string")))
      .withColumn(`a${at}`, expr(`array(n${at})`));
  }
  const expected = (id) => [
    id,
    ...times(100, (at) => [id + at + 1, (id + at) % 2 ? null : `${id + at}`, [id + at + 1]]).flat(),
  ];
  t.deepEqual(
    frame.collect().map((row) => [...row]),
    [expected(0), expected(1)],
  );
  t.deepEqual(valuesOf(frame.filter("s1 IS NULL").select($("n2").plus($("n99")))), [103]);
});

test("a random column is drawn once, however late it is read again", (t) => {
  let frame = spark.range(100).withColumn("drawn", rand()).withColumn("n", $("drawn"));
  for (let at = 0; at < 50; at++) frame = frame.withColumn("n", $("n").multiply(2));
  t.is(
    frame
      .filter(
        $("n")
          .divide(2 ** 50)
          .eq($("drawn")),
      )
      .count(),
    100,
  );
});

test("each filter in a long chain shields the columns after it", (t) => {
  const frame = repeated(300, spark.range(302).withColumn("n0", $("id")), (df, at) =>
    df.filter(`n${at} <> 0`).withColumn(`n${at + 1}`, expr(`n${at} - 1 + 0 div n${at}`)),
  );
  t.deepEqual(
    frame.collect().map((row) => [...row]),
    [300, 301].map((id) => [id, ...times(301, (at) => id - at)]),
  );
});

test("a filter is planned at once after 60 columns that each mention the last twice", (t) => {
  const frame = repeated(60, spark.range(58, 63), (df, at) =>
    df.withColumn("id", when($("id").eq(at), at + 1).otherwise($("id"))),
  );
  t.deepEqual(valuesOf(frame.filter("id < 62")), [60, 60, 60, 61]);
});

test("aggregates, windows and subqueries can be nested 40 deep", (t) => {
  const unions = spark.sql(times(40, (at) => `SELECT ${at % 30} AS n`).join(" UNION "));
  t.deepEqual(valuesOf(unions.orderBy("n")), times(30, Number));
  const windows = repeated(40, spark.range(4).withColumn("n", $("id")), (df) =>
    df.withColumn(
      "n",
      max("n")
        .over(Window.partitionBy($("id").mod(2)))
        .plus(1),
    ),
  );
  t.deepEqual(valuesOf(windows.orderBy("id").select("n")), [42, 43, 42, 43]);
  t.deepEqual(valuesOf(spark.sql(repeated(40, "SELECT 7", (inner) => `SELECT (${inner})`))), [7]);
});

test("windows that do not read each other share a sort, but not across a filter", (t) => {
  const window = Window.partitionBy($("id").mod(2)).orderBy("id");
  const lagged = repeated(3, spark.range(8), (df, at) =>
    df.withColumn(`l${at}`, lag("id", at + 1).over(window)),
  );
  t.is(spark.backend.explain(lagged.relation).match(/│ +WINDOW +│/g).length, 1);
  const filtered = lagged.filter("id > 4").withColumn("after", lag("id", 1).over(window));
  t.deepEqual(
    filtered
      .orderBy("id")
      .collect()
      .map((row) => [...row]),
    [
      [5, 3, 1, null, null],
      [6, 4, 2, 0, null],
      [7, 5, 3, 1, 5],
    ],
  );
});

test("running aggregators over different windows each see their own order", (t) => {
  const total = udaf({ zero: 0, reduce: (all, n) => all + n, merge: (a, b) => a + b }, "long");
  const windows = [
    Window.partitionBy($("id").mod(3)).orderBy(desc("id")),
    Window.partitionBy($("id").mod(2)).orderBy("id"),
  ];
  const running = (add) =>
    spark.range(9000).select($("id"), ...windows.map((window, at) => add("id").over(window).as(`r${at}`)));
  t.is(running(total).except(running(sum)).count(), 0);
});

test("a wide pivot gives what a narrow one does", (t) => {
  const rows = spark.range(200).selectExpr("id", "id % 2 AS half", "id % 50 AS k", "nullif(id, 3) AS v");
  for (const input of [rows, rows.orderBy(desc("id"))]) {
    const pivoted = (keys) =>
      input.groupBy("half").pivot("k", keys).agg(first("v"), sum("v"), count("*")).orderBy("half").collect();
    const narrow = pivoted([2, 3]).map((row) => [...row].slice(1));
    t.deepEqual(
      pivoted(times(50, Number)).map((row) => [...row].slice(7, 13)),
      narrow,
    );
  }
});

test("a union of 500 frames, or of 2,000 queries, keeps its order", (t) => {
  const frames = times(500, (at) => spark.range(at, at + 1));
  t.deepEqual(valuesOf(frames.reduce((left, right) => left.union(right))), times(500, Number));
  t.deepEqual(
    valuesOf(spark.sql(times(2000, (at) => `SELECT ${at}`).join(" UNION ALL "))),
    times(2000, Number),
  );
});

test("5,000 columns can be filtered and collected", (t) => {
  const [row] = wide(5000).filter("c1 = 3").collect();
  t.deepEqual(
    [...row],
    times(5000, (at) => at + 2),
  );
});

test("hundreds of aggregates stay apart", (t) => {
  const frame = wide(150);
  const aggregates = frame.columns.flatMap((name) => [sum(name), count(when($(name).gt(50), 1))]);
  const expected = times(150, (at) => [3 * at + 3, Math.min(Math.max(at - 48, 0), 3)]).flat();
  t.deepEqual([...frame.agg(aggregates).first()], expected);
});

test("a sum of 2,000 columns leaves each of them as it was", (t) => {
  const frame = wide(2000).filter("c0 = 1");
  const row = frame.withColumn("total", expr(frame.columns.join(" + "))).first();
  t.deepEqual([...row], [...times(2000, (at) => at + 1), 2001 * 1000]);
});

test("a deep sum is right in a select, a filter and an aggregate", (t) => {
  const total = times(DEEP, () => "id").join(" + ");
  t.deepEqual(valuesOf(spark.range(3).selectExpr(total)), [0, DEEP, 2 * DEEP]);
  const shorter = times(300, () => "id").join(" + ");
  t.deepEqual(valuesOf(spark.range(3).filter(`${shorter} = 600`)), [2]);
  t.deepEqual(valuesOf(spark.range(3).selectExpr(`sum(${shorter})`)), [900]);
});

test("a deep expression raises no error that a condition avoids", (t) => {
  const risky = `6 div id${" + 1".repeat(150)}`;
  t.deepEqual(valuesOf(spark.range(3).selectExpr(`if(id = 0, -1, ${risky})`)), [-1, 156, 153]);
  t.deepEqual(valuesOf(spark.range(3).filter(`id <> 0 AND ${risky} > 154`)), [1]);
  t.deepEqual(valuesOf(spark.range(3).filter("id <> 0").selectExpr(risky)), [156, 153]);
});

test("a long chain of OR skips what follows a true operand", (t) => {
  const condition = [...times(DEEP, (at) => `id = ${2 * at}`), "6 div id = 2"].join(" OR ");
  t.deepEqual(valuesOf(spark.range(6).filter(condition)), [0, 2, 3, 4]);
});

test("a long isin keeps the rows' order and the rules for NULL", (t) => {
  const thirds = times(20_000, (at) => at * 3);
  t.deepEqual(valuesOf(spark.range(30).filter($("id").isin(thirds))), thirds.slice(0, 10));
  const words = spark.createDataFrame([["3"], ["4"], [null]], ["word"]);
  const listed = thirds.slice(0, 2000).map(String);
  t.deepEqual(valuesOf(words.select($("word").isin(listed))), [true, false, null]);
  t.deepEqual(valuesOf(words.select($("word").isin([...listed, null]))), [true, null, null]);
  t.deepEqual(valuesOf(words.filter($("word").isin(listed).not())), ["4"]);
  t.deepEqual(valuesOf(words.agg(count(when($("word").isin(listed), 1)))), [1]);
});

test("30 rounds of joining a cached frame to itself", (t) => {
  let frame = spark.range(10).withColumn("v", lit(1n));
  for (let round = 0; round < 30; round++)
    frame = frame
      .join(frame.toDF("id", "w"), "id")
      .select($("id"), $("v").plus($("w")).as("v"))
      .cache();
  t.deepEqual(valuesOf(frame.select("v").distinct()), [2 ** 30]);
});

test("a limit keeps its order where its rows are cached in another", (t) => {
  const top = spark.range(10).orderBy(desc("id")).limit(3);
  t.deepEqual(valuesOf(top.orderBy("id").cache()), [7, 8, 9]);
  t.deepEqual(valuesOf(top), [9, 8, 7]);
});

test("a plan that nests too deeply is refused, and caching a step mends it", (t) => {
  const deepened = (frame) =>
    times(1000, () => $("id").plus(1)).reduce((df, next) => df.withColumn("id", next), frame);
  const half = deepened(spark.range(1));
  const whole = deepened(half);
  t.is(
    errorClassOf(() => whole.collect()),
    "FAILED_TO_PARSE_TOO_COMPLEX",
  );
  half.cache();
  t.deepEqual(valuesOf(whole), [2000]);
});

test("a cached frame stays cached, and fresh, after a write to its table", (t) => {
  const warehouse = mkdtempSync(join(tmpdir(), "kindling-test-"));
  t.teardown(() => rmSync(warehouse, { recursive: true }));
  const session = SparkSession.builder().config("spark.sql.warehouse.dir", warehouse).create();
  session.range(2).write.saveAsTable("growing");
  const drawn = session.table("growing").filter("id >= 0").cache();
  t.is(drawn.count(), 2);
  session.sql("INSERT INTO growing VALUES (5)");
  t.is(drawn.storageLevel, "MEMORY_AND_DISK");
  t.deepEqual(valuesOf(drawn.orderBy("id")), [0, 1, 5]);
  drawn.unpersist();
  t.is(drawn.storageLevel, "NONE");
});
