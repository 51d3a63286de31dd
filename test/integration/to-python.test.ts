// `python.run`, `python.call` and `python.udf`.
import { execFileSync } from "node:child_process";
import test from "ava";
import { runKindling } from "../support/batch.js";
import { Project } from "../support/project.js";
import { Keys, Terminal } from "../support/terminal.js";
import { python } from "./support/installation.ts";

const project = new Project({
  "jobs/job.py": `import sys
from pyspark.sql import SparkSession, functions as F
from nearby import triple
spark = SparkSession.builder.appName("job").getOrCreate()
spark.table("numbers").select(F.udf(triple, "long")("id").alias("n")).selectExpr("plus1(n) AS n").createTempView("made")
print(sys.argv[1:], __name__)
spark.stop()
`,
  "jobs/nearby.py": "def triple(n):\n    return n * 3\n",
  "failing.py": "def load():\n    raise KeyError('price')\n\nload()\n",
  "sleeping.py": "import time\nprint('asleep')\ntime.sleep(600)\n",
  "exiting.py": "raise SystemExit(4)\n",
  "tools.py": `import os
import pandas as pd
from pyspark.sql import functions as F

def above(df, column, least):
    return df.where(column > least).withColumn("half", F.udf(half, "double")("id"))

def half(n):
    return n / 2

def endless(n):
    print("looping")
    while True:
        pass

def crash(n):
    os.abort()

@F.pandas_udf(F.StringType())
def padded(numbers: pd.Series) -> pd.Series:
    return numbers.astype(str).str.zfill(3)
`,
});

async function printedBy(entries: string, interpreter = python()): Promise<string> {
  const input = `:silent\n${entries}\n`;
  const { stdout } = await runKindling(project, [], {
    input,
    merged: true,
    env: { PYSPARK_PYTHON: interpreter },
  });
  return stdout.replace(/^.*\n/, "").trim();
}

test.serial("a script shares the session's views and functions, and its output is shown", async (t) => {
  const printed = await printedBy(`spark.range(3).createTempView("numbers")
spark.udf.register("plus1", (n: number) => n + 1, "long")
await python.run("jobs/job.py", ["a b", 2])
console.log(spark.table("made").collect().map((row) => row.n))`);
  t.is(printed, "['a b', '2'] __main__\n[ 1, 4, 7 ]");
});

test.serial("a script's exception is an error with its traceback", async (t) => {
  const printed = await printedBy('await python.run("failing.py")\nawait python.run("exiting.py")');
  t.regex(
    printed,
    /^PYTHON_EXCEPTION.*\nTraceback.*\n {2}File "failing.py", line 4[^]*line 2, in load[^]*KeyError: 'price'/,
  );
  t.regex(printed, /PYTHON_EXITED: exiting.py exited with status 4/);
});

test.serial("a call takes DataFrames, Columns and values, and its DataFrame outlives Python", async (t) => {
  const printed = await printedBy(`const df = spark.range(4)
const result = await python.call("tools:above", df, df.col("id"), 1)
console.log(result.select(df.col("id"), "half").collect().map((row) => [...row]))`);
  t.is(printed, "[ [ 2, 1 ], [ 3, 1.5 ] ]");
});

test.serial("a Python function is a column function, and a crash fails one query", async (t) => {
  const printed =
    await printedBy(`const first = (column) => console.log(spark.range(7, 8).select(column).first())
const half = python.udf("tools:half", "double")
first(half("id"))
first(python.udf("tools:crash", "int")("id"))
first(python.udf("tools:padded", "string")(half("id").cast("int")).as("text"))
python.udf("tools:absent", "int")`);
  t.regex(
    printed,
    /^.*3\.5.*\nPYTHON_WORKER_CRASHED: The Python worker was killed by SIGABRT[^]*003[^]*no attribute 'absent'/,
  );
});

test.serial("a module that has been saved is imported again", async (t) => {
  const printed = await printedBy(`import { writeFileSync } from "node:fs"
for (const version of [1, 2]) {
  writeFileSync("edited.py", "def version(): return " + version)
  console.log(spark.range(1).select(python.udf("edited:version", "int")()).first().get(0))
}`);
  t.is(printed, "1\n2");
});

test.serial("Ctrl-C stops a script and a UDF, and Python still works", async (t) => {
  const terminal = await Terminal.open(t, project, { env: { PYSPARK_PYTHON: python() } });
  const entries = {
    asleep: 'await python.run("sleeping.py")',
    looping: 'spark.range(1).select(python.udf("tools:endless", "int")("id")).first()',
  };
  for (const [sign, entry] of Object.entries(entries)) {
    terminal.mark();
    terminal.type(entry + Keys.enter);
    await terminal.waitFor(sign);
    terminal.type(Keys.ctrl("c"));
    await terminal.waitFor(/Interrupted\.\nts>$/);
  }
  t.regex(
    await terminal.run('spark.range(7, 8).select(python.udf("tools:half", "double")("id")).first()'),
    /3\.5/,
  );
});

test.serial("without PySpark, the message says what to install", async (t) => {
  execFileSync(python(), ["-m", "venv", "--without-pip", project.path("bare")]);
  const printed = await printedBy(
    'await python.run("failing.py")\npython.udf("tools:half", "int")',
    project.path("bare/bin/python"),
  );
  t.is(printed.match(/PYTHON_PACKAGE_NOT_FOUND: .* pip install "pyspark\[connect\]/g)?.length, 2);
});
