import test from "ava";
import { callUDF, col, Decimal, expr, lit, Row, sum, udf, when } from "kindling";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";
import { explanationOf, opaque, plain } from "./support.ts";

const words = spark.createDataFrame(
  [
    [1, "aaa"],
    [2, null],
    [3, "cab"],
  ],
  "id int, word string",
);
const column = (frame) => frame.collect().map((row) => row.get(0));

const VALUES = [
  "true",
  "1Y",
  "-2S",
  "3",
  "9007199254740993L",
  "1.5F",
  "-0.0D",
  "12345678901234567890.12BD",
  "1.5BD",
  "'é😀'",
  "repeat('long ', 9)",
  "X'00ff'",
  "DATE '1500-03-01'",
  "TIMESTAMP '2024-01-02 03:04:05.678901'",
  "TIMESTAMP_NTZ '1969-12-31 23:59:59.999999'",
  "INTERVAL '1-2' YEAR TO MONTH",
  "INTERVAL '1 02:03:04.5' DAY TO SECOND",
  "make_interval(1, 2, 0, 3, 4)",
  "TIME '01:02:03.000004'",
  "parse_json('{\"a\":[1,2.50]}')",
  "array(1, NULL)",
  "map('a', array(1L))",
  "named_struct('a', 1, 'b', named_struct('c', array('x')))",
  "array(named_struct('a', 1), NULL)",
];

test("every type passes through a function unchanged, and so does null", (t) => {
  const frame = spark.range(3).selectExpr(VALUES.map((value, at) => `if(id = 1, ${value}, NULL) AS c${at}`));
  const same = frame.schema.fields.map(({ name, dataType }) =>
    udf(
      opaque((value) => value),
      dataType,
    )(name),
  );
  t.deepEqual(cellsOf(frame.select(same)), cellsOf(frame));
});

test("every type comes through an overlapped call, as its result and beside it", (t) => {
  for (const value of VALUES) {
    const frame = spark.range(9000).selectExpr(`if(id % 2 = 1, ${value}, NULL) AS value`);
    const same = udf(
      opaque((each) => each),
      frame.schema.fields[0].dataType,
    );
    const counts = (result) =>
      cellsOf(frame.groupBy(result.cast("string").as("a"), expr("string(value)")).count().orderBy("a"));
    t.deepEqual(counts(same("value")), counts(col("value")), value);
  }
});

test("a window over a function's results sees the same values as its rows", (t) => {
  let calls = 0;
  const next = udf(() => ++calls, "int").asNondeterministic();
  const rows = spark.range(4).withColumn("x", next()).selectExpr("x = max(x) OVER (PARTITION BY id)");
  t.deepEqual(column(rows), [true, true, true, true]);
  t.is(calls, 4);
});

test("strings of every length cross to a function and back, in batches of any size", (t) => {
  const texts = spark
    .range(3000)
    .selectExpr("if(id % 7 = 0, NULL, repeat('é', int(id % 2)) || repeat('abc', int(id % 700))) AS text");
  const copy = udf(
    opaque((text) => text),
    "string",
  );
  for (const frame of [texts, texts.selectExpr("left(text, 14) AS text")]) {
    t.is(frame.filter(copy("text").eqNullSafe(col("text"))).count(), 3000);
  }
});

test("strings that a join or a sort has scattered in memory reach a function whole", (t) => {
  const textOf = (id) => String(id).repeat(id % 9);
  const texts = spark.range(20_000).selectExpr("id", "repeat(string(id), int(id % 9)) AS text");
  const scattered = spark.range(200_000).selectExpr("id * 7919 % 20000 AS id").join(texts, "id");
  const isRight = udf((id, text) => text === textOf(id), "boolean");
  t.is(scattered.filter(isRight("id", "text")).count(), 200_000);
  const rows = texts.orderBy(col("id").multiply(7919).mod(20_000)).collect();
  t.true(rows.every(({ id, text }) => text === textOf(id)));
});

test("a function sees JavaScript's values", (t) => {
  const seen = [];
  const record = udf((...values) => seen.push(values), "int");
  spark
    .sql("SELECT 5L a, 9007199254740993L b, 1.50 c, DATE '2024-01-02' d, map('k', 1) e")
    .select(record("a", "b", "c", "d", "e"))
    .collect();
  t.deepEqual(seen, [
    [5, 9007199254740993n, new Decimal("1.50"), new Date("2024-01-02"), new Map([["k", 1]])],
  ]);
});

test("a registered function is called from SQL and by callUDF, and the last of a name wins", (t) => {
  spark.udf.register("Shout", (text) => text && text.toLowerCase(), "string");
  const shout = spark.udf.register("shout", (text) => text && text.toUpperCase(), "string");
  t.deepEqual(column(words.select(expr("SHOUT(word)"))), ["AAA", null, "CAB"]);
  t.deepEqual(words.select(callUDF("shout", "word"), shout.apply(col("word"))).columns, [
    "shout(word)",
    "shout(word)",
  ]);
  t.deepEqual(column(words.select(callUDF((id) => id * 2, "int", "id"))), [2, 4, 6]);
});

test("a function that takes a built-in's name does not change what lambdas mean", (t) => {
  const session = spark.newSession();
  session.udf.register("length", (text) => text.length + 100, "int");
  t.deepEqual(
    session
      .createDataset(["ab"])
      .map((text) => text.length)
      .collect(),
    [2],
  );
  t.is(session.sql("SELECT length('ab')").first().get(0), 102);
});

test("a function may use an npm package", async (t) => {
  const { default: widthOf } = await import("string-width");
  t.deepEqual(column(spark.range(1).select(udf((text) => widthOf(text), "int")(lit("日本")))), [4]);
});

