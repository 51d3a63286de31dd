import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";
import { $, concat, explode, length, lit, max, rank, split, udf, upper, when, Window } from "kindling";
import { spark } from "../support/session.ts";

spark.metadata.propagate("pii", "derived");
spark.metadata.propagate("note", "never");
spark.metadata.propagate("level", (levels) => Math.max(...levels));

const people = spark
  .createDataFrame([[1, "Ana", "Oslo"]], "id int, name string, city string")
  .withMetadata("name", { pii: true, note: "as typed", level: 3, unit: "none" })
  .withMetadata("city", { level: 1 });
people.createOrReplaceTempView("people");

const lastMetadata = (frame) => frame.schema.fields.at(-1).metadata;
const shout = udf((text) => text.replace(/$/, "!"), "string");

const DERIVED = {
  "an expression": () => people.select(upper("name")),
  "a CASE condition": () => people.select(when($("name").equalTo("Ana"), 1).otherwise(0)),
  "an aggregate": () => people.groupBy("id").agg(max(length("name"))),
  "a window's order": () => people.select(rank().over(Window.orderBy("name"))),
  "a generator": () => people.select(explode(split("name", ""))),
  "the right side of a self-join": () => people.select("id").join(people.select("id", length("name")), "id"),
  "the second side of a union": () => people.select(lit("x")).union(people.select("name")),
  "a view and SQL": () =>
    spark.sql("WITH t AS (SELECT name || '!' AS x FROM people) SELECT length(x) FROM t"),
  "a subquery": () => spark.sql("SELECT (SELECT max(name) FROM people)"),
  "a lateral join": () => spark.sql("SELECT n FROM people, LATERAL (SELECT length(name) AS n)"),
  "a UDF": () => people.select(shout("name")),
  "a lambda": () => people.map((person) => person.name.length),
};

for (const [through, frameOf] of Object.entries(DERIVED)) {
  test(`a derived label follows ${through}`, (t) => {
    t.true(lastMetadata(frameOf()).pii);
    t.deepEqual(frameOf().lineage(`\`${frameOf().columns.at(-1)}\``), ["name"]);
  });
}

test("a function of whole partitions may have read any column", (t) => {
  const sizes = people.mapPartitions((rows) => [[...rows].length], "long");
  t.true(lastMetadata(sizes).pii);
  t.deepEqual(sizes.lineage("value"), ["id", "name", "city"]);
});

test("a column that is only filtered by a labelled one is not labelled", (t) => {
  t.deepEqual(lastMetadata(people.filter("name = 'Ana'").select($("id").plus(1))), {});
});

test("each rule goes as far as it says", (t) => {
  t.deepEqual(lastMetadata(people.select("name")), { pii: true, note: "as typed", level: 3, unit: "none" });
  t.deepEqual(lastMetadata(people.select($("name").as("who"))), { pii: true, level: 3, unit: "none" });
  t.deepEqual(lastMetadata(people.select(concat("city", "name"))), { pii: true, level: 3 });
});

test("a label can be lifted outright", (t) => {
  const lifted = people.select(length("name").as("size", { pii: false }));
  t.false(lastMetadata(lifted.select($("size").plus(1))).pii);
});

test("derived labels are written to Parquet", (t) => {
  const folder = mkdtempSync(join(tmpdir(), "kindling-test-"));
  t.teardown(() => rmSync(folder, { recursive: true }));
  people.select(upper("name").as("loud")).write.parquet(join(folder, "out"));
  t.deepEqual(lastMetadata(spark.read.parquet(join(folder, "out"))), { pii: true, level: 3 });
});
