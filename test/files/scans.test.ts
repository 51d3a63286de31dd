import { dirname, join } from "node:path";
import test from "ava";
import { cellsOf, errorClassOf, spark } from "../support/session.ts";
import { fileOf, folderOf, newPath, planOf } from "./scratch.ts";

const sales = newPath();
spark.range(40).selectExpr("id", "id * 2 AS twice", "int(id % 4) AS k").write.partitionBy("k").parquet(sales);

/** A source of 2,048 zeros a batch, without end, that notes what it is asked. */
function endless(onClose) {
  const requests = [];
  function* batches() {
    try {
      for (;;)
        yield {
          length: 2048,
          columns: [{ layout: "fixed", length: 2048, validity: null, data: new Uint8Array(8192) }],
        };
    } finally {
      onClose();
    }
  }
  const source = {
    description: "zeros",
    open: (request) => (requests.push(request), [{ kind: "batches", batches }]),
  };
  const fields = ["a", "b"].map((name) => ({ name, type: { kind: "integer" }, nullable: false }));
  return {
    requests,
    frame: spark.range(0).derive({ kind: "sourceScan", source, schema: { kind: "struct", fields } }),
  };
}

test("explain shows the columns, filters and files that reach the scan", (t) => {
  const plan = planOf(spark.read.parquet(sales).filter("k % 2 = 1 AND id > 30").select("id"));
  t.regex(plan, /Columns: \[id, k\]\n {2}PushedFilters: \[id > 30\]\n {2}Files read: 2/);
  t.regex(plan, /READ_PARQUET.*id>30/s);
});

test("pruning never reaches the wrong use of a scan", (t) => {
  const frame = spark.read.parquet(sales);
  frame.createOrReplaceTempView("sales");
  t.is(frame.as("l").crossJoin(frame.as("r")).filter("l.k = 1 AND r.k > 1").count(), 200);
  t.deepEqual(cellsOf("SELECT count(*) FROM sales WHERE k = 1 AND id - 1 IN (SELECT id FROM sales)"), [
    ["10"],
  ]);
  t.deepEqual(
    cellsOf("SELECT count(*) FROM range(50) r LEFT JOIN sales s ON r.id = s.id WHERE s.k IS NULL"),
    [["10"]],
  );
  t.is(frame.orderBy("id").limit(8).filter("k = 1").count(), 2);
});

test("a filter that finds enough in a large text file's first rows spares it the survey", (t) => {
  const lines = Array.from({ length: 5000 }, (_, at) => `${at},${"x".repeat(1000)}\n`);
  const frame = spark.read.schema("id int, text string").csv(fileOf(lines.join("")));
  const firstTwo = (condition) => frame.filter(condition).select("id").limit(2);
  t.notRegex(planOf(firstTwo("id % 7 = 3")), /read_csv/);
  t.deepEqual(cellsOf(firstTwo("id % 7 = 3")), [["3"], ["10"]]);
  t.regex(planOf(firstTwo("id % 4000 = 3")), /read_csv/);
  t.deepEqual(cellsOf(firstTwo("id % 4000 = 3")), [["3"], ["4003"]]);
});

test("a source of batches is told what is needed, read only so far, and closed", (t) => {
  let closed = 0;
  const { frame, requests } = endless(() => closed++);
  t.is(frame.filter("b < 5 AND b + 1 > 0").select("b").limit(3).count(), 3);
  const [{ columns, filters }] = requests;
  t.deepEqual(
    columns.map(({ index }) => index),
    [1],
  );
  t.like(filters, [{ kind: "<", value: 5 }]);
  t.is(closed, 1);
});

test("paths may hold spaces, quotes, accents and the characters of globs", (t) => {
  for (const format of ["parquet", "csv", "json"]) {
    const out = newPath(`it's "é" [1] 50%`);
    spark.range(2).write.format(format).save(out);
    spark
      .range(5)
      .write.format(format)
      .save(join(dirname(out), `it's "é" 1 50%`));
    t.is(spark.read.format(format).load(out).count(), 2);
    t.is(spark.read.format(format).load(`file://${out}`).count(), 2);
  }
});

test("partition folders are typed as in Spark", (t) => {
  const typeOf = (...values) =>
    spark.read.csv(folderOf(Object.fromEntries(values.map((value) => [`k=${value}/f`, "x"])))).dtypes[1][1];
  t.is(typeOf("1", "3000000000"), "bigint");
  t.is(typeOf("1.5", "3000000000"), "string");
  t.is(typeOf("2024-01-01", "2024-01-01 10%3A00%3A00"), "timestamp");
  t.is(
    errorClassOf(() => spark.read.csv(folderOf({ "a=1/f": "x", "b=1/f": "x" }))),
    "CONFLICTING_PARTITION_COLUMN_NAMES",
  );
  t.deepEqual(spark.read.parquet(join(sales, "k=1"), { basePath: sales }).columns, ["id", "twice", "k"]);
});

test("each row knows its file", (t) => {
  const folder = folderOf({ "a b.csv": "1", "c.csv": "2" });
  const frame = spark.read.csv(folder);
  const uris = [`file://${folder}/a%20b.csv`, `file://${folder}/c.csv`];
  t.deepEqual(cellsOf(frame.select("_c0").selectExpr("input_file_name()")).flat(), uris);
  t.deepEqual(frame.inputFiles(), uris);
});

test("files that are filtered out still count towards the partitions' types", (t) => {
  const folder = folderOf({ "p=1/a.csv": "1\n", "p=x/b.txt": "2\n" });
  const frame = spark.read.csv(folder, { pathGlobFilter: "*.csv" });
  t.deepEqual(frame.dtypes[1], ["p", "string"]);
  t.deepEqual(cellsOf(frame), [["1", "1"]]);
});
