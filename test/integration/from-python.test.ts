// Unmodified PySpark as the client of `kindling --serve`. Most cases are in the python folder.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import test from "ava";
import { Project } from "../support/project.js";
import { Keys, Terminal } from "../support/terminal.js";
import { python } from "./support/installation.ts";
import { serveKindling } from "../support/kindling-server.ts";
import { HELPERS, runClient } from "./support/pyspark.ts";
import { temporaryFolder } from "./support/servers.ts";
import { startSpark } from "./support/spark.ts";

const folder = temporaryFolder();
const server = await serveKindling(["-i", HELPERS], folder, python());
test.after.always(() => server.stop());

const CONNECT = "from support import spark, people; import kindling\n";

async function printedBy(code: string, url = server.url): Promise<string> {
  const { stdout, stderr, succeeded } = await runClient(url, "-c", CONNECT + code);
  return (succeeded ? stdout : stderr).trim();
}

for (const cases of ["frames", "typescript", "udfs", "interrupts"]) {
  test.serial(`the cases of python/${cases}.py pass`, async (t) => {
    const { succeeded, stderr } = await runClient(server.url, "-m", "unittest", cases);
    t.true(succeeded, stderr);
  });
}

test.serial("a call without the token, or with another, is refused", async (t) => {
  t.regex(server.url, /^sc:\/\/localhost:\d+\/;token=[0-9a-f]{48}$/);
  for (const url of [server.url.replace(/\/;.*/, ""), `${server.url}0`])
    t.regex(
      await printedBy("spark.sql('CREATE TEMP VIEW intruder AS SELECT 1')", url),
      /token is missing or wrong/,
    );
  t.deepEqual(await server.enter('console.log(spark.catalog.tableExists("intruder"))'), ["false"]);
});

test.serial("views, functions and names are shared with the prompt", async (t) => {
  await server.enter("const firstOf = (df: DataFrame) => df.orderBy('age').limit(1)");
  const code = `kindling.call("firstOf", people()).createOrReplaceTempView("youngest")
spark.udf.register("shout", lambda text: text.upper())`;
  t.is(await printedBy(code), "");
  t.deepEqual(
    await server.enter('console.log(spark.sql("SELECT shout(name) FROM youngest").first().get(0))'),
    ["BO"],
  );
});

test.serial("functions follow reloads, even in a DataFrame that Python made before", async (t) => {
  const source = (version: number): string => `import { SparkSession } from "kindling";
SparkSession.builder().getOrCreate().udf.register("scaled", (n: number) => n * ${version}, "long");
export const version = () => ${version};`;
  writeFileSync(join(folder, "live.ts"), source(10));
  await server.enter('import "./live.ts"');
  const code = `import time
frame = spark.sql("SELECT scaled(2)")
print(frame.collect()[0][0])
open(${JSON.stringify(join(folder, "live.ts"))}, "w").write(${JSON.stringify(source(20))})
while kindling.call("./live.ts:version") != 20: time.sleep(0.05)
print(frame.collect()[0][0])`;
  t.is(await printedBy(code), "20\n40");
});

test.serial("the prompt answers while a client's query runs, and Ctrl-C there stops both", async (t) => {
  const terminal = await Terminal.open(t, new Project(), { columns: 200, env: { PYSPARK_PYTHON: python() } });
  const [url] = /sc:\S+/.exec(await terminal.run(":serve"))!;
  const code = `spark.range(1).createTempView("started")
spark.range(10**15).where("id % 7 = 8").count()`;
  const client = printedBy(code, url);
  while (!(await terminal.run('spark.catalog.tableExists("started")')).endsWith("true")) await sleep(200);
  await sleep(500);
  t.regex(await terminal.run("spark.range(42).count()"), /= 42$/);
  terminal.type(`while (true);${Keys.enter}`);
  await sleep(500);
  terminal.type(Keys.ctrl("c"));
  t.regex(await client, /OPERATION_CANCELED/);
  t.is(await printedBy("print(spark.range(3).count())", url), "3");
});

test.serial("with --remote, queries and functions of both languages run on the cluster", async (t) => {
  const cluster = await startSpark();
  t.teardown(() => cluster.stop());
  const proxy = await serveKindling(["--remote", cluster.url, "-i", HELPERS], folder, python());
  t.teardown(() => proxy.stop());
  const { succeeded, stderr } = await runClient(
    proxy.url,
    "-m",
    "unittest",
    "typescript",
    "udfs.Udfs",
    "interrupts.Interrupts.test_a_tag_interrupts_only_its_queries",
    "interrupts.Interrupts.test_other_queries_run_beside_a_write",
  );
  t.true(succeeded, stderr);
  // Only a JVM can answer this.
  const code = `print(spark.sql("SELECT reversed(reflect('java.lang.Integer', 'toHexString', 171))").first()[0])`;
  t.is(await printedBy(code, proxy.url), "ba");
  // The executors cannot import this module, so its code must travel.
  writeFileSync(join(folder, "nearby.py"), "def twice(n): return n * 2\ndef outer(n): return twice(n) + 1");
  const entry =
    'console.log(spark.range(4, 5).select(python.udf("nearby:outer", "long")("id")).first().get(0))';
  t.deepEqual(await proxy.enter(entry), ["9"]);
});
