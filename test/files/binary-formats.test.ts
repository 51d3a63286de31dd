import { once } from "node:events";
import { createWriteStream, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { tableFromArrays } from "apache-arrow";
import test from "ava";
import avro from "avsc";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";
import { fileOf, newPath, partFiles, withNotices } from "./scratch.ts";

// Under a TypeScript loader, Kindling and the test can share only the CommonJS build.
const { tableFromIPC, tableToIPC } = createRequire(import.meta.url)("apache-arrow");

/** The files named spark-* are what Spark 4.3 wrote for this query, with a comment on `i`. */
const everyType = spark
  .sql(
    `VALUES (1, 1Y, 2S, 9223372036854775807L, 1.5F, double('nan'), 1.25BD, -123456789012345678901234567.891BD, 'é😀',
      X'00FF', DATE'0001-01-01', TIMESTAMP'1500-01-01 01:02:03.456789', TIMESTAMP_NTZ'2024-01-01 01:02:03.4',
      INTERVAL '1' DAY, INTERVAL '1-2' YEAR TO MONTH, array(TIMESTAMP'2024-01-01', NULL),
      map('k', named_struct('t', TIMESTAMP'2024-01-01', 'd', 1.5BD)), named_struct('a', array(array(1)), 'b', true),
      array(named_struct('x', 1))),
    (2, NULL, NULL, -9223372036854775808L, ${"NULL, ".repeat(14)} array())
    t(i, y, s, l, f, d, d1, d2, str, bin, day, ts, ntz, dti, ymi, ats, m, st, one)`,
  )
  .withMetadata("i", { comment: "hi" });

const fixture = (name) => fileURLToPath(new URL(`data/${name}`, import.meta.url));
const exactly = (frame) =>
  cellsOf(frame.selectExpr("* EXCEPT (bin, dti)", "hex(bin)", "CAST(dti AS INTERVAL DAY)"));
const expected = exactly(everyType);

for (const name of ["snappy.parquet", "legacy.parquet", "snappy.avro", "deflate.avro", "zstandard.avro"]) {
  test(`Spark's ${name} is read exactly`, (t) => {
    t.deepEqual(exactly(spark.read.format(name.split(".")[1]).load(fixture(`spark-${name}`))), expected);
  });
}

for (const [format, compression] of [
  ["parquet", "zstd"],
  ["avro", "snappy"],
  ["avro", "deflate"],
  ["arrow"],
]) {
  test(`every type survives ${format} ${compression ?? ""}`, (t) => {
    const out = newPath();
    everyType.write.format(format).save(out, { compression });
    const back = spark.read.format(format).load(out);
    t.deepEqual(exactly(back), expected);
    if (format === "avro") return;
    if (format === "parquet") t.deepEqual(back.dtypes, everyType.dtypes);
    t.deepEqual({ ...back.schema.fields[0].metadata }, { comment: "hi" });
  });
}

test("pyarrow's Parquet and Feather agree on unsigned, dictionary and nested columns", (t) => {
  const columns = ["u8", "u32", "u64", "ms", "tz", "dict", "ll", "dec", "m", "st"];
  const [parquet, feather] = [
    spark.read.parquet(fixture("pyarrow.parquet")),
    spark.read.format("arrow").load(fixture("pyarrow-lz4.arrow")),
  ].map((frame) => cellsOf(frame.select(columns)));
  t.deepEqual(parquet, feather);
  t.deepEqual(parquet[0].slice(0, 4), [
    "255",
    "4294967295",
    "18446744073709551615",
    "1970-01-01 00:00:00.001",
  ]);
});

test("toArrow and createDataFrame exchange tables with apache-arrow", (t) => {
  const table = tableFromIPC(tableToIPC(everyType.toArrow()));
  t.deepEqual(exactly(spark.createDataFrame(table)), expected);
  t.deepEqual(exactly(spark.createDataFrame(table.slice(1))), expected.slice(1));
  t.deepEqual(
    cellsOf(spark.createDataFrame(tableFromArrays({ n: [1.5, 2], s: ["x", null] }), "a int, b string")),
    [
      ["1", "x"],
      ["2", null],
    ],
  );
});

test("Avro's unions and enums are read as Spark maps them", async (t) => {
  const path = newPath("unions.avro");
  const fields = [
    { name: "mixed", type: ["null", "int", "string"] },
    { name: "grade", type: { type: "enum", name: "Grade", symbols: ["A", "B"] } },
    { name: "at", type: { type: "long", logicalType: "timestamp-millis" } },
  ];
  const encoder = new avro.streams.BlockEncoder({ type: "record", name: "Row", fields });
  const file = encoder.pipe(createWriteStream(path));
  for (const mixed of [null, 1, "x"]) encoder.write({ mixed, grade: "B", at: 1500 });
  encoder.end();
  await once(file, "close");
  const frame = spark.read.avro(path);
  t.is(frame.dtypes[0][1], "struct<member0:int,member1:string>");
  t.deepEqual(
    cellsOf(frame),
    [null, "{1, null}", "{null, x}"].map((mixed) => [mixed, "B", "1970-01-01 00:00:01.5"]),
  );
});

const avroSchemaOf = (fields) => JSON.stringify({ type: "record", name: "r", fields });

test("a struct of members is written as an Avro union", (t) => {
  const out = newPath();
  const rows = "(1, struct(7, NULL)), (2, struct(NULL, 'x')), (3, NULL)";
  const frame = spark.sql(
    `SELECT n, CAST(u AS struct<member0: int, member1: string>) AS u FROM VALUES ${rows} t(n, u)`,
  );
  const avroSchema = avroSchemaOf([
    { name: "n", type: ["long", "int"] },
    { name: "u", type: ["int", "null", "string"] },
  ]);
  frame.write.avro(out, { avroSchema });
  t.deepEqual(cellsOf(spark.read.avro(out)), cellsOf(frame));
});

test("avroSchema resolves a file by Avro's rules", (t) => {
  const out = newPath();
  const symbols = (...names) => ({ type: "enum", name: "e", symbols: names });
  const written = [
    { name: "n", type: "int" },
    { name: "at", type: "long" },
    { name: "e", type: symbols("x", "y") },
  ];
  spark.sql("SELECT 3 AS n, 5L AS at, 'y' AS e").write.avro(out, { avroSchema: avroSchemaOf(written) });
  const read = (...fields) => cellsOf(spark.read.avro(out, { avroSchema: avroSchemaOf(fields) }));
  t.deepEqual(
    read(
      { name: "m", aliases: ["n"], type: ["string", "float"] },
      { name: "at", type: { type: "long", logicalType: "timestamp-millis" } },
      { name: "e", type: { ...symbols("x", "other"), default: "other" } },
      { name: "added", type: "int", default: 9 },
    ),
    [["{null, 3.0}", "1970-01-01 00:00:00.005", "other", "9"]],
  );
  t.throws(() => read({ name: "added", type: "int" }), { message: /no field `added`/ });
  t.throws(() => read({ name: "e", type: symbols("x") }), { message: /the symbol "y"/ });
});

test("an Avro time outside the day is an error, and the session lives on", (t) => {
  const out = newPath();
  const avroSchema = avroSchemaOf([{ name: "t", type: { type: "long", logicalType: "time-micros" } }]);
  spark.sql("SELECT -5L AS t").write.avro(out, { avroSchema });
  t.throws(() => cellsOf(spark.read.avro(out)), { message: /`t` has a time outside the day/ });
  t.is(spark.range(2).count(), 2);
});

test("a column of another type in one Parquet file is an error that names it", (t) => {
  const out = newPath();
  spark.sql("SELECT 1 AS a").write.parquet(join(out, "k=1"));
  spark.sql("SELECT '2' AS a").write.parquet(join(out, "k=2"));
  t.throws(() => spark.read.parquet(out).collect(), { message: /k=2.*`a` is string there/ });
  t.is(
    errorClassOf(() => spark.read.parquet(out, { mergeSchema: true })),
    "CANNOT_MERGE_SCHEMAS",
  );
});

const DAMAGE = {
  "cut short": (bytes) => bytes.subarray(0, Math.floor(bytes.length * 0.7)),
  overwritten: (bytes) => Buffer.from(bytes).fill(0xee, 2000, Math.floor(bytes.length * 0.7)),
};

for (const [format, compression] of [
  ["parquet"],
  ["avro"],
  ["csv", "gzip"],
  ["json", "gzip"],
  ["text", "gzip"],
]) {
  test(`a damaged or missing ${format} file is an error that names it`, (t) => {
    const out = newPath();
    spark
      .range(20_000)
      .selectExpr("string(id * 7919) AS value")
      .write.format(format)
      .save(out, { compression });
    const [name] = partFiles(out);
    const bytes = readFileSync(join(out, name));
    const read = (path, options = {}) => spark.read.format(format).schema("value string").load(path, options);
    for (const damage of Object.values(DAMAGE)) {
      const path = fileOf(damage(bytes), name);
      t.true(t.throws(() => read(path).selectExpr("max(value)").collect()).message.includes(path));
    }
    const cut = fileOf(DAMAGE["cut short"](bytes), name);
    t.true(withNotices(() => read([cut, out], { ignoreCorruptFiles: true }).count()).result >= 20_000);

    const [strict, lenient] = [read(out), read(out, { ignoreMissingFiles: true })];
    rmSync(join(out, name));
    t.is(
      errorClassOf(() => strict.count()),
      "FAILED_READ_FILE.FILE_NOT_EXIST",
    );
    t.is(lenient.count(), 0);
  });
}

test("a damaged count of rows or schema is an error that names the file", (t) => {
  const damaged = (format, from, to) => {
    const out = newPath();
    spark.range(100).write.format(format).save(out);
    const bytes = readFileSync(join(out, partFiles(out)[0]));
    to.copy(bytes, bytes.lastIndexOf(from));
    return () => spark.read.format(format).load(fileOf(bytes, "damaged")).count();
  };
  // Thrift's field header and varint, for 100 and for 99.
  const [hundred, fewer] = [Buffer.from("16c801", "hex"), Buffer.from("16c601", "hex")];
  t.throws(damaged("parquet", hundred, fewer), { message: /damaged: .*miscounts/ });
  // The root's name, and then its count of columns.
  const [oneColumn, none] = [Buffer.from("schema\x15\x02"), Buffer.from("schema\x15\x00")];
  t.throws(damaged("parquet", oneColumn, none), { message: /damaged: its Parquet schema is damaged/ });
  t.throws(damaged("avro", "record", Buffer.from("rekord")), { message: /damaged\. The Avro schema/ });
});

test("a NaN counts though the file's statistics leave it out", (t) => {
  const frame = spark.read.parquet(fixture("pyarrow-nan.parquet"));
  t.deepEqual(cellsOf(frame.selectExpr("max(a)")), [["NaN"]]);
  t.is(frame.filter("a > 5").count(), 1);
});

test("void is read from Spark's Parquet, and survives Kindling's", (t) => {
  const out = newPath();
  spark.read.parquet(fixture("spark-void.parquet")).write.parquet(out);
  t.deepEqual(spark.read.parquet(out).dtypes[0], ["a", "void"]);
  t.deepEqual(cellsOf(spark.read.parquet(out)), [[null, "1"]]);
});

test("an int that is read as a narrower type keeps its low bits", (t) => {
  const out = newPath();
  spark.sql("SELECT 300 AS a, -40000 AS b").write.parquet(out);
  t.deepEqual(cellsOf(spark.read.schema("a tinyint, b smallint").parquet(out)), [["44", "25536"]]);
});

test("an empty file is passed over, unless its name says that it was cut to nothing", (t) => {
  for (const [format, name] of Object.entries({ parquet: "z.parquet", avro: "z.avro", json: "z.json.gz" })) {
    const out = newPath();
    spark.range(2).write.format(format).save(out);
    const count = () => spark.read.format(format).load(out).count();
    writeFileSync(join(out, "000000_0"), "");
    t.is(count(), 2);
    writeFileSync(join(out, name), "");
    t.true(t.throws(count).message.includes(name));
  }
});

test("Arrow's views are read as strings and bytes", (t) => {
  const frame = spark.read.format("arrow").load(fixture("pyarrow-views.arrow"));
  t.deepEqual(cellsOf(frame.selectExpr("s", "length(b)")), [
    ["a", "13"],
    ["more than twelve bytes é", "0"],
    [null, null],
  ]);
});
