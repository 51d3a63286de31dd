import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import test from "ava";
import fc from "fast-check";
import { SEGMENT_BYTES, segmentBlocks } from "../../src/sources/lines/line-blocks.ts";
import { cellsOf, spark } from "../support/session.ts";
import { fileOf, newPath, partFiles, planOf } from "./scratch.ts";

spark.conf.set("kindling.files.detect", false);

/** A small limit is always read in JavaScript, and the whole file by DuckDB where it may be. */
function readsAlike(t, frame) {
  t.deepEqual(cellsOf(frame), cellsOf(frame.limit(100)));
  return /read_(csv|json)/.test(planOf(frame));
}

const CELLS = {
  int: ["1", "-7", "007", "", '"12"', "2147483647", "2147483648", " 1", "1.5", "0x1F", "1_0"],
  double: ["1.5", "-0", "1e3", "", "0.1", "inf", "1d", "1_0"],
  "decimal(5,2)": ["1.25", "-999", "0.5", "", "1.255", "1000"],
  date: ["2024-02-29", "1999-12-31", "", "2023-02-29", "2024/01/01", "epoch"],
  timestamp: ["2024-03-10 02:30:00", "2024-11-03T01:30:00.5", "2024-01-01", "", "2024-01-01T00:00:00+05:30"],
  boolean: ["true", "FALSE", "", "t", "1"],
  string: ["é", '"a,b"', '""', "", " x ", '"q\\"\\\\"', "NA", '"a""b"', ' "a"', '"a" '],
};

test("DuckDB and JavaScript read any CSV alike", (t) => {
  const columns = fc.array(fc.constantFrom(...Object.keys(CELLS)), { minLength: 1, maxLength: 3 });
  const options = fc.constantFrom(
    {},
    { nullValue: "NA" },
    { escape: '"' },
    { timeZone: "America/New_York" },
    { ignoreLeadingWhiteSpace: true },
    { mode: "DROPMALFORMED" },
  );
  const files = columns.chain((types) => {
    const row = fc.tuple(...types.map((type) => fc.constantFrom(...CELLS[type], ...CELLS[type].slice(0, 4))));
    return fc.tuple(
      fc.constant(types),
      fc.array(row, { minLength: 1, maxLength: 3 }),
      options,
      fc.constantFrom("\n", "\r\n"),
      fc.boolean(),
    );
  });
  const byDuckDb = fc
    .sample(files, { seed: 6, numRuns: 50 })
    .filter(([types, rows, chosen, lineEnd, infers]) => {
      const path = fileOf(rows.map((row) => row.join(",")).join(lineEnd));
      const schema = types.map((type, at) => `c${at} ${type}`).join();
      return readsAlike(
        t,
        (infers ? spark.read.option("inferSchema", true) : spark.read.schema(schema)).csv(path, chosen),
      );
    });
  t.true(byDuckDb.length > 10);
});

test("DuckDB and JavaScript read any JSON alike", (t) => {
  const scalars = fc.constantFrom(null, 1, -5, 3e9, 2.5, true, "", "é\n😀", "2024-01-01", "7");
  const objects = (value) => fc.dictionary(fc.constantFrom("a", "b", "c d"), value);
  const values = fc.oneof(scalars, scalars, fc.array(scalars, { maxLength: 2 }), objects(scalars));
  const schemas = fc.constantFrom(
    undefined,
    undefined,
    "a int, b string",
    "a struct<a: double, B: date>, b array<long>",
  );
  const files = fc.tuple(fc.array(objects(values), { minLength: 1, maxLength: 3 }), schemas);
  const byDuckDb = fc.sample(files, { seed: 6, numRuns: 80 }).filter(([records, schema]) => {
    const path = fileOf(records.map((record) => JSON.stringify(record)).join("\n"), "data.json");
    return readsAlike(t, (schema ? spark.read.schema(schema) : spark.read).json(path));
  });
  t.true(byDuckDb.length > 10);
});

test("inference sees one odd value anywhere in a file that several threads survey", (t) => {
  const block = `1,${"x".repeat(250)}\n`.repeat(4000);
  const path = fileOf(block.repeat(22));
  appendFileSync(path, `2.5,y\n${block.repeat(4)}`);
  const frame = spark.read.csv(path, { inferSchema: true });
  t.deepEqual(frame.dtypes[0], ["_c0", "double"]);
  t.deepEqual(cellsOf(frame.selectExpr("sum(_c0)")), [["104002.5"]]);
  // The threads stay, and share smaller files too.
  const small = fileOf(`${block.repeat(3)}x,y\n`);
  t.deepEqual(spark.read.csv(small, { inferSchema: true }).dtypes[0], ["_c0", "string"]);
});

test("FAILFAST names the file and line, and a limit stops before them", (t) => {
  const csv = spark.read.schema("a int").csv(fileOf("1\n\n2\nx\n"), { mode: "FAILFAST" });
  t.throws(() => csv.collect(), { message: /data\.csv: line 4 is malformed: "x" in `a` is not int/ });
  t.deepEqual(cellsOf(csv.limit(2)), [["1"], ["2"]]);
  const json = fileOf('{"a":1}\n{"a":\n', "data.json");
  t.throws(() => spark.read.json(json, { mode: "FAILFAST" }), { message: /data\.json: line 2 is malformed/ });
});

test("gzip of several members is read to its end", (t) => {
  const path = fileOf(Buffer.concat([gzipSync("1,a\n2,"), gzipSync("b\n3,c\n")]), "data.csv.gz");
  t.true(readsAlike(t, spark.read.csv(path)));
  t.is(spark.read.csv(path).count(), 3);
});

