// A Spark with Hive and a Java class of its own, whose executors can start neither Python nor Node.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import test from "ava";
import { $, callUDF, expr, SparkSession, udf } from "kindling";
import { Project } from "../support/project.js";
import { sparkHome } from "./support/installation.ts";
import { startSpark } from "./support/spark.ts";

const project = new Project({
  "Shout.java": `public class Shout implements org.apache.spark.sql.api.java.UDF1<String, String> {
    public String call(String text) { return text.toUpperCase() + "!"; }
  }`,
});
execFileSync("javac", ["-proc:none", "-cp", join(sparkHome(), "jars/*"), "Shout.java"], {
  cwd: project.folder,
});
execFileSync("jar", ["cf", "shout.jar", "Shout.class"], { cwd: project.folder });

const server = await startSpark({
  jars: [project.path("shout.jar")],
  conf: { "spark.sql.catalogImplementation": "hive" },
  env: { PYSPARK_PYTHON: project.path("no-python") },
});
const spark = SparkSession.builder()
  .remote(server.url)
  .config("kindling.executor.node", "no-node")
  .getOrCreate();
const wordsOf = (...words) =>
  spark.createDataFrame(
    words.map((word) => [word]),
    "word string",
  );

test.serial("translated lambdas run, also those that leave unusual rows to the function", (t) => {
  const words = wordsOf("hello", "world");
  t.is(words.filter((row) => row.word.startsWith("w")).count(), 1);
  t.deepEqual(words.map((row) => row.word.slice(0, 2)).collect(), ["he", "wo"]);
  t.is(
    words
      .select(udf((word) => word.padStart(7, "*") + word.indexOf("l"))("word"))
      .first()
      .get(0),
    "**hello2",
  );
});

test.serial("an unusual row, or a lambda that is not translated, says what to install", (t) => {
  const unusual = t.throws(() =>
    wordsOf("😀a")
      .map((row) => row.word.slice(0, 2))
      .collect(),
  );
  const opaque = t.throws(() =>
    wordsOf("a")
      .map((row) => JSON.stringify(row), "string")
      .collect(),
  );
  t.deepEqual([unusual.errorClass, opaque.errorClass], Array(2).fill("EXECUTOR_DEPENDENCY_MISSING"));
  t.regex(unusual.message, /only JavaScript can answer.*Node\.js 20/);
  t.regex(opaque.message, /need Python 3 with pyarrow/);
});

test.serial("a Java class is a function", (t) => {
  spark.udf.registerJavaFunction("shout", "Shout");
  const shouted = wordsOf("hi").select(callUDF("shout", $("word")), expr("shout('ho')"));
  t.deepEqual([...shouted.first()], ["HI!", "HO!"]);
});

test.serial("Hive's tables and functions work", (t) => {
  spark.range(3).write.format("hive").saveAsTable("numbers");
  spark.range(7, 8).write.insertInto("numbers");
  t.deepEqual(
    spark
      .table("numbers")
      .filter((row) => row.id > 1)
      .map((row) => row.id)
      .collect()
      .sort(),
    [2, 7],
  );
  t.is(spark.catalog.getTable("numbers").tableType, "MANAGED");
  spark.sql("CREATE FUNCTION loud AS 'org.apache.hadoop.hive.ql.udf.generic.GenericUDFUpper'");
  t.is(
    wordsOf("hi")
      .select(callUDF("default.loud", $("word")))
      .first()
      .get(0),
    "HI",
  );
});
