import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync } from "node:fs";
import test from "ava";
import { KINDLING, Project } from "../support/project.js";
import { errorClassOf, spark } from "../support/session.ts";

const nested = (depth) => `${'{"a":'.repeat(depth)}1${"}".repeat(depth)}\n`;

test("SQL may nest up to its limit", (t) => {
  const query = (depth) => `SELECT ${"(".repeat(depth)}1${")".repeat(depth)}`;
  t.is(spark.sql(query(190)).first().get(0), 1);
  t.is(
    errorClassOf(() => spark.sql(query(10_000))),
    "FAILED_TO_PARSE_TOO_COMPLEX",
  );
});

test("a result that is sure to be too large is refused before it is read", (t) => {
  const path = new Project().path("rows");
  spark.range(20_000).write.parquet(path);
  const rows = spark.read.parquet(path);
  const squared = rows.crossJoin(rows.toDF("other"));
  t.throws(() => squared.collect(), { message: /at least 400,000,000 rows.*toLocalIterator/ });
  t.throws(() => spark.range(1e9).selectExpr("id + 1").collect(), { message: /1,000,000,000 rows/ });
  t.is(squared.limit(110_000).collect().length, 110_000);
});

test("a row that contains itself is refused", (t) => {
  const row = { id: 1 };
  row.parent = row;
  t.throws(() => spark.createDataFrame([row]), {
    message: /`parent` is nested more than 300.*contains itself/,
  });
});

test("JSON that nests too deeply is refused, but can be read as a string", (t) => {
  const path = new Project({ "deep.json": nested(400) }).path("deep.json");
  t.is(
    errorClassOf(() => spark.read.json(path)),
    "SCHEMA_TOO_DEEP",
  );
  t.is(spark.read.schema("a string").json(path).first().a, nested(399).trim());
});

test("what a killed engine spilled is swept by the next, and what a live one spills is not", async (t) => {
  const project = new Project();
  const folder = project.path("temporary");
  mkdirSync(folder);
  const env = project.environment({ TMPDIR: folder });
  const code = `spark.range(1e6).selectExpr("id", "md5(string(id))").cache().count(); console.log("cached"); setInterval(() => {}, 1000)`;
  const spiller = spawn(
    process.execPath,
    [KINDLING, "--master", "local[1]", "--driver-memory", "32m", "-e", code],
    { env },
  );
  t.teardown(() => spiller.kill("SIGKILL"));
  await once(spiller.stdout, "data");
  const startAnother = () => spawnSync(process.execPath, [KINDLING, "-e", "spark.range(1).count()"], { env });
  startAnother();
  t.is(readdirSync(folder).length, 1);
  spiller.kill("SIGKILL");
  await once(spiller, "exit");
  startAnother();
  t.deepEqual(readdirSync(folder), []);
});