test("gzip whose second member starts with zeros is an error, not a short result", (t) => {
  const path = fileOf(Buffer.concat([gzipSync("1,a\n"), gzipSync("2,b\n").fill(0, 0, 4)]), "data.csv.gz");
  t.throws(() => spark.read.text(path).head(5), { message: /data\.csv\.gz.*damaged/ });
});

test("a file that changes between queries is surveyed again", (t) => {
  const path = fileOf("1,2\n");
  const frame = spark.read.schema("a int, b int").csv(path);
  t.deepEqual(cellsOf(frame), [["1", "2"]]);
  writeFileSync(path, "1,2.5\n");
  t.deepEqual(cellsOf(frame), [["1", null]]);
});

test("text keeps blank lines, quotes and every kind of line end", (t) => {
  for (const content of ['a\n\n"b\n', 'a\r\n\r\n"b', 'a\r\r"b\r\n']) {
    t.deepEqual(cellsOf(spark.read.text(fileOf(content))), [["a"], [""], ['"b']]);
  }
});

test("a Dataset of strings is parsed as JSON or CSV", (t) => {
  t.deepEqual(cellsOf(spark.read.json(spark.createDataFrame(['{"b":\n1}', '{"a":"x"}']))), [
    [null, "1"],
    ["x", null],
  ]);
  const frame = spark.read.csv(spark.createDataFrame(["a,b", "1,2.5"]), { header: true, inferSchema: true });
  t.deepEqual(frame.dtypes, [
    ["a", "int"],
    ["b", "double"],
  ]);
  t.deepEqual(cellsOf(frame), [["1", "2.5"]]);
});

test("escapeFormulas disarms text, and leaves numbers alone", (t) => {
  const out = newPath();
  spark
    .sql("VALUES ('=1+1', -5), (' @x', 1), ('a=b', 2) t(`+name`, n)")
    .write.csv(out, { header: true, escapeFormulas: true });
  t.is(readFileSync(join(out, partFiles(out)[0]), "utf8"), "'+name,n\n'=1+1,-5\n' @x,1\na=b,2\n");
});

test("a value that holds the line separator is quoted", (t) => {
  const written = (lineSep) => {
    const out = newPath();
    spark.sql("VALUES ('a|b', 1), ('c\\nd', 2)").write.csv(out, { lineSep });
    return readFileSync(join(out, partFiles(out)[0]), "utf8");
  };
  t.is(written("|"), '"a|b",1|"c\nd",2|');
  t.is(written("\r\n"), 'a|b,1\r\n"c\r\nd",2\r\n');
});

test("an option that would change results and is missing is refused", (t) => {
  t.throws(() => spark.read.csv(fileOf("a"), { singleVariantColumn: "v" }), { message: /not implemented/ });
  t.throws(() => spark.range(1).write.csv(newPath(), { compression: "bzip2" }), {
    message: /not implemented/,
  });
  t.throws(() => spark.read.parquet(fileOf(""), { "parquet.page.verify-checksum.enabled": true }), {
    message: /not implemented/,
  });
  t.throws(() => spark.read.csv("s3a://bucket/data.csv"), { message: /not implemented/ });
});

test("maxCharsPerColumn and maxColumns are obeyed", (t) => {
  const read = (options) => cellsOf(spark.read.csv(fileOf("abc,defg\n"), options).select("_c0"));
  t.deepEqual(read({ maxCharsPerColumn: 4, maxColumns: 2 }), [["abc"]]);
  t.throws(() => read({ maxCharsPerColumn: 3 }), { message: /more than 3 characters/ });
  t.throws(() => read({ maxColumns: 1 }), { message: /data\.csv\. .*Raise maxColumns/ });
});

test("an unescaped quote that is to be an error names the file and line", (t) => {
  const read = () =>
    spark.read.csv(fileOf('a\n"b"c"\n'), { unescapedQuoteHandling: "RAISE_ERROR" }).collect();
  t.throws(read, { message: /data\.csv\. Line 2 has an unescaped quote/ });
});

test("a CSV record that spans too many lines is an error that names the limit", (t) => {
  const path = fileOf(`a\n"${`${"x".repeat(2 ** 20)}\n`.repeat(129)}"\n`);
  t.throws(() => spark.read.schema("s string").csv(path, { multiLine: true }).count(), {
    message:
      /data\.csv: the record that starts on line 2 is over the limit of 128 MB.*quote that is never closed/,
  });
});

test("the segments of a survey hold each line once, wherever the lines end", (t) => {
  const size = SEGMENT_BYTES;
  const buffer = Buffer.alloc(size);
  for (const lengths of [
    [size, size],
    [size - 1, 1, 1, 9],
    [size + 1, 5],
    [7, 3 * size, 7],
    [9, size - 9],
  ]) {
    const lines = lengths.map((length, at) => `${String(at).repeat(length - 1)}\n`).join("");
    for (const content of [lines, lines.slice(0, -1)]) {
      const path = fileOf(content);
      const blocks = [];
      for (let segment = 0; segment * size < content.length; segment++)
        for (const block of segmentBlocks(path, segment, buffer)) blocks.push(block.toString());
      t.true(blocks.join("") === content);
      t.true(
        blocks
          .filter(Boolean)
          .slice(0, -1)
          .every((block) => block.endsWith("\n")),
      );
    }
  }
});