test("a throw names the input and keeps the user's line", (t) => {
  const size = udf(function sizeOf(id, text) {
    return text.length + id;
  }, "int");
  const error = t.throws(() => words.select(size("id", "word")).collect());
  t.is(error.errorClass, "FAILED_EXECUTE_UDF");
  t.regex(error.message, /TypeError: .*\nIts input was 2, null$/);
  t.true(error.cause instanceof TypeError);
  t.regex(error.stack.split("\n")[2], /udf\.test\.ts:\d+/);
  t.is(words.count(), 3);
});

test("a function never sees a row that an earlier step removed", (t) => {
  const size = udf(
    opaque((text) => text.length),
    "int",
  );
  const present = words.filter("word IS NOT NULL");
  t.is(present.filter(size("word").gt(1)).count(), 2);
  t.is(present.select(size("word").as("n")).filter("n > 1").count(), 2);
  t.is(
    words
      .join(spark.range(1, 4, 2), "id")
      .filter(size("word").gt(1))
      .count(),
    2,
  );
  t.deepEqual(column(words.select(when(col("word").isNotNull(), size("word")))), [3, null, 3]);
});

test("a nondeterministic function runs once a row, however often its column is used", (t) => {
  let calls = 0;
  const next = udf(() => ++calls, "int").asNondeterministic();
  const frame = spark.range(5000).select(next().as("n")).filter("n > 0").selectExpr("n - n AS zero", "n");
  t.deepEqual([...frame.agg(sum("zero"), expr("count(DISTINCT n)")).first()], [0, 5000]);
  t.is(calls, 5000);
  t.false(next.deterministic);
});

test("a function serves as a key of a group, a sort and a join", (t) => {
  const parity = spark.udf.register(
    "parity",
    opaque((id) => id % 2),
  );
  words.createOrReplaceTempView("words");
  t.deepEqual(cellsOf("SELECT parity(id), count(*) FROM words GROUP BY parity(id) ORDER BY parity(id)"), [
    ["0", "1"],
    ["1", "2"],
  ]);
  const other = spark.range(2).toDF("bit");
  t.is(words.join(other, parity(words.col("id")).equalTo(other.col("bit"))).count(), 3);
  spark.udf.register(
    "twice",
    opaque((n) => n * 2),
    "int",
  );
  t.deepEqual(cellsOf("SELECT transform(array(id), x -> twice(x)) FROM words LIMIT 1"), [["[2]"]]);
});

test("two functions of the same arguments are not taken for one", (t) => {
  const [double, triple] = [2, 3].map((factor) =>
    udf(
      opaque((id) => id * factor),
      "long",
    ),
  );
  t.deepEqual([...words.agg(sum(double("id")), sum(triple("id"))).first()], [12, 18]);
});

test("a type that is left out comes from the translation or from a sample", (t) => {
  const describe = udf(
    opaque((id, word) => ({ twice: id * 2, half: id / 2, tags: [word], pair: [id, word ?? ""] })),
  );
  const result = words.select(udf((word) => word?.length)("word"), describe("id", "word"));
  t.deepEqual(
    result.dtypes.map(([, type]) => type),
    ["bigint", "struct<twice:bigint,half:double,tags:array<string>,pair:struct<_1:bigint,_2:string>>"],
  );
  t.regex(explanationOf(result), /translated/);
  t.deepEqual(column(words.agg(udf(opaque((total) => `${total}!`))(sum("id")))), ["6!"]);
  t.deepEqual(
    spark.sql("SELECT DATE '2024-01-02' d").select(udf(opaque((day) => day))("d")).dtypes[0][1],
    "date",
  );
});

test("a later value that does not fit an inferred type is an error that says how to declare one", (t) => {
  const late = (odd, usual) => udf(opaque((id) => (id === 120_000 ? odd : usual)));
  for (const [odd, usual] of [
    [0.5, 1],
    ["a", 1],
    [1, null],
    [{ a: 1, b: 2 }, { a: 1 }],
    [new Decimal("0.125"), new Decimal("0.5")],
  ]) {
    const error = t.throws(() => spark.range(120_001).select(late(odd, usual)("id")).collect());
    t.is(error.errorClass, "FIELD_DATA_TYPE_UNACCEPTABLE");
    t.regex(error.message, /Declare the type/);
  }
});

test("a value that does not fit a declared type is an error, translated or not", (t) => {
  for (const fn of [(id) => id * 2 ** 31, (id) => id * 2147483648, (id) => id / 2, (id) => `${id}`]) {
    t.is(
      errorClassOf(() => words.select(udf(fn, "int")("id")).collect()),
      "FIELD_DATA_TYPE_UNACCEPTABLE",
    );
  }
  const strict = udf((word) => word, "string").asNonNullable();
  t.false(words.select(strict("word")).schema.fields[0].nullable);
  t.is(
    errorClassOf(() => words.select(strict("word")).collect()),
    "FIELD_NOT_NULLABLE",
  );
});

test("a struct may be given as an object, a tuple or a Row", (t) => {
  const results = [(id) => ({ b: "x", a: id }), (id) => [id, "x"], (id) => Row(id, "x")].map((fn) =>
    plain(words.select(udf(fn, "a int, b string")("id")).first().get(0)),
  );
  t.deepEqual(results, Array(3).fill({ a: 1, b: "x" }));
});

test("what cannot run on the data is refused by name", (t) => {
  t.throws(() => udf(async (id) => id), { message: /async/ });
  t.throws(() => udf("upper"), { message: /takes a function/ });
  const nested = udf(() => words.count(), "long");
  t.is(
    errorClassOf(() => words.select(nested()).collect()),
    "UNSUPPORTED_FEATURE.NESTED_ACTION",
  );
});
